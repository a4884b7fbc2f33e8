"""Forward-backward over the times of a chain of onsets, each within its own window of frames."""

import math

import numpy as np

from engine.arrays import Doubles, Ints
from engine.dsp.kernel import kernel

JITTER_FRAMES = 1.0  # how unevenly even the shortest notes are played
TINY = 1e-280


def onset_posteriors(evidence: Doubles, firsts: Ints, expected_frames: Doubles, spread: Doubles | float) -> Doubles:
    """Return the probability of each onset at each frame of its window.

    `evidence` is (onsets, window) in log units, and onset `i`'s window starts at frame `firsts[i]`. The log of the
    time to the next onset follows a Student-t with two degrees of freedom, round the log of `expected_frames[i]`.
    """
    logs = _forward_backward(
        np.ascontiguousarray(evidence, np.float64),
        np.diff(firsts),
        np.maximum(expected_frames, 0.5),
        np.full(len(expected_frames), spread),
    )
    chances = np.exp(logs - logs.max(axis=1, keepdims=True))
    return chances / chances.sum(axis=1, keepdims=True)


@kernel
def _forward_backward(evidence: Doubles, shifts: Ints, expected: Doubles, spreads: Doubles) -> Doubles:
    count, width = evidence.shape
    odds = np.empty((count - 1, 2 * width - 1))
    logs = np.empty((count, width))
    message, heard = np.zeros(width), np.empty(width)
    for onset in range(count):
        for frame in range(width):
            logs[onset, frame] = evidence[onset, frame] + message[frame]
        if onset < count - 1:
            _fill_odds(odds[onset], shifts[onset] - width + 1, expected[onset], spreads[onset])
            _carry(logs[onset], odds[onset], message)
    message[:] = 0
    for onset in range(count - 1, -1, -1):
        for frame in range(width):
            logs[onset, frame] += message[frame]
            heard[frame] = evidence[onset, frame] + message[frame]
        if onset:
            _carry(heard, odds[onset - 1, ::-1].copy(), message)
    return logs


@kernel
def _fill_odds(odds: Doubles, shortest: int, expected: float, spread: float) -> None:
    variance = spread**2 + (JITTER_FRAMES / expected) ** 2
    for index in range(len(odds)):
        if shortest + index < 0:
            odds[index] = 0.0
        else:
            length = max(shortest + index, 0.5)
            base = 1 + math.log(length / expected) ** 2 / (2 * variance)
            odds[index] = 1 / (base * math.sqrt(base) * length)


@kernel
def _carry(logs: Doubles, odds: Doubles, message: Doubles) -> None:
    """Convolve directly, since an FFT's rounding would swamp the small values."""
    width, top = len(logs), -math.inf
    for source in range(width):
        top = max(top, logs[source])
    message[:] = TINY
    for source in range(width):
        if logs[source] - top > -600:
            weight, reached = math.exp(logs[source] - top), odds[width - 1 - source :]
            for target in range(width):
                message[target] += weight * reached[target]
    for target in range(width):
        message[target] = math.log(message[target])
