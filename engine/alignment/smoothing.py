"""Running means and medians of short series. scipy's would double the time that the command takes to start."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.arrays import Doubles


def smoothed(values: Doubles, deviation: float) -> Doubles:
    """Return the mean under a Gaussian of this many entries, mirrored at the ends."""
    reach = int(np.ceil(3 * deviation))
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / deviation) ** 2)
    return np.convolve(np.pad(values, reach, "symmetric"), weights / weights.sum(), "valid")


def running_median(values: Doubles, reach: int) -> Doubles:
    return np.median(sliding_window_view(np.pad(values, reach, "reflect"), 2 * reach + 1), axis=1)
