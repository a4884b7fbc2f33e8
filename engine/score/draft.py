"""A score as it is being read, counted in quarter notes, and the limits that it must keep."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Doubles, spans
from engine.errors import SeccoError
from engine.score.events import ALL_PARTS, Events, Row
from engine.score.instruments import with_distinct_names
from engine.score.score import LATEST_S, Bar, Notes, Part, Score, Source

LARGEST_MB = 50
MOST_NOTES = 200_000
MOST_BEATS = 400_000
MOST_EVENTS = 1_000_000  # of controllers and lyrics; any more are left out
LONGEST_HOURS = 3
PLAIN_QUARTER_S = 0.5
INSTANT_NOTE_S = 0.01  # for a note that ends as it starts, as drum machines write them
NOTES_AT_ONCE = 4096  # turning a list into an array holds Python's lock throughout
NEARLY = 1e-6  # quarter notes: more than any rounding, less than any rhythm


class BadScore(SeccoError):
    """Why a score is refused, in words that follow its file's name."""


def check_note_count(count: int) -> None:
    if count > MOST_NOTES:
        raise BadScore(f"has more than {MOST_NOTES:,} notes, the limit for a score")


def accumulate(rates: Mapping[float, float], first_rate: float, positions: ArrayLike) -> Doubles:
    """Return the integral, from 0 to each position, of a rate that changes in steps: seconds, given a tempo."""
    changes, steps = np.array(sorted({0.0: first_rate, **rates}.items())).T
    totals = np.concatenate([[0], np.cumsum(np.diff(changes) * steps[:-1])])
    at = np.asarray(positions, float)
    latest = np.maximum(np.searchsorted(changes, at, "right") - 1, 0)
    return totals[latest] + (at - changes[latest]) * steps[latest]


@dataclass
class Draft:
    name: str
    parts: list[Part] = field(default_factory=list)
    notes: list[list[float]] = field(default_factory=list)  # the columns of `Notes`, or the first six
    events: list[Row] = field(default_factory=list)
    source: Source | None = None
    quarter_s: dict[float, float] = field(default_factory=dict)  # how long a quarter note lasts from each position
    _bars: list[tuple[float, int, dict[str, Any]]] = field(default_factory=list)  # start, count of beats, other fields
    _beats: list[float] = field(default_factory=list)

    def add_bar(
        self, number: int, start: float, length: float, beat_unit: int, *, lacks: float = 0, **facts: Any
    ) -> None:
        """Add the next bar. An upbeat `lacks` some quarter notes, and its beats are counted back from its end."""
        beat = 4 / beat_unit
        first = (length + NEARLY) % beat - NEARLY if lacks else 0
        count = math.ceil((length - first - NEARLY) / beat)
        if max(len(self._beats) + count, len(self._bars)) > MOST_BEATS:
            raise BadScore(f"has more than {MOST_BEATS:,} beats, the limit for a score")
        self._bars.append((start, count, dict(facts, number=number, beat_unit=beat_unit, lacks=lacks / beat)))
        self._beats += [start + (first if first > NEARLY else 0) + index * beat for index in range(count)]

    def check_limits(self) -> None:
        if not self.notes:
            raise BadScore("has no notes")
        check_note_count(len(self.notes))
        self.check_length(max(note[1] for note in self.notes))

    def check_length(self, end: float) -> None:
        hours = self._seconds([end])[0] / 3600
        if not hours <= LONGEST_HOURS:
            shown = max(hours, LONGEST_HOURS + 0.01)  # or a length just past the limit would read as the limit
            raise BadScore(f"lasts {shown:.3g} hours; the limit for a score is {LONGEST_HOURS} hours")

    def finish(self) -> Score:
        self.check_limits()
        rows = [np.array(self.notes[first:last], float) for first, last in spans(len(self.notes), NOTES_AT_ONCE)]
        start, end, midi_pitch, velocity, part, *others = np.concatenate(rows).T
        start_s, end_s = self._seconds(start), self._seconds(end)
        end_s = np.where(end_s > start_s, end_s, start_s + INSTANT_NOTE_S)
        sounding, part = np.unique(part.astype(np.int64), return_inverse=True)
        mean_pitches = np.bincount(part, midi_pitch) / np.bincount(part)
        parts = with_distinct_names([self.parts[index] for index in sounding], mean_pitches.tolist())
        notes = Notes(
            start_s, end_s, midi_pitch, velocity.astype(np.int64), part, *(own.astype(np.int64) for own in others)
        )
        notes = notes[np.lexsort((part, midi_pitch, end_s, start_s))]
        return Score(self.name, parts, notes, self._timed_bars(), self._timed_events(sounding.tolist()), self.source)

    def _timed_events(self, sounding: list[int]) -> Events:
        """Words that stand in a part with no notes belong to the whole score."""
        numbers, rows = {old: new for new, old in enumerate(sounding)}, self.events[:MOST_EVENTS]
        times_s = self._seconds([row[0] for row in rows]).clip(0, LATEST_S).tolist()
        return Events.of(
            (at_s, numbers.get(part, ALL_PARTS), kind, data)
            for at_s, (_, part, kind, data) in zip(times_s, rows, strict=True)
            if part in numbers or kind < 0x80
        )

    def _seconds(self, positions: ArrayLike) -> Doubles:
        # Rounded, so that notes which start together by different sums of tuplets have one start.
        return accumulate(self.quarter_s, PLAIN_QUARTER_S, positions).round(7)

    def _timed_bars(self) -> tuple[Bar, ...]:
        beats_s = iter(self._seconds(self._beats).clip(max=LATEST_S).tolist())
        starts_s = self._seconds([bar[0] for bar in self._bars]).clip(max=LATEST_S).tolist()  # rests may go on
        return tuple(
            Bar(start_s=start_s, beats_s=tuple(next(beats_s) for _ in range(count)), **facts)
            for (_, count, facts), start_s in zip(self._bars, starts_s, strict=True)
        )
