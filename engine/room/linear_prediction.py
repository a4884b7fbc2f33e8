"""Weighted linear prediction of a frame from earlier ones, in each bin (Nakatani et al., 2010).

A fit works on a few bins at once, with arrays of (bins, frames, ...).
"""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy import fft

from engine.arrays import Complexes, Doubles, Floats, Ints, spans
from engine.parallel import in_parallel
from engine.progress import Progress
from engine.room.stft_grid import bin_groups

DELAY = 3  # frames: what is nearer than this overlaps the present frame, or is an early reflection
NUMBERS_AT_ONCE = 300_000  # of the past, in a fit: enough to keep Python's share small, and few enough for the cache


def past_of(spectra: Complexes, frames: Ints, lags: int, delay: int = DELAY) -> Complexes:
    """Return a row of all channels at all lags, oldest first, for these frames: a list for each bin, or one for all."""
    count, channels, bins = spectra.shape
    padded = np.zeros((bins, delay + lags - 1 + count, channels), np.complex64)
    padded[:, -count:] = spectra.transpose(2, 0, 1)
    return as_strided(padded, (bins, count, lags * channels), padded.strides)[np.arange(bins)[:, None], frames]


def solve(past: Complexes, target: Complexes, weights: Floats, ridge: Doubles | float) -> Complexes:
    """Return the `taps` that minimise the weighted error of `past @ taps`. `ridge` is a share of the mean diagonal."""
    size, root = past.shape[2], np.sqrt(weights)[..., None]
    rows = np.empty((*weights.shape, size + target.shape[2]), np.complex64)
    parts = rows.view(np.float32)  # as real numbers, for which numpy works out only half of the symmetric product
    np.multiply(past.view(np.float32), root, out=parts[..., : 2 * size])
    rows[..., size:] = target * root
    products = parts.mT @ parts
    real, imaginary = products[:, : 2 * size : 2], products[:, 1 : 2 * size : 2]
    system = np.empty((len(past), size, rows.shape[2]), np.complex128)
    system.real, system.imag = real[..., ::2] + imaginary[..., 1::2], real[..., 1::2] - imaginary[..., ::2]
    diagonal = np.einsum("bii->bi", system[..., :size])
    diagonal += ridge * diagonal.real.mean(axis=1, keepdims=True) + 1e-30
    return np.linalg.solve(system[..., :size], system[..., size:]).astype(np.complex64)


def fit_bins(fit: Callable[[slice], Complexes], bins: int, numbers_each: int, progress: Progress) -> Complexes:
    """Gather the taps that `fit` gives for groups of bins into filters of (lags, channels out, channels in, bins)."""
    groups = [slice(*span) for span in spans(bins, 1 + NUMBERS_AT_ONCE // numbers_each)]
    taps = np.concatenate(list(in_parallel(fit, groups, progress)))
    channels = taps.shape[2]
    return np.ascontiguousarray(taps.reshape(bins, -1, channels, channels)[:, ::-1].transpose(1, 3, 2, 0))


def predict(spectra: Complexes, filters: Complexes, delay: int = DELAY) -> Complexes:
    """Return the filters' prediction of every frame. Bins that they do not reach are predicted as silent."""
    frames, channels, _ = spectra.shape
    size = fft.next_fast_len(frames + len(filters))
    predicted = np.zeros_like(spectra)
    for bins in bin_groups(filters.shape[-1]):
        past, responses = (fft.fft(values[..., bins], size, axis=0) for values in (spectra, filters))
        product = responses[:, :, 0] * past[:, None, 0]
        for channel in range(1, channels):
            product += responses[:, :, channel] * past[:, None, channel]
        predicted[delay:, :, bins] = fft.ifft(product, axis=0, overwrite_x=True)[: frames - delay]
    return predicted
