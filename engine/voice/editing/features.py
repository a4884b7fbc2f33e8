"""What tells the voice from the backing at each harmonic and step. No cue depends on the recording's level."""

import numpy as np
from scipy import ndimage

from engine.arrays import Complexes, Floats
from engine.voice.editing import backing_nmf as layers
from engine.voice.editing.f0_track import FRAME_S, F0Track
from engine.voice.editing.sidebands import OFFSETS, OUTERMOST, SPACING_HZ, STFT, at_steps, power_of

CUE_COUNT = 92
MAIN_HARMONICS = 10  # those that speak for the whole voice
RANGE_DB = 50.0  # a level further than this below its harmonic's centre tells no more
BACKDROP_OFFSETS = {
    layers.MODELLED: (-6, -3, -2, -1, 0, 1, 2, 3, 6),
    layers.MIX: (-2, -1, 0, 1, 2),
    layers.BEFORE: (-2, -1, 0, 1, 2),
    layers.AFTER: (-2, -1, 0, 1, 2),
    layers.STEPS_BEFORE: (0,),
    layers.STEPS_AFTER: (0,),
}
_BACKDROP_LAYERS, _BACKDROP_BINS = np.array([(layer, at) for layer, own in BACKDROP_OFFSETS.items() for at in own]).T
TINY = np.float32(1e-18)


