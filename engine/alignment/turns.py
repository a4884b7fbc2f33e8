"""Where a player may leave the score's own order: by taking or leaving a repeat, or by choosing an ending."""

from collections import defaultdict
from functools import lru_cache

import numpy as np

from engine.arrays import Doubles
from engine.score.score import Score

MOST_PLAYINGS = 8  # of one bar that are linked to each other


@lru_cache(maxsize=2)
def other_ways(score: Score) -> dict[int, tuple[int, ...]]:
    """Return, by bar of the score as played out, the bars that may follow it in place of the next.

    They are what follows its other playings, the nearest ahead first. One past the last bar stands for the end.
    """
    written = [*score.written_bars.tolist(), -1]
    playings, followers = defaultdict(list), defaultdict(set)
    for index, bar in enumerate(written[:-1]):
        playings[bar].append(index)
        followers[bar].add(written[index + 1])
    ways = {}
    for own in (own for bar, own in playings.items() if len(followers[bar]) > 1):
        for place, index in enumerate(own):
            others = own[place + 1 : place + MOST_PLAYINGS] + own[max(place - MOST_PLAYINGS, 0) : place][::-1]
            firsts = {written[other + 1]: other + 1 for other in reversed(others)}
            ways[index] = tuple(to for bar, to in reversed(firsts.items()) if bar != written[index + 1])
    return ways


def turns_s(score: Score) -> Doubles:
    """Return a row of (from_s, to_s) for each of those ways."""
    rows = [(index + 1, to) for index, ways in other_ways(score).items() for to in ways]
    return score.bar_edges_s[np.array(rows, np.int64).reshape(-1, 2)].clip(max=score.seconds)
