"""The order in which bars are played: repeats, endings, da capo, dal segno, coda and fine."""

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


@dataclass(frozen=True)
class _Ending:
    passes: frozenset[int]
    last_pass: int  # of all the endings that belong together
    last_bar: int


def playing_order(bars: Sequence[Signs]) -> list[int]:
    """Return the bars' indices. After a da capo or dal segno, repeats are left out and last endings are taken."""
    endings, segnos, codas = _endings(bars), _places(bars, "segnos"), _places(bars, "codas")
    order: list[int] = []
    index = repeat_start = 0
    this_pass, jumped_from, jumps_taken = 1, -1, set()
    for _ in range(MOST_BEATS):
        if index >= len(bars):
            return order
        bar, ending, is_return = bars[index], endings.get(index), index <= jumped_from
        if bar.opens_repeat and index > repeat_start:
            repeat_start, this_pass = index, 1
        plays_repeats = not is_return or bar.repeats_after_jump or this_pass > 1
        target = None
        if not ending or (this_pass if plays_repeats else ending.last_pass) in ending.passes:
            order.append(index)
            if is_return and bar.to_coda is not None and (coda := _coda_after(index, bar.to_coda, codas)):
                target, jumped_from = coda, -1
            elif plays_repeats and bar.plays and this_pass < max(bar.plays, ending.last_pass if ending else 0):
                index, this_pass = repeat_start, this_pass + 1
                continue
            elif is_return and bar.fine:
                target, jumped_from = jumped_from + 1, -1  # on to the next movement, if there is one
            elif index not in jumps_taken and (back := _return_from(index, bar, segnos)) is not None:
                jumps_taken.add(index)
                target, jumped_from = back, index
        if target is not None or (index == ending.last_bar if ending else bar.plays):
            repeat_start, this_pass = index + 1 if target is None else target, 1
        index = index + 1 if target is None else target
    raise BadScore(f"has more than {MOST_BEATS:,} bars with its repeats, the limit for a score")


def _places(bars: Sequence[Signs], kind: str) -> list[tuple[int, set[str]]]:
    return [(index, names) for index, bar in enumerate(bars) if (names := getattr(bar, kind))]


def _return_from(index: int, bar: Signs, segnos: list[tuple[int, set[str]]]) -> int | None:
    if bar.dal_segno is not None:
        earlier = [(bar.dal_segno in names, place) for place, names in segnos if place <= index]
        if earlier:
            return max(earlier)[1]
    return 0 if bar.da_capo else None


def _coda_after(index: int, name: str, codas: list[tuple[int, set[str]]]) -> int | None:
    later = [(name not in names, place) for place, names in codas if place > index]
    return min(later)[1] if later else None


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
