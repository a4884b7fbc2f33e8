"""A change of pitch given as a curve in time, as SHIFT.csv holds it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from engine.arrays import Doubles
from engine.curve_times import outside_notices
from engine.errors import FileError, SettingError, check_range
from engine.tables import read_table
from engine.values import ArrayValue
from engine.voice.expression import WIDEST_CENTS


@dataclass(frozen=True, eq=False)
class ShiftCurve(ArrayValue):
    """Straight lines between its points, and 0 before the first and after the last. A time given twice is a step."""

    time_s: Doubles
    cents: Doubles

    def __post_init__(self) -> None:
        for name in ("time_s", "cents"):
            object.__setattr__(self, name, np.array(getattr(self, name), float))
        if self.time_s.ndim != 1 or self.time_s.shape != self.cents.shape:
            raise SettingError("A curve needs one shift for each of its times.")
        if not np.isfinite(self.time_s).all() or np.any(np.diff(self.time_s) < 0):
            raise SettingError("A curve's times must be numbers that never go back.")
        for cents in (self.cents.min(initial=0), self.cents.max(initial=0)):
            check_range("A shift in cents", cents, -WIDEST_CENTS, WIDEST_CENTS)

    def at(self, time_s: Doubles) -> Doubles:
        return np.interp(time_s, self.time_s, self.cents, 0, 0) if len(self.cents) else np.zeros(len(time_s))

    def notices(self, seconds: float) -> list[str]:
        """Say if the curve would shift the pitch where a recording of this length has no sound."""
        return outside_notices(self.time_s, self.cents != 0, seconds)


def read_curve(path: Path) -> ShiftCurve:
    table = read_table(path, ("time_s", "cents"))
    try:
        return ShiftCurve(table["time_s"], table["cents"])
    except SettingError as error:
        raise FileError(path, str(error)) from error
