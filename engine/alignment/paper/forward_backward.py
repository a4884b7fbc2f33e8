"""Forward-backward on a left-to-right chain whose first and last states may be skipped (Eq 32 and 34 to 37)."""

import math

import numpy as np

from engine.arrays import Doubles, Floats, spans
from engine.dsp.kernel import kernel
from engine.progress import Progress

CELLS_AT_A_TIME = 2_000_000
NEVER = -1e30
STAY, MOVE = 0, 1


def occupancies(emissions: Floats, transitions: Doubles, progress: Progress) -> tuple[Floats, Doubles, float]:
    """Return each frame's share in each state, the expected (stays, moves) of each state, and the log evidence.

    `emissions` is (frames, states) and `transitions` is (states, 2), both as logs. They need not be normalised.
    """
    frames, states = emissions.shape
    shares = np.empty_like(emissions)
    pieces = spans(frames, CELLS_AT_A_TIME // states + 1)
    message = np.where(np.arange(states) < 2, 0, NEVER)
    evidence = 0.0
    for start, stop in pieces:
        progress(0.5 * start / frames)
        evidence += _forward(emissions[start:stop], transitions, message, shares[start:stop])
    evidence += np.logaddexp(*shares[-1, -2:].astype(float))
    message = np.where(np.arange(states) >= states - 2, 0, NEVER)
    for start, stop in reversed(pieces):
        progress(1 - 0.5 * stop / frames)
        _backward(emissions[start:stop], transitions, message, shares[start:stop])
    # No state is entered twice, so the pairs of Eq 37 follow from which states are visited and where the chain ends.
    visits = np.ones(states)
    visits[0], visits[-1] = shares[0, 0], shares[-1, -1]
    counts = np.column_stack([shares.sum(axis=0, dtype=float) - visits, visits - shares[-1]])
    return shares, counts.clip(0), float(evidence)


@kernel
def _forward(emissions: Floats, transitions: Doubles, message: Doubles, table: Floats) -> float:
    """Fill the table with log alpha, less each frame's largest. Return the sum of those."""
    removed = 0.0
    for frame in range(len(emissions)):
        alpha = message + emissions[frame]
        top = alpha.max()
        alpha -= top
        removed += top
        table[frame] = alpha
        message[0] = alpha[0] + transitions[0, STAY]
        for state in range(1, len(alpha)):
            message[state] = _log_sum(
                alpha[state] + transitions[state, STAY], alpha[state - 1] + transitions[state - 1, MOVE]
            )
    return removed


@kernel
def _backward(emissions: Floats, transitions: Doubles, message: Doubles, table: Floats) -> None:
    """Turn the table from log alpha into shares."""
    for frame in range(len(emissions) - 1, -1, -1):
        total = table[frame] + message
        total -= total.max()
        for state in range(len(total)):
            total[state] = math.exp(total[state]) if total[state] > -40 else 0.0
        table[frame] = total / total.sum()
        ahead = message + emissions[frame]
        ahead -= ahead.max()
        message[-1] = ahead[-1] + transitions[-1, STAY]
        for state in range(len(ahead) - 1):
            message[state] = _log_sum(
                ahead[state] + transitions[state, STAY], ahead[state + 1] + transitions[state, MOVE]
            )


@kernel
def _log_sum(first: float, second: float) -> float:
    gap = abs(first - second)
    return max(first, second) + (math.log1p(math.exp(-gap)) if gap < 30 else 0.0)
