"""Cancelling one singer with a comb of notches, so that the pitch network can hear whether there is another."""

from functools import partial

import numpy as np
from scipy import ndimage

from engine.arrays import Doubles, Flags, Floats, padded_slice
from engine.dsp.stft import Stft
from engine.voice.pitch.features import RATE

STFT, STRIDE = Stft(1280, 320), 2  # a frame to every second one of the contour
REACH_HZ, MISTUNING = 22.0, 0.005  # a notch is the window's main lobe, and wider by this share of its frequency
MOVEMENT_FRAMES = 5
FLOOR_BINS, FLOOR_SHARE = 21, 0.5
APART_SEMITONES = 0.8


def cancelled(samples: Floats, f0_hz: Doubles) -> Floats:
    """Return mono samples at `RATE` without the harmonics of a pitch that is given every 10 ms, and is 0 in rests."""
    highest = ndimage.maximum_filter1d(f0_hz, MOVEMENT_FRAMES)
    lowest = np.minimum(ndimage.minimum_filter1d(np.where(f0_hz > 0, f0_hz, np.inf), MOVEMENT_FRAMES), highest)
    first, last = STFT.frames_over(0, len(samples))
    frames = (STRIDE * np.arange(first, last)).clip(0, len(f0_hz) - 1)
    lowest, highest = (np.maximum(each[frames, None], 1).astype(np.float32) for each in (lowest, highest))
    bins_hz = STFT.frequencies_hz(RATE).astype(np.float32)
    reach_hz = REACH_HZ + MISTUNING * bins_hz
    is_free = np.floor((bins_hz + reach_hz) / lowest) < np.maximum(np.ceil((bins_hz - reach_hz) / highest), 1)
    is_free |= highest == 1

    spectra = STFT.analyse(partial(padded_slice, samples), first, last)
    magnitude = np.abs(spectra[:, 0]) + np.float32(1e-9)
    # A notch is filled to the level beside it, or the ridges between notches would pass for harmonics.
    beside, count = (ndimage.uniform_filter1d(is_free * each, FLOOR_BINS) for each in (magnitude, np.float32(1)))
    gain = np.where(is_free, 1, (FLOOR_SHARE * beside / (count + np.float32(0.02)) / magnitude).clip(0, 1))
    return STFT.synthesise(spectra * gain[:, None], first, 0, len(samples))


def is_hidden_by(midi_pitch: Doubles, other: Doubles) -> Flags:
    """Whether all the harmonics of a pitch are also the other's, or half of them are and it may be the other's echo."""
    ratio = 2 ** (np.abs(midi_pitch - other) / 12)
    nearest = np.where(midi_pitch > other, np.rint(ratio), np.rint(ratio).clip(max=2))
    return np.abs(12 * np.log2(ratio / nearest)) < APART_SEMITONES
