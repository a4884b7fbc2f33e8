"""The best path through a row of states, shared by pitch tracking, note finding and alignment."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Doubles, Floats, Ints
from engine.dsp.kernel import kernel

REST = -1
"""The state beside the row, which stands for no music. It scores 0 in every frame."""


@dataclass(frozen=True, eq=False)
class Moves:
    """What a path pays between two frames. It takes the cheapest way, so no transition matrix is needed."""

    steps: tuple[float, ...] = (0.0,)  # to advance by 0, 1, 2... states
    per_state: float = math.inf  # to slide either way, for each state passed
    jump: float = math.inf  # to go anywhere
    from_rest: Doubles | None = None  # to enter each state from REST
    to_rest: Doubles | None = None
    links: Doubles | None = None  # rows of (from, to, cost): other moves between two states


def viterbi(
    scores: Floats, moves: Moves, *, start: Doubles | None = None, end: Doubles | None = None
) -> tuple[Ints, float]:
    """Return the state at each frame of the path with the highest total, and that total.

    `scores` is (frames, states). `start` and `end` are added to each state in the first and the last frame. Where
    `moves` has a rest, the path begins and ends there.
    """
    if not len(scores):
        return np.zeros(0, np.int64), 0.0
    free, barred = np.zeros(scores.shape[1]), np.full(scores.shape[1], np.inf)
    from_rest = barred if moves.from_rest is None else moves.from_rest
    to_rest = barred if moves.to_rest is None else moves.to_rest
    has_rest = moves.from_rest is not None
    return _decode(
        np.ascontiguousarray(scores, np.float32),
        np.array(moves.steps, np.float64),
        float(moves.per_state),
        float(moves.jump),
        from_rest,
        to_rest,
        np.zeros((0, 3)) if moves.links is None else np.ascontiguousarray(moves.links, np.float64),
        start if start is not None else -from_rest if has_rest else free,
        end if end is not None else -to_rest if has_rest else free,
        0.0 if has_rest else -np.inf,
    )


@kernel
def _decode(
    scores: Floats,
    steps: Doubles,
    per_state: float,
    jump: float,
    from_rest: Doubles,
    to_rest: Doubles,
    links: Doubles,
    start: Doubles,
    end: Doubles,
    resting: float,
) -> tuple[Ints, float]:
    frames, states = scores.shape
    came_from = np.empty((frames, states + 1), np.int32)  # the last column, index -1, is the rest's
    best, reached = np.empty(states), np.empty(states)
    for state in range(states):
        best[state] = start[state] + scores[0, state]
    for frame in range(1, frames):
        source = came_from[frame]
        top = _highest(best)
        for state in range(states):
            total, origin = best[top] - jump, top
            if resting - from_rest[state] > total:
                total, origin = resting - from_rest[state], REST
            for step in range(min(len(steps), state + 1)):
                if best[state - step] - steps[step] > total:
                    total, origin = best[state - step] - steps[step], state - step
            reached[state], source[state] = total, origin
        for link in range(len(links)):
            origin, state = int(links[link, 0]), int(links[link, 1])
            if best[origin] - links[link, 2] > reached[state]:
                reached[state], source[state] = best[origin] - links[link, 2], origin
        if per_state < np.inf:
            for first, stop, direction in ((0, states, 1), (states - 1, -1, -1)):
                carried, origin = -np.inf, first
                for state in range(first, stop, direction):
                    if carried > reached[state]:
                        reached[state], source[state] = carried, origin
                    if best[state] >= carried:
                        carried, origin = best[state], state
                    carried -= per_state
        source[REST] = REST
        for state in range(states):
            if best[state] - to_rest[state] > resting:
                resting, source[REST] = best[state] - to_rest[state], state
            best[state] = reached[state] + scores[frame, state]
    for state in range(states):
        best[state] += end[state]
    last = _highest(best)
    total = best[last]
    path = np.empty(frames, np.int64)
    path[-1] = REST if resting > total else last
    for frame in range(frames - 1, 0, -1):
        path[frame - 1] = came_from[frame, path[frame]]
    return path, max(total, resting)


@kernel
def _highest(values: Doubles) -> int:
    top, highest = 0, values[0]
    for place in range(1, len(values)):
        if values[place] > highest:
            top, highest = place, values[place]
    return top
