"""How the level falls after the ends of notes, averaged over the same cells of a sound before and after a change."""

import numpy as np
from scipy import ndimage

from engine.arrays import Doubles, Floats
from engine.audio.audio import Audio
from engine.dsp.stft import Stft
from engine.progress import Progress, silent

LENGTH_S, PASSAGE_S, PASSAGES = 0.8, 10, 2
BAND_HZ = (150, 6000)
LOUD_WITHIN_DB = 35
CHOSEN_SHARE = 0.02  # of the loud cells: those that nothing follows


def decay_curves(before: Audio, after: Audio, progress: Progress = silent) -> tuple[Doubles, Doubles, Doubles] | None:
    """Return the times, and both sounds' levels in decibels from the first's at time 0. None if nothing ends."""
    stft = Stft.lasting(0.064, before.rate, overlap=2)
    steps, length = round(LENGTH_S * before.rate / stft.hop), PASSAGE_S * before.rate
    slots = max(before.frames // length, 1)
    starts = sorted({(2 * number + 1) * slots // (2 * PASSAGES) * length for number in range(PASSAGES)})
    falls = []
    for done, start in enumerate(starts):
        progress(done / len(starts))
        frames = start // stft.hop + 1, min(start + length, before.frames) // stft.hop - 1
        if frames[1] - frames[0] <= 2 * steps:
            continue
        levels = np.stack([_levels_db(sound, stft, *frames) for sound in (before, after)])
        courses = np.lib.stride_tricks.sliding_window_view(levels, steps + 1, axis=1)
        peaks = courses[0, :, :, 0]
        fall_db = peaks - courses[0, :, :, 1:].mean(axis=2)
        is_end = (peaks > peaks.max() - LOUD_WITHIN_DB) & (peaks > courses[0, :, :, 1:].max(axis=2))
        if is_end.any():
            is_end &= fall_db >= np.quantile(fall_db[is_end], 1 - CHOSEN_SHARE / max(is_end.mean(), 4 * CHOSEN_SHARE))
            falls.append(courses[:, is_end] - peaks[is_end][:, None])
    if not falls:
        return None
    was, now = np.concatenate(falls, axis=1).mean(axis=1)
    return np.arange(steps + 1) * stft.hop / before.rate, was, now


def _levels_db(audio: Audio, stft: Stft, first: int, last: int) -> Floats:
    low, high = np.searchsorted(stft.frequencies_hz(audio.rate), BAND_HZ)
    power = (np.abs(stft.analyse(audio.read, first, last)[:, :, low:high]) ** 2).sum(axis=1)
    return 10 * np.log10(ndimage.convolve1d(power, np.ones(5), axis=1)[:, ::3] + np.float32(1e-20))
