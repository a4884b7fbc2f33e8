"""A look-ahead peak limiter, whose gain is exactly 1 away from the peaks."""

import math
from functools import partial

import numpy as np

from engine.arrays import Doubles, Floats
from engine.audio.audio import Audio
from engine.audio.loudness_meter import true_peaks

ATTACK_S = 0.005
HOLD_S = 0.025  # half a period at 20 Hz: the gain stays still between the crests of a bass note, so adds no harmonics
RELEASE_DB_PER_S = 40.0
MARGIN_DB = 0.01  # so that rounding cannot reach the ceiling


def limited(audio: Audio, peak: float, ceiling: float = 1.0, *, between_samples: bool = False) -> Audio:
    """Return the sound, whose highest value is `peak`, with nothing above `ceiling`. All channels share one gain."""
    if peak <= ceiling:
        return audio
    release_s = (20 * math.log10(peak / ceiling) + 2 * MARGIN_DB) / RELEASE_DB_PER_S
    reach = math.ceil((2 * ATTACK_S + HOLD_S + release_s) * audio.rate) + 4
    source = partial(_read, audio, ceiling, reach, between_samples)
    return audio.derived(source, "limited", peak, ceiling, between_samples)


def _read(audio: Audio, ceiling: float, reach: int, between_samples: bool, start: int, stop: int) -> Floats:
    first, last = start - reach, stop + reach
    samples = audio.read(first, last)
    peaks = true_peaks(audio, first, last) if between_samples else np.abs(samples).max(axis=1)
    if peaks.max() <= ceiling:
        return samples[reach:-reach]
    needed_db = 20 * np.log10(np.maximum(peaks.astype(float) / ceiling, 1)) + MARGIN_DB * (peaks > ceiling)
    gain = 10 ** (_envelope_db(needed_db, audio.rate)[reach:-reach] / -20)
    return samples[reach:-reach] * gain.astype(np.float32)[:, None]


def _envelope_db(needed_db: Doubles, rate: int) -> Doubles:
    """Return a smooth reduction that is nowhere less than what is needed."""
    from scipy.ndimage import maximum_filter1d, uniform_filter1d

    quarter, hold = max(round(ATTACK_S * rate / 4), 1), round(HOLD_S * rate)
    width = 4 * quarter + hold + 1  # from half an attack before a peak, since the smoothing reaches that far each way
    held = maximum_filter1d(needed_db, width, origin=(width - 1) // 2 - 2 * quarter, mode="constant")
    fall = np.arange(len(held)) * (RELEASE_DB_PER_S / rate)
    envelope = np.maximum.accumulate(held + fall) - fall
    for _ in range(2):
        envelope = uniform_filter1d(envelope, 2 * quarter + 1, mode="nearest")
    return envelope
