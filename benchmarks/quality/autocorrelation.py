"""The pitch of a lone voice by Boersma's autocorrelation method, with Praat's default costs.

It shares nothing with Secco's pitch tracker, so it can judge Secco's edits.
"""

import numpy as np
from scipy import fft

from benchmarks.quality.corpus import Array

LOWEST_HZ, HIGHEST_HZ, STEP_S, CANDIDATES = 70, 1100, 0.005, 14
SILENCE, VOICING = 0.03, 0.45
OCTAVE_COST, JUMP_COST, SWITCH_COST = 0.01, 0.35, 0.14  # the last two are for a step of 10 ms
LAGS_PER_S = 64000  # at least; so fine that a parabola finds a peak's height


def track(sound: Array, rate: int, time_s: Array) -> tuple[Array, Array]:
    """Return the pitch in Hz and its correlation at these times. Both are 0 where there is no pitch."""
    mono = sound.sum(axis=1)
    mono -= mono.mean()
    seconds, half = len(mono) / rate, int(1.5 * rate / LOWEST_HZ) - 1
    count = int((seconds - 3 / LOWEST_HZ) / STEP_S) + 1
    centres_s = seconds / 2 + STEP_S * (np.arange(count) - (count - 1) / 2)
    window, peak = np.hanning(2 * half + 2)[1:-1], np.abs(mono).max() + 1e-20
    fineness = -(-LAGS_PER_S // rate)
    lags = fineness * rate // LOWEST_HZ + 2
    taper = _autocorrelation(window, fineness)[:lags]

    # Column 0 is the candidate "no pitch".
    hz, strength = np.zeros((count, CANDIDATES + 1)), np.full((count, CANDIDATES + 1), -np.inf)
    for frame, centre in enumerate(np.round(centres_s * rate).astype(int)):
        samples = mono[centre - half : centre + half]
        samples = (samples - samples.mean()) * window
        loudness = np.abs(samples[half - half // 3 : half + half // 3]).max() / peak
        strength[frame, 0] = VOICING + max(0, 2 - loudness * (1 + VOICING) / SILENCE)
        found_hz, heights = _peaks(_autocorrelation(samples, fineness)[:lags] / taper, fineness * rate)
        hz[frame, 1 : len(heights) + 1], strength[frame, 1 : len(heights) + 1] = found_hz, heights

    frames = np.searchsorted(centres_s, time_s - STEP_S / 2).clip(max=count - 1)
    chosen = _best_path(hz, strength)[frames]
    return hz[frames, chosen], np.where(chosen > 0, strength[frames, chosen], 0)


def _autocorrelation(samples: Array, fineness: int) -> Array:
    size = fft.next_fast_len(3 * len(samples) // 2, real=True)
    correlation = fft.irfft(np.abs(fft.rfft(samples, size)) ** 2, fineness * size)
    return correlation / (correlation[0] + 1e-30)


def _peaks(correlation: Array, lags_per_s: int) -> tuple[Array, Array]:
    before, at, after = correlation[:-2], correlation[1:-1], correlation[2:]
    tops = np.flatnonzero((at > before) & (at >= after) & (at > VOICING / 2))
    slope, bend = (after - before)[tops] / 2, (2 * at - before - after)[tops]
    hz, heights = lags_per_s / (tops + 1 + slope / bend), at[tops] + slope**2 / (2 * bend)
    heights = np.minimum(heights, 1 / heights)
    order = np.argsort(-heights - OCTAVE_COST * np.log2(hz))[:CANDIDATES]
    order = order[hz[order] < HIGHEST_HZ]
    return hz[order], heights[order]


def _best_path(hz: Array, strength: Array) -> np.ndarray:
    voiced, octaves = hz > 0, np.log2(hz.clip(min=1) / HIGHEST_HZ)
    merit = strength + OCTAVE_COST * octaves * voiced
    total, came_from = merit[0], np.zeros(hz.shape, int)
    for frame in range(1, len(hz)):
        was, now = voiced[frame - 1, :, None], voiced[frame]
        jumps = JUMP_COST * np.abs(octaves[frame - 1, :, None] - octaves[frame])
        ways = total[:, None] - np.where(was & now, jumps, SWITCH_COST * (was != now)) * 0.01 / STEP_S
        came_from[frame], total = ways.argmax(axis=0), ways.max(axis=0) + merit[frame]
    path = np.full(len(hz), total.argmax())
    for frame in range(len(hz) - 1, 0, -1):
        path[frame - 1] = came_from[frame, path[frame]]
    return path
