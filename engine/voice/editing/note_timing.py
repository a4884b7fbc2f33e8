"""Moving notes and their ends in time. The notes beside them give way.

Edges are numbered in order: note `n` starts at edge `2 n` and ends at edge `2 n + 1`.
"""

from collections.abc import Collection
from dataclasses import replace
from typing import Literal

import numpy as np

from engine.arrays import Doubles, Flags
from engine.voice.editing.time_map import TimeMap
from engine.voice.expression import LONGEST_DELAY_S
from engine.voice.melody import STEP_S, Melody

Ends = Literal["both", "start", "end"]

JOINED_S = 0.2  # a shorter gap is a consonant, which keeps its length; a longer one is a rest, which gives
LEAD_IN_S, TRAIL_S = 0.16, 0.06  # of a rest: the consonants before a note and after it, which travel with it
ATTACK_S = 0.04  # each end of a note keeps its own speed for this long
SHORTEST_S, SHORTEST_SHARE = 0.05, 0.2  # a note is squeezed no further than the longer of these
TOUCHING_S = 0.03  # a gap this short cannot open
GIVE_S = 0.1  # a rest stretches over this, and half as much again as the note moves


def sung_edges_s(melody: Melody) -> Doubles:
    return np.array([(note.start_s, note.end_s) for note in melody.notes], float).ravel()


def delays_s(melody: Melody) -> Doubles:
    """Return how much later than it was sung each edge is heard.

    The notes' own numbers are brought into order, since a correction of the analysis can leave them at odds.
    """
    delays = np.array([(note.edit.start_delay_s, note.edit.end_delay_s) for note in melody.notes], float).ravel()
    if not delays.any():
        return delays
    sung_s = sung_edges_s(melody)
    ends = 1 + 2 * np.flatnonzero(np.diff(sung_s)[1::2] < TOUCHING_S)
    delays[ends] = delays[ends + 1] = delays[ends + (np.abs(delays[ends + 1]) > np.abs(delays[ends]))]
    delays = np.maximum(delays, -sung_s)
    slack_s = sung_s + delays - np.append(0, np.cumsum(np.minimum(np.diff(sung_s), TOUCHING_S)))
    return delays + (np.maximum.accumulate(slack_s) - slack_s).round(6)


def heard_edges_s(melody: Melody) -> Doubles:
    return sung_edges_s(melody) + delays_s(melody)


def move_notes(melody: Melody, chosen: Collection[int], seconds: float, ends: Ends = "both") -> Melody:
    """Move the notes, or one end of each, by these seconds or as far as their neighbours can give way."""
    edges = _Edges(melody)
    sides = {"both": (0, 1), "start": (0,), "end": (1,)}[ends]
    edges.move([2 * index + side for index in chosen for side in sides], seconds)
    return edges.melody()


def correct_timing(melody: Melody, chosen: Collection[int], grid_s: Doubles, strength: float = 1.0) -> Melody:
    """Move each note's start this share of the way to the nearest line of the grid.

    Of several notes that are nearest to one line, such as those of a quick run, only the closest goes there.
    """
    edges, closest = _Edges(melody), dict[float, int]()
    starts_s = edges.heard_s[::2].copy()
    lines_s = nearest_lines_s(grid_s, starts_s)
    for index in sorted(chosen, key=lambda index: -abs(lines_s[index] - starts_s[index])):
        closest[lines_s[index]] = index
    in_order = sorted(closest.values())
    for index in (*in_order, *reversed(in_order)):  # the second pass is for a note that its neighbour was blocking
        wanted_s = starts_s[index] + strength * (lines_s[index] - starts_s[index])
        moving = [2 * index] if edges.is_joined(index) else [2 * index, 2 * index + 1]
        edges.move(moving, wanted_s - edges.heard_s[2 * index])
    return edges.melody()


def restore_timing(melody: Melody, chosen: Collection[int]) -> Melody:
    """Put the notes back at the times when they were sung."""
    if not melody.is_retimed:
        return melody
    edges = _Edges(melody)
    held = edges.with_joined([2 * index + side for index in chosen for side in (0, 1)])
    edges.place(held, edges.sung_s)
    return edges.melody()


def free_after_s(melody: Melody, index: int) -> float:
    """Return how much longer a note can get before it meets the consonants of the next."""
    heard_s = np.append(heard_edges_s(melody), len(melody.contour) * STEP_S + JOINED_S)
    return max(float(heard_s[2 * index + 2] - heard_s[2 * index + 1]) - JOINED_S, 0.0)


def beat_grid_s(beats_s: Doubles, parts: int) -> Doubles:
    """Return the beats, with each divided into equal parts."""
    return np.interp(np.arange((len(beats_s) - 1) * parts + 1) / parts, np.arange(len(beats_s)), beats_s)


def nearest_lines_s(grid_s: Doubles, time_s: Doubles) -> Doubles:
    """A time that lies well outside the grid, as in a free introduction, has no line and stays."""
    if len(grid_s) < 2:
        return time_s
    lines_s = grid_s[np.searchsorted((grid_s[1:] + grid_s[:-1]) / 2, time_s)]
    return np.where(np.abs(lines_s - time_s) <= np.median(np.diff(grid_s)), lines_s, time_s)


