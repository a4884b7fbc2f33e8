"""The form as it is played, in sections between the score's repeat signs, and the ways in which it could differ."""

from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from engine.alignment.alignment import SAME_TIME_S, Alignment, PlayedBar, bar_playings
from engine.alignment.turns import other_ways
from engine.score.score import Bar, Score

ORDINALS = ("first", "second", "third", "fourth")
MOST_BARS_TO_REJOIN = 2000


@dataclass(frozen=True)
class Detour:
    """Bars `first` to `stop - 1` of those played give way to these, which are indices into the score's bars."""

    title: str
    first: int
    stop: int
    bars: tuple[int, ...]


@dataclass(frozen=True)
class FormSection:
    title: str  # such as "Bars 1 to 8, again"
    start_s: float
    end_s: float
    detours: tuple[Detour, ...]


def form_of(score: Score, alignment: Alignment) -> tuple[FormSection, ...]:
    playings = bar_playings(score, alignment)
    if not playings:
        return ()
    order = [playing.index for playing in playings]
    written, opening = score.written_bars, _opening_bars(score)
    edges = [
        place
        for place, (before, index) in enumerate(pairwise(order), 1)
        if written[index] in opening or written[index] - written[before] not in (0, 1)
    ]
    sections, seen = [], set()
    for first, stop in pairwise([0, *edges, len(order)]):
        bars = score.bars[order[first]], score.bars[order[stop - 1]]
        title = bars_named(*bars) + (f", {ending_named(bars[0])}" if bars[0].ending else "")
        title += ", again" * (written[order[first]] in seen)
        seen.update(written[order[first:stop]].tolist())
        detours = (*_turnings(score, order, stop), *_other_endings(score, order, first, stop))
        sections.append(FormSection(title, playings[first].bar.start_s, playings[stop - 1].end_s, detours))
    return tuple(sections)


def bars_named(first: Bar, last: Bar) -> str:
    return f"Bar {first.name}" if first.name == last.name else f"Bars {first.name} to {last.name}"


def ending_named(bar: Bar) -> str:
    return f"the {ORDINALS[bar.ending - 1]} ending" if 0 < bar.ending <= len(ORDINALS) else f"ending {bar.ending}"


def bar_called(score: Score, name: str, near: int) -> int | None:
    """Return the bar with this printed name that lies nearest after bar `near`, or else before it."""
    wanted = name.strip().casefold()
    found = [index for index, bar in enumerate(score.bars) if bar.name.casefold() == wanted]
    return min(found, key=lambda index: (index < near - 1, abs(index - near)), default=None)


def bars_until_rejoining(score: Score, playings: list[PlayedBar], index: int, audio_s: float, until_s: float) -> Detour:
    """Follow the score from a bar that is played at this time, until it meets what was found to come later.

    The meeting must leave the bars between about the right time. With none, they fill the time up to `until_s`.
    """
    edges_s, written = score.bar_edges_s, score.written_bars
    starts_s = np.array([playing.bar.start_s for playing in playings])
    first = int(np.searchsorted(starts_s, audio_s))
    lengths_s = np.array([(own.end_s - own.bar.start_s, np.diff(edges_s[own.index :][:2])[0]) for own in playings])
    pace = float(np.median(lengths_s[:, 0] / np.maximum(lengths_s[:, 1], SAME_TIME_S)))
    ahead = np.arange(index + 1, min(index + MOST_BARS_TO_REJOIN, len(written)))
    for stop in range(first, min(first + MOST_BARS_TO_REJOIN, len(playings))):
        for meeting in ahead[written[ahead] == written[playings[stop].index]].tolist():
            if 0.7 < (starts_s[stop] - audio_s) / max(pace * (edges_s[meeting] - edges_s[index]), SAME_TIME_S) < 1.4:
                return Detour("", first, stop, tuple(range(index, meeting)))
    reached = int(abs(edges_s[index + 1 :] - edges_s[index] - (until_s - audio_s) / pace).argmin())
    return Detour("", first, int(np.searchsorted(starts_s, until_s)), tuple(range(index, index + 1 + reached)))


def _opening_bars(score: Score) -> set[int]:
    """The written bars at which a repeat, an ending or what follows them begins."""
    written = score.written_bars.tolist()
    jumps = [(before, after) for before, after in pairwise(written) if after != before + 1]
    changes = [after.written for before, after in pairwise(score.bars) if before.ending != after.ending]
    return {bar for before, after in jumps for bar in (before + 1, after)} | {bar for bar in changes if bar is not None}


def _turnings(score: Score, order: list[int], stop: int) -> list[Detour]:
    """What else could come after the first `stop` bars that are played."""
    written, last = [*score.written_bars.tolist(), -1], order[stop - 1]
    taken = written[order[stop]] if stop < len(order) else -1
    detours = []
    for to in (last + 1, *other_ways(score).get(last, ())) if last in other_ways(score) else ():
        if written[to] != taken:
            meeting, rejoined = _rejoining(written, order, stop, to)
            detours.append(Detour(_turning_title(score, last, to), stop, rejoined, tuple(range(to, meeting))))
    return detours


def _rejoining(written: list[int], order: list[int], stop: int, to: int) -> tuple[int, int]:
    """Return the nearest meeting of the score, followed from bar `to`, with the bars played from `stop` on."""
    later = {written[index]: place for place, index in reversed(list(enumerate(order[stop:], stop)))}
    if not later:  # the recording ended here, so the score is followed just to its next turning
        return next(
            (index + 1 for index in range(to, len(written) - 1) if written[index] >= written[order[-1]]), to
        ), stop
    later[-1] = len(order)
    meetings = [(index, later[written[index]]) for index in range(to, len(written)) if written[index] in later]
    return min(meetings, key=sum)


def _turning_title(score: Score, last: int, to: int) -> str:
    if to == len(score.bars):
        return "Leave the repeat, and end here"
    bar, step = score.bars[to], score.written_bars[to] - score.written_bars[last]
    if step <= 0:
        return f"Take the repeat from bar {bar.name}"
    if bar.ending and step == 1:
        return f"Take {ending_named(bar)} and the repeat"
    return f"Leave the repeat, and go on to {ending_named(bar) if bar.ending else f'bar {bar.name}'}"


def _other_endings(score: Score, order: list[int], first: int, stop: int) -> list[Detour]:
    own, written = order[first], score.written_bars
    if not (score.bars[own].ending and own):
        return []
    detours = []
    for to in other_ways(score).get(own - 1, ()):
        if to < len(score.bars) and (bar := score.bars[to]).ending:
            steps = groupby(range(to, len(written)), lambda index: (written[index] - index, score.bars[index].ending))
            detours.append(Detour(f"Play {ending_named(bar)} in its place", first, stop, tuple(next(steps)[1])))
    return detours
