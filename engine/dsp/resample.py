"""Changing the rate of any span of a signal, in agreement with its neighbours."""

import math

import soxr

from engine.arrays import Floats, Reader

FILTER_REACH = 256  # in samples of the lower rate: the filter has died away by then


def resample_span(read: Reader, rate: int, new_rate: int, start: int, stop: int) -> Floats:
    """Return samples `start` to `stop - 1` at `new_rate` of the signal that `read` gives at `rate`."""
    if rate == new_rate:
        return read(start, stop)
    common = math.gcd(rate, new_rate)
    period, new_period = rate // common, new_rate // common  # the two grids meet once a period
    margin = math.ceil(FILTER_REACH * max(1, new_rate / rate))
    first, last = (start - margin) // new_period, -(-(stop + margin) // new_period)
    converted = soxr.resample(read(first * period, last * period), rate, new_rate)
    return converted[start - first * new_period : stop - first * new_period]