def time_map_of(melody: Melody) -> TimeMap:
    """Return when each moment of the voice is heard. Vowels and rests stretch, and what lies between them does not."""
    sung_s, delays, knots = sung_edges_s(melody), delays_s(melody), list[tuple[float, float]]()
    margin_s = 4 * LONGEST_DELAY_S  # stands for the rests before the first note and after the last
    sung_s = np.concatenate([sung_s[:1] - margin_s, sung_s, sung_s[-1:] + margin_s])
    delays = np.pad(delays, 1) if len(delays) else delays
    for edge in np.flatnonzero((delays[:-1] != 0) | (delays[1:] != 0)).tolist():
        (from_s, to_s), (early_s, late_s) = sung_s[edge : edge + 2].tolist(), delays[edge : edge + 2].tolist()
        inner = _note_knots if edge % 2 else _gap_knots
        knots += [(from_s, early_s), *inner(from_s, to_s, early_s, late_s), (to_s, late_s)]
    from_s_, delay_s = np.array(knots).reshape(-1, 2).T
    kept = np.diff(from_s_, prepend=-np.inf) > 1e-5
    return TimeMap(from_s_[kept], from_s_[kept] + delay_s[kept])


def _note_knots(start_s: float, end_s: float, early_s: float, late_s: float) -> list[tuple[float, float]]:
    attack_s = min(ATTACK_S, (end_s - start_s + min(late_s - early_s, 0)) / 4)
    return [(start_s + attack_s, early_s), (end_s - attack_s, late_s)]


def _gap_knots(start_s: float, end_s: float, early_s: float, late_s: float) -> list[tuple[float, float]]:
    """In a long rest only the part beside a moved note gives."""
    shorter_s = end_s - start_s + min(late_s - early_s, 0)
    start_s, end_s = start_s + min(TRAIL_S, 0.25 * shorter_s), end_s - min(LEAD_IN_S, 0.7 * shorter_s)
    still_s = start_s + GIVE_S + 1.5 * abs(early_s), end_s - GIVE_S - 1.5 * abs(late_s)
    middle = [(time_s, 0.0) for time_s in still_s] if still_s[0] < still_s[1] else []
    return [(start_s, early_s), *middle, (end_s, late_s)]


class _Edges:
    """The times at which a melody's edges are heard, while they are being moved."""

    def __init__(self, melody: Melody) -> None:
        self._melody, self.sung_s = melody, sung_edges_s(melody)
        self.heard_s = self.sung_s + delays_s(melody)
        spans_s = np.diff(self.sung_s)
        least_s = np.full(len(spans_s), JOINED_S)
        least_s[::2] = np.maximum(SHORTEST_S, SHORTEST_SHARE * spans_s[::2])
        self._least_s = np.minimum(least_s, np.minimum(spans_s, np.diff(self.heard_s)))
        self._joined_ends = 1 + 2 * np.flatnonzero(spans_s[1::2] <= JOINED_S)

    def is_joined(self, index: int) -> bool:
        """Whether the next note follows this one without a rest."""
        return 2 * index + 1 in self._joined_ends

    def with_joined(self, edges: list[int]) -> Flags:
        flags, ends = np.zeros(len(self.sung_s), bool), self._joined_ends
        flags[edges] = True
        flags[ends] = flags[ends + 1] = flags[ends] | flags[ends + 1]
        return flags

    def move(self, edges: list[int], seconds: float) -> None:
        if not edges or abs(seconds) < 1e-6:
            return
        moving, way = self.with_joined(edges), 1 if seconds > 0 else -1
        # Seen in the direction of the move, which makes the two directions one case.
        ahead, slack_s = moving[::way], (np.diff(self.heard_s) - self._least_s)[::way]
        wall_s = len(self._melody.contour) * STEP_S - self.heard_s[-1] if way > 0 else self.heard_s[0]
        slack_s = np.append(slack_s, max(wall_s, 0))
        fronts = np.flatnonzero(ahead & ~np.append(ahead[1:], False))
        crosses_rest = (fronts % 2 == 1) & (fronts + 1 < len(ahead))  # and may then shorten the note beyond it
        room_s = slack_s[fronts] + crosses_rest * slack_s.take(fronts + 1, mode="clip")
        left_s = LONGEST_DELAY_S - (way * (self.heard_s - self.sung_s))[moving].max()
        self.place(moving, self.heard_s + way * max(min(abs(seconds), room_s.min(), left_s), 0))

    def place(self, held: Flags, at_s: Doubles) -> None:
        """Put these edges at these times, and push any other out of their way."""
        packed_s = np.append(0, np.cumsum(self._least_s))
        earliest_s = np.maximum.accumulate(np.where(held, at_s - packed_s, -np.inf)) + packed_s
        latest_s = np.minimum.accumulate(np.where(held, at_s - packed_s, np.inf)[::-1])[::-1] + packed_s
        self.heard_s = np.where(held, at_s, np.minimum(np.maximum(self.heard_s, earliest_s), latest_s))

    def melody(self) -> Melody:
        delays = (self.heard_s - self.sung_s).round(5).reshape(-1, 2).tolist()
        notes = tuple(
            note
            if (note.edit.start_delay_s, note.edit.end_delay_s) == (early_s, late_s)
            else replace(note, edit=note.edit.adjusted(start_delay_s=early_s, end_delay_s=late_s))
            for note, (early_s, late_s) in zip(self._melody.notes, delays, strict=True)
        )
        return replace(self._melody, notes=notes)
