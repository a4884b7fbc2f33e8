"""Estimating the noise's spectrum: from a passage of noise alone, or else by minimum statistics (Martin, 2001)."""

from itertools import pairwise

import numpy as np
from scipy import ndimage

from engine.arrays import Floats
from engine.audio.audio import Audio
from engine.errors import SettingError
from engine.noise.hum import find_hum, hum_of
from engine.noise.profile import NoiseProfile
from engine.noise.wiener import cell_powers, local_mean, transform_at
from engine.parallel import in_parallel
from engine.progress import Progress, share, silent

PASSAGE_S, PASSAGES = 5, 12
MEAN_FRAMES, MEAN_BINS = 16, 5
QUIETEST_S = 0.4  # this much of the passages is taken to hold only noise, in each bin
NEAR_FLOOR = 2.0  # cells up to this many times the floor are noise too, which takes the bias out of a minimum
TONE_BINS = 15  # a peak narrower than half of this is a held note, and no noise
MAINS_DRIFT = 0.0025  # any wider, and a held G, at 49 Hz and its octaves, would pass for hum
OFF_SPEED = 0.02  # of a tape, which can be allowed for where no music plays
STEADY_DB, STEEPNESS, MOST_DOUBT_DB = 2.5, 5.0, 20.0  # chosen on the corpus's reverb set, with and without noise


def measure_noise(audio: Audio, span_s: tuple[float, float] | None, progress: Progress = silent) -> NoiseProfile:
    """`span_s` is a passage that holds nothing but the noise, if the user knows one."""
    passages = _passages(audio, span_s)
    mains_hz, hum_hz, amplitudes = find_hum(audio, passages, OFF_SPEED if span_s else MAINS_DRIFT)
    rest = audio.minus(hum_of(audio, hum_hz, amplitudes)) if mains_hz else audio
    stft = transform_at(audio.rate)

    def powers(span: tuple[int, int]) -> Floats:
        first, last = -(-(span[0] + stft.size // 2) // stft.hop), (span[1] - stft.size // 2) // stft.hop + 1
        if last <= first:
            return np.zeros((0, stft.bins), np.float32)
        power = cell_powers(stft.analyse(rest.read, first, last))
        # Digital silence holds no noise to learn from, and nor do the frames that reach into it.
        is_silent = ~audio.read(first * stft.hop, last * stft.hop).reshape(last - first, -1).any(axis=1)
        smooth = local_mean(power, MEAN_FRAMES, MEAN_BINS)
        return smooth[~ndimage.maximum_filter1d(is_silent, MEAN_FRAMES + 4)][::2]

    power = np.concatenate(list(in_parallel(powers, passages, share(progress, 0.3, 1))))
    if not len(power):
        floor = np.zeros(stft.bins, np.float32)
    elif span_s:
        floor = power.mean(axis=0)
    else:
        quietest = min(QUIETEST_S * audio.rate / (2 * stft.hop) / len(power), 0.1)
        deepest, lowest = np.quantile(power, [quietest / 8, quietest], axis=0)
        is_noise = power <= NEAR_FLOOR * lowest
        floor = (power * is_noise).sum(axis=0) / np.maximum(is_noise.sum(axis=0), 1)
        floor = np.minimum(floor, NEAR_FLOOR * ndimage.median_filter(floor, TONE_BINS, mode="nearest"))
        # Steady noise is a hard floor. Where the level goes on falling below it, the quietest sound is the music.
        spread_db = ndimage.uniform_filter1d(10 * np.log10((lowest + 1e-30) / (deepest + 1e-30)), TONE_BINS)
        floor *= 10 ** (-(STEEPNESS * (spread_db - STEADY_DB)).clip(0, MOST_DOUBT_DB) / 10)
    return NoiseProfile(floor.astype(np.float32), hum_hz, amplitudes, mains_hz)


def _passages(audio: Audio, span_s: tuple[float, float] | None) -> list[tuple[int, int]]:
    """They include both ends, where a recording is most likely to hold its noise alone."""
    start, stop = (0, audio.frames) if span_s is None else (round(time_s * audio.rate) for time_s in span_s)
    stop, length = min(stop, audio.frames), PASSAGE_S * audio.rate
    if stop <= start and span_s:
        raise SettingError(f"The noise to learn from lies past the recording's end, at {audio.seconds:.1f} seconds.")
    if stop - start <= PASSAGES * length:
        edges = np.linspace(start, stop, max((stop - start) // length, 1) + 1).astype(int).tolist()
        return list(pairwise(edges))
    return [(first, first + length) for first in np.linspace(start, stop - length, PASSAGES).astype(int).tolist()]
