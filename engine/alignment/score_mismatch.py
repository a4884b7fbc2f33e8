"""Rejecting a score of another piece. Some stretch of any music matches by chance, so the whole match is tested."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from engine.alignment.alignment import Passage, WrongScore
from engine.alignment.review import DOUBTFUL_BELOW
from engine.arrays import Ints

if TYPE_CHECKING:  # it brings numba, and the window reads ANOTHER_PIECE as it starts
    from engine.alignment.coarse_path import CoarsePath

ANOTHER_PIECE = "The score does not match the recording. It seems to be of another piece."
SHORTEST_RUN_S = 1.0
LUCK, MOST_LUCK_OF_WHOLE = 0.9, 0.3  # a run's match owes up to LUCK over the root of its seconds to chance
LEAST_MERIT, SURE_MERIT = 0.28, 0.42  # between them, the fine pass decides
MOST_DOUBTFUL = 0.3
LEAST_SHARE_OF_BEST = 0.6  # once one run has merit, the others need only this share of its match


def believable_runs(route: CoarsePath) -> list[Ints]:
    runs = [run for run in route.runs() if len(run) * route.grid.step_s >= SHORTEST_RUN_S]
    best = max(runs, key=lambda run: _merit(route, run), default=None)
    if best is None or _merit(route, best) < LEAST_MERIT:
        return []
    return [run for run in runs if route.match(run) >= LEAST_SHARE_OF_BEST * route.match(best)]


def check_belief(route: CoarsePath, runs: list[Ints], passages: list[Passage]) -> None:
    """Dense music in a church matches no better than a lucky wrong score, but its onsets are found."""
    doubtful = np.concatenate([passage.confidence for passage in passages]) < DOUBTFUL_BELOW
    if max(_merit(route, run) for run in runs) < SURE_MERIT and doubtful.mean() > MOST_DOUBTFUL:
        raise WrongScore(ANOTHER_PIECE)


def _merit(route: CoarsePath, run: Ints) -> float:
    """Return the run's match, less what luck could give. Most of a recording cannot have been picked by luck."""
    luck = LUCK / float(np.sqrt(len(run) * route.grid.step_s))
    return route.match(run) - (min(luck, MOST_LUCK_OF_WHOLE) if 2 * len(run) > len(route.cells) else luck)
