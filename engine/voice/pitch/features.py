"""What the pitch network is shown: pictures of the sound on a musical frequency axis, one row every 20 ms."""

from functools import cache, partial

import numpy as np

from engine.arrays import Doubles, Floats, padded_slice
from engine.dsp.pitch import to_hz
from engine.dsp.rpca import repeating_part
from engine.dsp.stft import Stft

RATE, HOP = 16000, 320
LONG, SHORT = Stft(1536, HOP), Stft(512, HOP)  # one parts the harmonics of a chord, the other follows a slide
BANDS_PER_SEMITONE = 3
BAND_MIDI = np.arange(30 * BANDS_PER_SEMITONE, 116 * BANDS_PER_SEMITONE) / BANDS_PER_SEMITONE  # 46 Hz to 6.5 kHz
PITCH_MIDI = BAND_MIDI[BAND_MIDI <= 97]  # G1 to C7, and a semitone of room for a vibrato at each end
NEIGHBOURHOOD_HZ = 120.0
FLOOR = np.float32(0.003)  # of a band's magnitude, against that of a sine which has all the sound's power
CUE_COUNT = 7

Filters = list[tuple[slice, Floats]]
"""Each group of bands, with just the bins that it hears."""


def find_cues(samples: Floats, frames: int) -> Floats:
    """Return (frames, cues, bands) for mono (samples, 1) at `RATE`, whose RMS is near 1."""
    read = partial(padded_slice, samples)
    long_bands, wide_bands, short_bands = _band_filters()
    spectra = LONG.analyse(read, -1, frames + 1)[:, 0]
    magnitude = np.abs(spectra)
    # The phase's second difference is 0 for a held partial. A voice bends it, and bends all its harmonics one way.
    spectra *= 1 / (magnitude + np.float32(1e-9))
    advance = spectra[1:] * spectra[:-1].conj()
    bend, magnitude = advance[1:] * advance[:-1].conj(), magnitude[1:-1]

    bands = _in_bands(magnitude, long_bands) + FLOOR
    short = _in_bands(np.abs(SHORT.analyse(read, 0, frames)[:, 0]), short_bands) + FLOOR
    repeating = repeating_part(np.sqrt(bands), stride=3, block_frames=250, tolerance=2e-2, rank=28)
    level = np.log(bands)
    cues = np.empty((frames, CUE_COUNT, len(BAND_MIDI)), np.float32)
    cues[:, 0] = level / 2 + 2
    cues[:, 1] = np.log(short) / 2 + 2
    cues[:, 2] = 2 * (level - np.log(_in_bands(magnitude, wide_bands) + FLOOR))
    cues[:, 3] = 2 * (level - np.log(np.maximum(repeating**2, FLOOR)))
    cues[:, 4] = 2 * _in_bands(magnitude * bend.real, long_bands) / bands
    cues[:, 5] = 2 * _in_bands(magnitude * bend.imag, long_bands) / bands
    cues[:, 6] = (BAND_MIDI - 75.8) / 26.6
    return cues


def harmonic_sum(cues: Floats) -> Floats:
    """Return (frames, pitches): plain subharmonic summation, as a log against each frame's highest."""
    standing = np.exp(2 * cues[:, 0]) * (cues[:, 2] > 0)  # the magnitude of the bands that stand above their neighbours
    total = np.full((len(cues), len(PITCH_MIDI)), 1e-6, np.float32)
    for number in range(1, 9):
        harmonic = standing[:, round(12 * BANDS_PER_SEMITONE * np.log2(number)) :][:, : len(PITCH_MIDI)]
        total[:, : harmonic.shape[1]] += 0.86**number * harmonic
    return np.log(total / total.max(axis=1, keepdims=True) + 0.02)


def _in_bands(values: Floats, filters: Filters) -> Floats:
    return np.hstack([values[:, bins] @ weights for bins, weights in filters])


@cache
def _band_filters() -> tuple[Filters, Filters, Filters]:
    band_width_hz = to_hz(BAND_MIDI + 1 / BANDS_PER_SEMITONE) - to_hz(BAND_MIDI)
    return (
        _triangles(LONG, band_width_hz),
        _triangles(LONG, NEIGHBOURHOOD_HZ + 2 * band_width_hz),
        _triangles(SHORT, band_width_hz),
    )


def _triangles(stft: Stft, reach_hz: Doubles) -> Filters:
    """They are scaled so that a sine of RMS 1 reads about 1."""
    bins_hz = stft.frequencies_hz(RATE)[: stft.size * 7 // 16]
    weights = np.maximum(1 - np.abs(bins_hz[:, None] - to_hz(BAND_MIDI)) / np.maximum(reach_hz, bins_hz[1]), 0)
    weights *= 8**0.5 / stft.size / weights.sum(axis=0)
    filters = []
    for group in np.array_split(weights.astype(np.float32), 10, axis=1):
        heard = np.flatnonzero(group.any(axis=1))
        bins = slice(heard[0], heard[-1] + 1)
        filters.append((bins, group[bins].copy()))
    return filters