def find_cues(sidebands: Complexes, aside: Complexes, track: F0Track, backdrop: Floats) -> Floats:
    """Return (steps, harmonics, cues), each about 1 in size, from the channel that faces the voice and all else."""
    power = power_of(sidebands)
    steps, count, _ = power.shape
    centre = power[:, :, OUTERMOST - 1 : OUTERMOST + 2].max(axis=2, keepdims=True) + TINY
    voice = centre[:, :MAIN_HARMONICS].sum(axis=1, keepdims=True)
    line = power[:, :MAIN_HARMONICS].sum(axis=1, keepdims=True)

    f0_hz, numbers = at_steps(track.f0_hz)[:, None, None], np.arange(1, count + 1)[:, None]
    highest_hz, lowest_hz = (
        pick(track.f0_hz, STFT.size // 2) for pick in (ndimage.maximum_filter1d, ndimage.minimum_filter1d)
    )
    movement_hz = at_steps(highest_hz - lowest_hz)[:, None, None]
    cues = [
        _level(power, centre),
        *_backdrop_cues(backdrop, (f0_hz * numbers)[:, :, 0], centre),
        *_shared_swell(sidebands, centre),
        _level(centre, voice),
        _level(voice, np.convolve(voice.ravel(), np.hanning(13) / 6)[6:-6, None, None] + TINY),
        _level(line[:, :, OUTERMOST + 1 : OUTERMOST + 6] + line[:, :, OUTERMOST - 1 : OUTERMOST - 6 : -1], voice),
        np.log(numbers.clip(max=50) / 6),
        np.log(f0_hz.clip(60, 1200) / 240),
        np.log((f0_hz * numbers).clip(max=7500) / 1500),
        np.log1p((movement_hz * numbers).clip(max=500) / SPACING_HZ) - 1,
        *_steadiness(sidebands, track),
        *_stereo_cues(power, power_of(aside), centre),
    ]
    return np.concatenate([np.broadcast_to(cue, (steps, count, cue.shape[-1])) for cue in cues], 2, dtype=np.float32)


def _level(power: Floats, against: Floats) -> Floats:
    level = np.minimum(power / against, np.float32(1e3))
    level += np.float32(10 ** (-RANGE_DB / 10))
    np.log(level, out=level)
    level *= np.float32(0.7 / np.log(10))
    level += np.float32(0.5)
    return level


def _backdrop_cues(backdrop: Floats, frequencies_hz: np.ndarray, centre: Floats) -> list[Floats]:
    """They are 0 for a harmonic above the backdrop's band, and the last one says so."""
    bins = np.rint(frequencies_hz / SPACING_HZ).astype(int)[:, :, None]
    known = bins < backdrop.shape[2] - OUTERMOST
    lowest = slice(known.sum(axis=1).max())  # most harmonics are never in the band
    rows = np.arange(len(backdrop))[:, None, None] * backdrop.shape[1] + _BACKDROP_LAYERS
    read = backdrop.take(rows * backdrop.shape[2] + (bins[:, lowest] + _BACKDROP_BINS).clip(0, backdrop.shape[2] - 1))
    levels = _level(np.square(read[..., :-2] * (STFT.size / 2)), centre[:, lowest])
    cues = np.zeros((*known.shape[:2], read.shape[2]), np.float32)
    cues[:, lowest] = np.concatenate([levels, np.log1p(read[..., -2:].clip(max=100)) / 2 - 1], 2) * known[:, lowest]
    return [cues, known]


def _steadiness(sidebands: Complexes, track: F0Track) -> list[Floats]:
    """Whether the phase of the three middle sidebands keeps to the voice's wavering, or to a pitch that is held."""
    middle = sidebands[:, 0, :, OFFSETS[-1] - 1 : OFFSETS[-1] + 2]
    middle = np.pad(middle * (1 / (np.abs(middle) + TINY)), ((1, 1), (0, 0), (0, 0)), "edge")
    advance = middle[1:] * middle[:-1].conj()
    bend, drift = advance[1:] * advance[:-1].conj(), (advance[1:] + advance[:-1]) / 2
    slope_hz = np.gradient(at_steps(ndimage.uniform_filter1d(track.f0_hz, STFT.size // 2)))
    cycles = np.outer(slope_hz * STFT.hop * FRAME_S, np.arange(1, middle.shape[1] + 1))[:, :, None]
    angles = (2 * np.pi * (cycles % 1)).astype(np.float32)
    own_bend = np.cos(angles) + 1j * np.sin(angles)
    return [bend.real, (bend * own_bend).real, drift.real, drift.imag, own_bend.real]


def _stereo_cues(ahead: Floats, aside: Floats, centre: Floats) -> list[Floats]:
    """What is heard away from the voice shows the backing beneath it, once scaled as it is between the harmonics.

    They are 0 in mono.
    """
    near = aside[:, :, OUTERMOST - 2 : OUTERMOST + 3]
    between = np.isin(np.abs(np.arange(ahead.shape[2]) - OUTERMOST), (3, 4, 5))
    widths = np.log10(aside[:, :, between] / (ahead[:, :, between] + TINY) + np.float32(1e-4)).clip(max=2)
    width = ndimage.uniform_filter1d(widths.mean(axis=2, keepdims=True), 15, axis=0)
    is_stereo = (width[:, :MAIN_HARMONICS].mean(axis=1, keepdims=True) + 3).clip(0, 1)
    return [
        is_stereo,
        *(cue * is_stereo for cue in (_level(near, centre), _level(near / 10**width, centre), width + 1)),
    ]


def _shared_swell(sidebands: Complexes, centre: Floats) -> list[Floats]:
    """A voice's harmonics swell and fade together, so its sidebands stand to their centres alike in all of them.

    This gives what is left of the near sidebands once the others' pattern is taken out, and whether each pair of
    sidebands has the phases of a swell.
    """
    near = sidebands[..., OFFSETS[-1] - 4 : OFFSETS[-1] + 5]
    products = (near * near[..., 4:5].conj()).sum(axis=1)
    others = products[:, :MAIN_HARMONICS].sum(axis=1, keepdims=True).repeat(products.shape[1], axis=1)
    others[:, :MAIN_HARMONICS] -= products[:, :MAIN_HARMONICS] * np.float32(0.99)
    pattern = others * (1 / (others[..., 4:5].real + TINY))
    left = np.delete(np.abs(near - near[..., 4:5] * pattern[:, None]) ** 2, 4, axis=3).sum(axis=1)
    turns = products * (1 / (np.abs(products) + TINY))
    return [_level(left, centre), (turns[..., 5:8] * turns[..., 3:0:-1]).real, turns[..., 5:6].real]
