"""The two cases in which any doubt of the network's does only harm: nobody sings, or nobody plays."""

import numpy as np
from scipy import ndimage

from engine.arrays import Complexes, Flags, Floats
from engine.voice.separation.bands import WIDTHS, band_means

ALONE_DB = (-32.0, -27.0)  # what is left over is just the room and the breath up to one, and a backing from the other
ABSENT_DB = (-19.0, -13.0)  # a stem that never rises above one is spill, and one that reaches the other is a singer
SYLLABLE_FRAMES, PHRASE_FRAMES = 21, 161
LOWEST_BAND = 5  # below it lies only rumble
BASS_BANDS = 11  # up to 150 Hz, where a loud bass would hide a singer who is plain to hear


def settled(gains: Floats, spectra: Complexes, is_drawn: Flags) -> Floats:
    """Return the (frames, 3, bands) gains of mid and side: 0 far from any singing, and 1 for a voice alone."""
    power = band_means(np.square(np.abs(spectra))) * WIDTHS.astype(np.float32)
    present = np.maximum(_presence(gains[:, :2, BASS_BANDS:], power[..., BASS_BANDS:]), is_drawn)
    alone = _aloneness(gains[:, :2, LOWEST_BAND:], power[..., LOWEST_BAND:])
    whole = np.array([[1], [1], [0]], np.float32)
    return (gains + alone * (whole - gains)) * present.astype(np.float32)[:, None, None]


def _presence(gains: Floats, power: Floats) -> Floats:
    taken = ndimage.uniform_filter1d((power * gains**2).sum(axis=(1, 2)), SYLLABLE_FRAMES)
    heard = ndimage.uniform_filter1d(power.sum(axis=(1, 2)), PHRASE_FRAMES)
    share = ndimage.maximum_filter1d(taken, PHRASE_FRAMES) / (heard.clip(0) + 1e-12)
    return ndimage.uniform_filter1d(np.interp(10 * np.log10(share.clip(1e-10)), ABSENT_DB, (0, 1)), SYLLABLE_FRAMES)


def _aloneness(gains: Floats, power: Floats) -> float:
    left_over = (power * (1 - gains) ** 2).sum(axis=(1, 2)) / (power.sum(axis=(1, 2)).mean() + 1e-30)
    usual = max(np.median(left_over), left_over.mean() / 5)  # the mean, for a backing that plays only now and then
    return float(np.interp(10 * np.log10(usual + 1e-10), ALONE_DB, (1, 0)))
