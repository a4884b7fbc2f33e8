"""The beats and bars of a recording, whether they were found in it or come from its score."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.alignment.alignment import Alignment, bar_playings
from engine.arrays import Doubles, Flags, Ints
from engine.errors import SettingError, check_range
from engine.lazy import lazy_property
from engine.score.score import Score
from engine.values import ArrayValue

LATEST_S = 1e6
SURE = 0.5  # the confidence from which a beat is shown as found
SHORTEST_BEAT_S = 0.02
SAME_PLACE_S = 0.03


@dataclass(frozen=True, eq=False)
class BeatGrid(ArrayValue):
    """A row for each beat, in the recording's time."""

    time_s: Doubles
    bar: Ints  # as it is shown; a score's repeated bar has its number twice
    beat: Ints  # within the bar, from 0
    confidence: Doubles  # from 0 to 1
    pins_s: tuple[float, ...] = ()  # the beats that the user has placed

    def __post_init__(self) -> None:
        if any(column.shape != (self.time_s.size,) for column in (self.time_s, self.bar, self.beat, self.confidence)):
            raise SettingError("The columns of the beats differ in length.")
        if (np.diff(self.time_s) <= 0).any():
            raise SettingError("The beats must follow each other.")
        for time_s in (*self.time_s[:1], *self.time_s[-1:], *self.pins_s):
            check_range("A beat's time", time_s, 0, LATEST_S)
        check_range("A beat's place in its bar", self.beat.min(initial=0), 0, 0)
        check_range("A beat's place in its bar", self.beat.max(initial=0), 0, 1000)

    @staticmethod
    def of(time_s: Doubles, is_first: Flags, confidence: Doubles, pins_s: Sequence[float] = ()) -> "BeatGrid":
        """Count bars from these first beats. Any beats before the first of them are an upbeat, in bar 0."""
        firsts, index = np.flatnonzero(is_first), np.arange(len(time_s))
        bar = np.cumsum(is_first, dtype=np.int64)
        usual = int(np.median(np.diff(firsts))) if len(firsts) > 1 else 4
        upbeat_origin = min(firsts[0] - usual, -1) if len(firsts) else -1
        beat = np.minimum(index - np.append(upbeat_origin, firsts)[bar], 1000)
        return BeatGrid(np.asarray(time_s, float), bar, beat, np.asarray(confidence, float), tuple(pins_s))

    @staticmethod
    def of_score(score: Score, alignment: Alignment) -> "BeatGrid":
        rows = [
            (time_s, playing.bar.number, beat)
            for playing in bar_playings(score, alignment)
            for beat, time_s in enumerate(playing.bar.beats_s, playing.first_beat)
        ]
        time_s, bar, beat = np.array(rows, float).reshape(-1, 3).T
        is_apart = time_s - np.maximum.accumulate(np.append(-1.0, time_s))[:-1] >= SHORTEST_BEAT_S
        bar, beat = bar[is_apart].astype(np.int64), beat[is_apart].astype(np.int64).clip(0, 1000)
        return BeatGrid(time_s[is_apart], bar, beat, np.ones(len(bar)))

    def __len__(self) -> int:
        return len(self.time_s)

    @lazy_property
    def bar_starts(self) -> Ints:
        """The index of each bar's first beat that is played."""
        return np.flatnonzero((self.beat == 0) | (np.diff(self.bar, prepend=-(2**40)) != 0))

    @lazy_property
    def bar_lines_s(self) -> Doubles:
        """Where each bar begins, and where the last one ends."""
        if len(self) < 2:
            return self.time_s
        return np.append(self.time_s[self.bar_starts], 2 * self.time_s[-1] - self.time_s[-2])

    @lazy_property
    def beats_per_bar(self) -> int:
        lengths = np.diff(np.flatnonzero(self.beat == 0))
        return int(np.bincount(lengths).argmax()) if len(lengths) else 4

    @lazy_property
    def is_sure(self) -> bool:
        return len(self) > 1 and float(self.confidence.mean()) >= SURE

    def nearest(self, time_s: float) -> int:
        after = min(int(np.searchsorted(self.time_s, time_s)), len(self) - 1)
        return after - int(after > 0 and time_s - self.time_s[after - 1] < self.time_s[after] - time_s)

    def period_s(self, time_s: float | None = None) -> float:
        """Return the length of a beat round this time, or in the whole recording. There must be two beats."""
        middle = 0 if time_s is None else self.nearest(time_s)
        lengths_s = np.diff(self.time_s if time_s is None else self.time_s[max(middle - 4, 0) : middle + 5])
        low_s, high_s = np.quantile(lengths_s, [0.1, 0.9], method="nearest")
        return float(lengths_s[(lengths_s >= low_s) & (lengths_s <= high_s)].mean())

    def bars_round(self, start_s: float, end_s: float) -> tuple[float, float]:
        """Return the whole bars that this span touches. What lies before or after all bars counts as one more."""
        lines_s = np.concatenate([[0.0], self.bar_lines_s, [LATEST_S]])
        first, last = np.searchsorted(lines_s, [start_s, end_s], "right")
        return float(lines_s[first - 1]), float(lines_s[last])

    def bar_start_s(self, number: int, after_s: float = -1.0) -> float | None:
        """Return where this bar is next played, or else first."""
        starts_s = self.time_s[self.bar_starts[self.bar[self.bar_starts] == number]]
        later_s = starts_s[starts_s > after_s + SAME_PLACE_S]
        return float((later_s if len(later_s) else starts_s)[0]) if len(starts_s) else None

    def halved(self) -> "BeatGrid":
        """Keep every other beat, starting from a bar line."""
        first = int(np.argmax(self.beat == 0))
        kept = slice(first % 2, None, 2)
        return self._at(self.time_s[kept], self.confidence[kept], first // 2)

    def doubled(self) -> "BeatGrid":
        if self.period_s() < 0.2:
            raise SettingError("The beats are as fast as they can be.")
        places, index = np.arange(2 * len(self) - 1) / 2, np.arange(len(self))
        time_s, confidence = (np.interp(places, index, column) for column in (self.time_s, self.confidence))
        return self._at(time_s, confidence, 2 * int(np.argmax(self.beat == 0)))

    def on_offbeats(self) -> "BeatGrid":
        time_s = (self.time_s[:-1] + self.time_s[1:]) / 2
        return BeatGrid.of(time_s, self.beat[:-1] == 0, self.confidence[:-1])

    def with_bar_lines_moved(self, later: bool) -> "BeatGrid":
        """Move every bar line by one beat."""
        is_first = self.beat == 0
        if later:
            is_first = np.append(self.beat[0] == 1, is_first[:-1])
        else:
            is_first = np.append(is_first[1:], self.beat[-1] == self.beats_per_bar - 1)
        return BeatGrid.of(self.time_s, is_first, self.confidence, self.pins_s)

    def with_bar_at(self, index: int) -> "BeatGrid":
        """Start a bar at this beat and count on from it. Earlier bars stay."""
        is_first = self.beat == 0
        is_first[index:] = np.arange(len(self) - index) % self.beats_per_bar == 0
        return BeatGrid.of(self.time_s, is_first, self.confidence, self.pins_s)

    def in_bars_of(self, beats: int) -> "BeatGrid":
        is_first = (np.arange(len(self)) - int(np.argmax(self.beat == 0))) % beats == 0
        return BeatGrid.of(self.time_s, is_first, self.confidence, self.pins_s)

    def _at(self, time_s: Doubles, confidence: Doubles, first: int) -> "BeatGrid":
        is_first = (np.arange(len(time_s)) - first) % self.beats_per_bar == 0
        pins_s = tuple(pin_s for pin_s in self.pins_s if pin_s in time_s)
        return BeatGrid.of(time_s, is_first, confidence, pins_s)
