"""The order in which bars are played: repeats, endings, da capo, dal segno, coda and fine."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from engine.score.draft import MOST_BEATS, BadScore


@dataclass
class Signs:
    """What stands at one bar. Segnos and codas go by name, since a piece may have several."""

    opens_repeat: bool = False
    plays: int = 0  # how often a repeat that closes here is played; 0 if none does
    repeats_after_jump: bool = False
    opens_ending: frozenset[int] = frozenset()  # the passes on which it is played
    closes_ending: bool = False
    segnos: set[str] = field(default_factory=set)
    codas: set[str] = field(default_factory=set)
    da_capo: bool = False
    dal_segno: str | None = None
    to_coda: str | None = None
    fine: bool = False
    only_on: dict[str, frozenset[int]] = field(default_factory=dict)  # by a jump's name in MusicXML: times through
    is_final: bool = False  # it ends with a final bar line
    opens_movement: bool = False
    opens_trio: bool = False

    @property
    def goes_back(self) -> bool:
        return self.da_capo or self.dal_segno is not None


@dataclass(frozen=True)
class _Ending:
    passes: frozenset[int]
    last_pass: int  # of all the endings that belong together
    last_bar: int


def playing_order(bars: Sequence[Signs]) -> list[int]:
    """Return the bars' indices. After a da capo or dal segno, repeats are left out and last endings are taken."""
    endings, segnos, codas = _endings(bars), _Places(bars, "segnos"), _Places(bars, "codas")
    capos, has_return = _movements(bars)
    order: list[int] = []
    index = repeat_start = 0
    this_pass, jumped_from, jumps_taken = 1, -1, set()
    visits: Counter[int] = Counter()

    def is_due(jump: str, usually: bool) -> bool:
        times = bars[index].only_on.get(jump)
        if times is None:
            return usually
        # A jump back that was due on a pass which the bar's own repeat took is made once the repeat is done.
        is_owed = jump in ("dacapo", "dalsegno") and usually and min(times) < visits[index]
        return is_owed or visits[index] in times

    for _ in range(MOST_BEATS):
        if index >= len(bars):
            return order
        bar, ending, is_return = bars[index], endings.get(index), index <= jumped_from
        if (bar.opens_repeat or bar.opens_movement) and index > repeat_start:
            repeat_start, this_pass = index, 1
        plays_repeats = not is_return or bar.repeats_after_jump or this_pass > 1
        is_last_time = is_return or (this_pass > 1 and not has_return[index])
        target = None
        if not ending or (this_pass if plays_repeats else ending.last_pass) in ending.passes:
            order.append(index)
            visits[index] += 1
            if bar.to_coda is not None and is_due("tocoda", is_last_time) and (coda := codas.after(index, bar.to_coda)):
                target, jumped_from = coda, -1
            elif plays_repeats and bar.plays and this_pass < max(bar.plays, ending.last_pass if ending else 0):
                index, this_pass = repeat_start, this_pass + 1
                continue
            elif is_return and bar.fine and is_due("fine", True):
                target, jumped_from = jumped_from + 1, -1  # on to the next movement, if there is one
            elif is_due("dacapo" if bar.da_capo else "dalsegno", index not in jumps_taken):
                segno = None if bar.dal_segno is None else segnos.up_to(index, bar.dal_segno)
                if segno is not None or bar.da_capo:
                    jumps_taken.add(index)
                    target, jumped_from = capos[index] if segno is None else segno, index
        if target is not None or (index == ending.last_bar if ending else bar.plays):
            repeat_start, this_pass = index + 1 if target is None else target, 1
        index = index + 1 if target is None else target
    raise BadScore(f"has more than {MOST_BEATS:,} bars with its repeats, the limit for a score")


def ending_numbers(bars: Sequence[Signs]) -> dict[int, int]:
    """Return the number on the bracket over each bar that has one."""
    return {index: min(ending.passes) for index, ending in _endings(bars).items()}


class _Places:
    """Where the segnos or the codas stand. One with the right name comes before a nearer one."""

    def __init__(self, bars: Sequence[Signs], kind: str) -> None:
        self._named: dict[str | None, list[int]] = defaultdict(list)
        for index, bar in enumerate(bars):
            for name in (*names, None) if (names := getattr(bar, kind)) else ():
                self._named[name].append(index)

    def up_to(self, index: int, name: str) -> int | None:
        lists = self._named[name], self._named[None]
        return next((places[count - 1] for places in lists if (count := bisect_right(places, index))), None)

    def after(self, index: int, name: str) -> int | None:
        lists = self._named[name], self._named[None]
        return next((places[count] for places in lists if (count := bisect_right(places, index)) < len(places)), None)


def _movements(bars: Sequence[Signs]) -> tuple[list[int], list[bool]]:
    """Return, for each bar, where a da capo goes from it, and whether its movement has a da capo or dal segno.

    A trio may be numbered afresh, but belongs to its minuet, whose "Fine" is still waiting for a jump.
    """
    starts = [0, *(index for index, bar in enumerate(bars) if bar.opens_movement and index)]
    movements: list[list[int]] = []
    is_waiting = False
    for start, stop in zip(starts, [*starts[1:], len(bars)], strict=True):
        has_fine = any(bar.fine for bar in bars[start:stop])
        if movements and not has_fine and (is_waiting or bars[start].opens_trio):
            movements[-1][1] = stop
        else:
            movements.append([start, stop])
        is_waiting = has_fine and not any(bar.goes_back for bar in bars[start:stop])
    capos: list[int] = []
    has_return: list[bool] = []
    for start, stop in movements:
        capos += [start] * (stop - start)
        has_return += [any(bar.goes_back for bar in bars[start:stop])] * (stop - start)
    return capos, has_return


def _endings(bars: Sequence[Signs]) -> dict[int, _Ending]:
    """Find each bar's ending. One reaches to the next of its group, however short its bracket is drawn."""
    groups: list[list[int]] = []
    for index, bar in enumerate(bars):
        if bar.opens_ending:
            if groups and 1 not in bar.opens_ending and bar.opens_ending != bars[groups[-1][-1]].opens_ending:
                groups[-1].append(index)
            else:
                groups.append([index])
    endings: dict[int, _Ending] = {}
    for group, limit in zip(groups, [*(group[0] for group in groups[1:]), len(bars)], strict=False):
        closes = (index for index in range(group[-1], limit) if bars[index].closes_ending)
        last_bar = next(closes, group[-1])
        # The last ending may be where the next repeat opens.
        last_bar = next((index - 1 for index in range(group[-1], last_bar + 1) if bars[index].opens_repeat), last_bar)
        last_pass = max(max(bars[index].opens_ending) for index in group)
        if not any(bar.plays for bar in bars[group[0] : last_bar + 1]):
            continue  # brackets with no repeat sign: play every bar
        for first, stop in zip(group, [*group[1:], last_bar + 1], strict=True):
            endings |= dict.fromkeys(range(first, stop), _Ending(bars[first].opens_ending, last_pass, last_bar))
    return endings
