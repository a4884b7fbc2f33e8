"""Whether the times of a curve from a table can be meant for a recording."""

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Doubles

MILLISECONDS_FROM = 20  # a curve this many times as long as the recording is hardly in seconds


def outside_notices(time_s: Doubles, is_active: NDArray[np.bool_], seconds: float) -> list[str]:
    """Say if a curve misses the recording, or nearly all of it does. `is_active` marks points that change the sound.

    A last point far beyond the end is a usual way to say "until the end", and gets no notice.
    """
    if not is_active.any():
        return []
    first, last = np.flatnonzero(is_active)[[0, -1]]
    start_s, stop_s = time_s[max(first - 1, 0)], time_s[min(last + 1, len(time_s) - 1)]
    is_far = time_s[-1] > MILLISECONDS_FROM * seconds
    if start_s >= seconds or stop_s <= 0:
        where = "lies outside the recording"
    elif is_far and len(np.unique(time_s[time_s > seconds])) > 1:
        where = "lies mostly outside the recording"
    else:
        return []
    spans = f"it runs from {start_s:g} to {stop_s:g} s, and the recording lasts {seconds:.1f} s"
    return [f"The curve {where}: {spans}. Its times must be seconds{', not milliseconds' * bool(is_far)}."]
