"""Formant preservation: the spectral envelope is moved against a coming transposition, which then puts it back."""

from functools import partial

import numpy as np
from scipy import ndimage

from engine.arrays import Floats
from engine.audio.audio import Audio
from engine.dsp.stft import Stft

WINDOW_S = 0.046
WIDEST_GAP_HZ = 600  # between harmonics that the envelope bridges; at 450 a high voice loses its upper ones
SMOOTHING_HZ = 180
BASS_HZ, TOP_HZ = 250, 8000  # a voice has no formants outside, and a bass note is not to be taken for one
RANGE_DB = 70  # below a frame's peak, where there is nothing to shape
MOST_DB = 15


def precompensated(audio: Audio, ratio: float) -> Audio:
    """Return the sound filtered so that, with its frequencies multiplied by `ratio`, it has its own envelope again."""
    stft = Stft.lasting(WINDOW_S, audio.rate, overlap=3)
    return audio.derived(partial(_read, audio, stft, ratio), "formants", ratio)


def _read(audio: Audio, stft: Stft, ratio: float, start: int, stop: int) -> Floats:
    first, last = stft.frames_over(start, stop)
    spectra = stft.analyse(audio.read, first, last)
    bin_hz = audio.rate / stft.size
    shaped = spectra[:, :, : round(TOP_HZ * max(ratio, 1) / bin_hz)]
    power = (shaped.real**2 + shaped.imag**2).sum(axis=1) + np.float32(1e-20)
    shaped *= _gains(power, bin_hz, ratio)[:, None]
    return stft.synthesise(spectra, first, start, stop)


def _gains(power: Floats, bin_hz: float, ratio: float) -> Floats:
    bins, bass = np.arange(power.shape[1]), round(BASS_HZ / bin_hz)
    envelope_db = _envelope_db(power, bin_hz)
    wanted, own = (np.rint(places).astype(int).clip(bass, bins[-1]) for places in (bins * ratio, bins))
    fading = np.interp(bins * bin_hz, [0.7 * TOP_HZ, TOP_HZ], [1, 0]).astype(np.float32)
    gains_db = (envelope_db[:, wanted] - envelope_db[:, own]).clip(-MOST_DB, MOST_DB) * fading
    gains = np.exp(gains_db * np.float32(np.log(10) / 20))
    # What is shaped keeps its power, so a lone partial is not taken for a formant and lost.
    reach = fading * np.interp(bins, [bass / 2, bass], [0, 1]).astype(np.float32)
    weights = power * reach
    level = np.sqrt((weights.sum(axis=1) + 1e-20) / ((weights * gains**2).sum(axis=1) + 1e-20))
    return gains * (1 + (level[:, None] - 1) * reach)


def _envelope_db(power: Floats, bin_hz: float) -> Floats:
    """A morphological closing fills the gaps between harmonics and leaves their peaks where they are."""
    levels_db = 10 * np.log10(power)
    np.maximum(levels_db, levels_db.max(axis=1, keepdims=True) - RANGE_DB, out=levels_db)
    gap, smoothing = (round(width_hz / bin_hz) | 1 for width_hz in (WIDEST_GAP_HZ, SMOOTHING_HZ))
    closed = ndimage.minimum_filter1d(ndimage.maximum_filter1d(levels_db, gap), gap)
    return ndimage.uniform_filter1d(closed, smoothing)
