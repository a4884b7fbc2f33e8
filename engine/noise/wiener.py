"""A Wiener filter against steady noise, with a two-step estimate of the SNR (Plapous, Marro and Scalart, 2006).

Its smoothing looks both ways and has no recursion, so any span agrees with the whole. All channels share one gain.
"""

from functools import partial

import numpy as np
from scipy import ndimage

from engine.arrays import Complexes, Floats
from engine.audio.audio import Audio, gather
from engine.dsp.stft import Stft
from engine.memo import Memo
from engine.noise.profile import DEEPEST_DB, NoiseProfile
from engine.values import fingerprint

WINDOW_S = 0.064
BLOCK_FRAMES = 128
FIRST_FRAMES, SECOND_FRAMES = 7, 3
MARGIN = 1.5  # the smoothed noise strays this far above its mean, and would leave specks


def transform_at(rate: int) -> Stft:
    return Stft.lasting(WINDOW_S, rate)


def cell_powers(spectra: Complexes) -> Floats:
    return (spectra.real**2 + spectra.imag**2).sum(axis=1)


def with_less_noise(source: Audio, heard: Audio, profile: NoiseProfile, setting: float, memo: Memo) -> Audio:
    """Return `source` through the filter that suits `heard`, the sound that it was made from."""
    stft, floor = transform_at(heard.rate), np.float32(10 ** (-setting * DEEPEST_DB / 20))
    lead = -stft.frames_over(0, 1)[0]

    def block(number: int) -> Floats:
        make = partial(_gains, heard, profile, number * BLOCK_FRAMES - lead)
        return memo.recall(fingerprint("noise gains", heard.key, profile, number), make)

    def read(start: int, stop: int) -> Floats:
        first, last = stft.frames_over(start, stop)
        gains = floor + (1 - floor) * gather(block, BLOCK_FRAMES, first + lead, last + lead)
        return stft.synthesise(stft.analyse(source.read, first, last) * gains[:, None], first, start, stop)

    return source.derived(read, "less noise", heard.key, profile, setting)


def _gains(audio: Audio, profile: NoiseProfile, first: int) -> Floats:
    reach = FIRST_FRAMES // 2 + SECOND_FRAMES // 2
    spectra = transform_at(audio.rate).analyse(audio.read, first - reach, first + BLOCK_FRAMES + reach)
    snr = np.minimum(cell_powers(spectra) / (profile.power + np.float32(1e-20)), 1e6)
    prior = np.maximum(local_mean(snr, FIRST_FRAMES, 3) - MARGIN, 0)
    prior = local_mean((prior / (1 + prior)) ** 2 * snr, SECOND_FRAMES, 1)
    # Steeper than the Wiener gain, so that a chance peak of the noise stays under the floor.
    return (prior**2 / (1 + prior**2))[reach:-reach]


def local_mean(values: Floats, frames: int, bins: int) -> Floats:
    """By convolution, since a running sum's rounding would carry a loud cell into the quiet ones after it."""
    for axis, width in enumerate((frames, bins)):
        values = ndimage.convolve1d(values, np.full(width, 1 / width), axis=axis)
    return values
