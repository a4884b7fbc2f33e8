"""Sums over lags, in each bin. Values are (frames, bins), taps are (lags, bins), and frames outside are zero."""

import numpy as np
from numpy.typing import NDArray

from engine.dsp.kernel import vector_kernel


@vector_kernel
def _weighted_sum(values: NDArray, taps: NDArray, first: int, step: int) -> NDArray:
    result = np.zeros_like(values)
    for frame in range(len(values)):
        total = result[frame]
        for lag in range(len(taps)):
            other = frame + first + step * lag
            if 0 <= other < len(values):
                row, tap = values[other], taps[lag]
                for place in range(len(total)):
                    total[place] += tap[place] * row[place]
    return result


@vector_kernel
def _products(present: NDArray, past: NDArray, lags: int, delay: int) -> NDArray:
    result = np.zeros((lags, present.shape[1]), present.dtype)
    for frame in range(delay, len(present)):
        now = present[frame]
        for lag in range(min(lags, frame - delay + 1)):
            total, row = result[lag], past[frame - delay - lag]
            for place in range(len(now)):
                total[place] += now[place] * row[place]
    return result


def from_past(values: NDArray, taps: NDArray, delay: int = 0) -> NDArray:
    """For each frame, the sum of `taps[lag] * values[frame - delay - lag]`."""
    return _weighted_sum(np.ascontiguousarray(values), np.ascontiguousarray(taps, values.dtype), -delay, -1)


def from_future(values: NDArray, taps: NDArray) -> NDArray:
    """For each frame, the sum of `taps[lag] * values[frame + lag]`."""
    return _weighted_sum(np.ascontiguousarray(values), np.ascontiguousarray(taps, values.dtype), 0, 1)


def lag_products(present: NDArray, past: NDArray, lags: int, delay: int = 0) -> NDArray:
    """For each lag, the sum of `present[frame] * past[frame - delay - lag]`."""
    return _products(np.ascontiguousarray(present), np.ascontiguousarray(past, present.dtype), lags, delay)
