"""The narrow spectrum round each harmonic. A voice lies at its centre however it moves, and other sound beside it."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.arrays import Complexes, Floats, padded_slice
from engine.dsp.kernel import vector_kernel
from engine.dsp.stft import Stft
from engine.voice.editing.f0_track import FRAME_S, F0Track
from engine.voice.editing.heterodyne import window_cycles

STFT = Stft(32, 8)  # over frames of harmonics, so a step is 32 ms and a sideband is 7.8 Hz wide
SPACING_HZ = 1 / (STFT.size * FRAME_S)
OFFSETS = np.arange(-15, 16)
OUTERMOST = 8  # the sidebands from this offset outwards count as one
GROUPS = OFFSETS.clip(-OUTERMOST, OUTERMOST) + OUTERMOST
WIDEST_SHARE = 0.36  # of the pitch; what lies further from a harmonic is breath, or not the voice at all

# Transforms so short are quickest as products of matrices.
_WAVES = np.exp(-2j * np.pi / STFT.size * np.outer(np.arange(STFT.size), OFFSETS))
_ANALYSIS = (STFT.window[:, None] * _WAVES).astype(np.complex64)
_SYNTHESIS = (STFT.synthesis_window[:, None] * _WAVES.conj() / STFT.size).astype(np.complex64)
_LOWEST_OWN = OFFSETS[-1] - OUTERMOST  # the sideband that has the place of the lowest group


def split(amplitudes: Complexes, track: F0Track) -> Complexes:
    """Return (steps, channels, harmonics, sidebands), with step 0 at the first frame."""
    frames, channels, count = amplitudes.shape
    steps, half = STFT.frame_count(frames), STFT.size // 2
    padded = padded_slice(amplitudes.reshape(frames, -1), -half, (steps - 1) * STFT.hop + half)
    windows = sliding_window_view(padded, STFT.size, axis=0)[:: STFT.hop]
    return (windows @ (_ANALYSIS * _equaliser(track)[:steps, None])).reshape(steps, channels, count, -1)


def join(sidebands: Complexes, start: int, stop: int) -> Complexes:
    """Return the (frames, channels, harmonics) amplitudes, from frame `start` to `stop`, that have these sidebands."""
    first, last = STFT.frames_over(start, stop)
    sidebands, origin = sidebands[max(first, 0) : last], max(first, 0) * STFT.hop - STFT.size // 2
    steps, channels, count, _ = sidebands.shape
    pieces = STFT.size // STFT.hop
    windows = (_SYNTHESIS @ sidebands.reshape(steps, -1, len(OFFSETS)).mT).reshape(steps, pieces, -1)
    hops = np.zeros((steps + pieces, windows.shape[2]), np.complex64)
    for piece in range(pieces):
        hops[piece : piece + steps] += windows[:, piece]
    return padded_slice(hops.reshape(-1, channels, count), start - origin, stop - origin)


def power_of(sidebands: Complexes) -> Floats:
    """Return (steps, harmonics, groups): the power summed over the channels and over each group of sidebands."""
    return _power(np.ascontiguousarray(sidebands, np.complex64))


def scaled(sidebands: Complexes, shares: Floats) -> Complexes:
    """Return each sideband times its group's share, from (steps, harmonics, groups)."""
    return _scaled(np.ascontiguousarray(sidebands, np.complex64), np.ascontiguousarray(shares, np.float32))


def at_steps(values: np.ndarray) -> np.ndarray:
    """Pick from values at each frame those at each step."""
    return np.concatenate([values, values[-1:]])[:: STFT.hop]


def _equaliser(track: F0Track) -> Floats:
    """(steps, sidebands): undoes the droop of the window that found the harmonics, and of the lines between frames."""
    f0_hz, offsets_hz = at_steps(track.f0_hz)[:, None], np.abs(OFFSETS) * SPACING_HZ
    bins = offsets_hz * window_cycles(f0_hz) / f0_hz
    droop = (np.sinc(bins) + (np.sinc(bins - 1) + np.sinc(bins + 1)) / 2) * np.sinc(offsets_hz * FRAME_S) ** 2
    taper = ((WIDEST_SHARE * f0_hz - offsets_hz) / (2 * SPACING_HZ) + 0.5).clip(0, 1)
    return (taper / np.maximum(droop, 0.4)).astype(np.float32)


@vector_kernel
def _power(sidebands: Complexes) -> Floats:
    steps, channels, count, width = sidebands.shape
    power, squares = np.empty((steps, count, 2 * OUTERMOST + 1), np.float32), np.empty(width, np.float32)
    for step in range(steps):
        for number in range(count):
            for place in range(len(OFFSETS)):
                squares[place] = 0
            for channel in range(channels):
                for place in range(len(OFFSETS)):
                    cell = sidebands[step, channel, number, place]
                    squares[place] += cell.real * cell.real + cell.imag * cell.imag
            for group in range(2 * OUTERMOST + 1):
                power[step, number, group] = squares[_LOWEST_OWN + group]
            for place in range(_LOWEST_OWN):
                power[step, number, 0] += squares[place]
                power[step, number, 2 * OUTERMOST] += squares[len(OFFSETS) - 1 - place]
    return power


@vector_kernel
def _scaled(sidebands: Complexes, shares: Floats) -> Complexes:
    steps, channels, count, _ = sidebands.shape
    result = np.empty_like(sidebands)
    for step in range(steps):
        for channel in range(channels):
            for number in range(count):
                for place in range(len(OFFSETS)):
                    result[step, channel, number, place] = (
                        sidebands[step, channel, number, place] * shares[step, number, GROUPS[place]]
                    )
    return result
