"""The network's frequency axis: single bins where a voice's harmonics stand apart, and wider bands above."""

import numpy as np
from numpy.typing import NDArray

from engine.dsp.stft import Stft

WINDOW_S, OVERLAP = 0.072, 3
FINE_BINS = 320  # up to 4.4 kHz
WIDTHS = np.repeat([1, 4, 22], [FINE_BINS, 32, 32])  # in bins, up to 16 kHz
STARTS = np.cumsum(WIDTHS) - WIDTHS
BANDS, BINS = len(WIDTHS), int(WIDTHS.sum())


def transform_at(rate: int) -> Stft:
    """A bin is about 14 Hz wide at any rate, so no recording needs resampling."""
    return Stft.lasting(WINDOW_S, rate, overlap=OVERLAP)


_MEANS = np.repeat(np.diag(1 / WIDTHS[FINE_BINS:]), WIDTHS[FINE_BINS:], axis=0).astype(np.float32)


def band_means(values: NDArray) -> NDArray:
    """Turn (..., `BINS`) into (..., `BANDS`)."""
    wide = values[..., FINE_BINS:].reshape(-1, len(_MEANS)) @ _MEANS
    return np.concatenate([values[..., :FINE_BINS], wide.reshape(*values.shape[:-1], -1)], axis=-1)


def over_bins(values: NDArray, bins: int) -> NDArray:
    """Turn (..., `BANDS`) into (..., bins). The top band serves all that lies above it."""
    return values.take(np.searchsorted(STARTS, np.arange(bins), "right") - 1, axis=-1)
