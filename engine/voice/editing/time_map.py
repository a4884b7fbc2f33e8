"""A change of timing given as pairs of times, as TIMES.csv holds it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from engine.arrays import Doubles, runs
from engine.curve_times import outside_notices
from engine.errors import FileError, SettingError, check_range
from engine.tables import read_table
from engine.values import ArrayValue

FURTHEST_S = 60.0


@dataclass(frozen=True, eq=False)
class TimeMap(ArrayValue):
    """What was sung at `from_s` is heard at `to_s`, with straight lines between. Beyond its ends nothing moves."""

    from_s: Doubles
    to_s: Doubles

    def __post_init__(self) -> None:
        for name in ("from_s", "to_s"):
            object.__setattr__(self, name, np.array(getattr(self, name), float))
        if self.from_s.ndim != 1 or self.from_s.shape != self.to_s.shape:
            raise SettingError("A timing needs one to_s for each from_s.")
        for name, times_s in (("from_s", self.from_s), ("to_s", self.to_s)):
            if not np.isfinite(times_s).all():
                raise SettingError(f"A timing's {name} must be numbers.")
            if len(stalls := np.flatnonzero(np.diff(times_s) <= 0)):
                before_s, after_s = times_s[stalls[0] : stalls[0] + 2]
                raise SettingError(f"A timing's {name} must rise, but {before_s:g} is followed by {after_s:g}.")
        if len(self.from_s) and self.delays_s[[0, -1]].any():
            raise SettingError("A timing's from_s and to_s must be equal in its first row, and in its last.")
        check_range("A move in time, in seconds,", np.abs(self.delays_s).max(initial=0), 0, FURTHEST_S)

    @property
    def delays_s(self) -> Doubles:
        return self.to_s - self.from_s

    def heard_at(self, sung_s: Doubles) -> Doubles:
        return sung_s + np.interp(sung_s, self.from_s, self.delays_s) if len(self.from_s) else sung_s

    def sung_at(self, heard_s: Doubles) -> Doubles:
        return heard_s - np.interp(heard_s, self.to_s, self.delays_s) if len(self.to_s) else heard_s

    def moved_spans_s(self) -> list[tuple[float, float]]:
        """Return the spans in which anything moves. Each begins and ends at a time that stays."""
        return [(float(self.to_s[first - 1]), float(self.to_s[last])) for first, last in runs(self.delays_s != 0)]

    def then(self, later: "TimeMap") -> "TimeMap":
        """Return the map that does this one, and then that one."""
        from_s = np.unique(np.concatenate([self.from_s, self.sung_at(later.from_s)]).round(6))
        return TimeMap(from_s, from_s + (later.heard_at(self.heard_at(from_s)) - from_s).round(9))

    def notices(self, seconds: float) -> list[str]:
        """Say if it would move only times at which a recording of this length has no sound."""
        return outside_notices(self.from_s, self.delays_s != 0, seconds)


def read_time_map(path: Path) -> TimeMap:
    table = read_table(path, ("from_s", "to_s"))
    try:
        return TimeMap(table["from_s"], table["to_s"])
    except SettingError as error:
        raise FileError(path, str(error)) from error
