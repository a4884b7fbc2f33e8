"""Weighted linear prediction of a frame from earlier ones, bin by bin (Nakatani et al., 2010)."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from engine.arrays import Complexes, Doubles, Floats, Ints, spans
from engine.parallel import in_parallel
from engine.progress import Progress

DELAY = 3  # frames: what is nearer than this overlaps the present frame, or is an early reflection
BINS_AT_ONCE = 16


def past_of(cells: Complexes, lags: int, frames: Ints) -> Complexes:
    """For one bin's (frames, channels), return a row of all channels at all lags, oldest first, for each frame."""
    channels = cells.shape[1]
    padded = np.zeros((DELAY + lags - 1 + len(cells), channels), np.complex64)
    padded[-len(cells) :] = cells
    return np.ndarray((len(cells), lags * channels), np.complex64, padded, strides=padded.strides)[frames]


def solve(past: Complexes, target: Complexes, weights: Floats, ridge: Doubles | float) -> Complexes:
    """Return the `taps` that minimise the weighted error of `past @ taps`. `ridge` is a share of the mean diagonal."""
    size = past.shape[1]
    rows = np.concatenate([past, target], axis=1).view(np.float32)
    rows *= np.sqrt(weights)[:, None]
    products = rows.T @ rows  # as real numbers, for which numpy works out only half of the symmetric product
    real, imaginary = products[: 2 * size : 2], products[1 : 2 * size : 2]
    system = np.empty((size, size + target.shape[1]), np.complex128)
    system.real, system.imag = real[:, ::2] + imaginary[:, 1::2], real[:, 1::2] - imaginary[:, ::2]
    diagonal = np.einsum("ii->i", system[:, :size])
    diagonal += ridge * diagonal.real.mean() + 1e-30
    return np.linalg.solve(system[:, :size], system[:, size:]).astype(np.complex64)


def fit_bins(fit: Callable[[int], Complexes], bins: int, progress: Progress) -> Complexes:
    """Gather the taps that `fit` gives for each bin into filters of (lags, channels out, channels in, bins)."""
    groups = in_parallel(lambda span: [fit(place) for place in range(*span)], spans(bins, BINS_AT_ONCE), progress)
    taps = np.array([taps for group in groups for taps in group])
    channels = taps.shape[2]
    return np.ascontiguousarray(taps.reshape(bins, -1, channels, channels)[:, ::-1].transpose(1, 3, 2, 0))


def predict(spectra: Complexes, filters: Complexes) -> Complexes:
    """Return the filters' prediction of every frame. Bins that they do not reach are predicted as silent."""
    frames, channels, _ = spectra.shape
    size = fft.next_fast_len(frames + len(filters))
    predicted = np.zeros_like(spectra)
    for low, high in spans(filters.shape[-1], 4 * BINS_AT_ONCE):
        past, responses = (fft.fft(values[..., low:high], size, axis=0) for values in (spectra, filters))
        product = sum(responses[:, :, channel] * past[:, None, channel] for channel in range(channels))
        predicted[DELAY:, :, low:high] = fft.ifft(product, axis=0, overwrite_x=True)[: frames - DELAY]
    return predicted
