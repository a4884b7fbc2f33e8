"""The onsets of a score: the moments at which a note or a chord begins."""

import numpy as np

from engine.alignment.alignment import SAME_TIME_S
from engine.arrays import Doubles, Ints

CHORD_S = 0.035


def chord_starts(start_s: Doubles, paced_s: Doubles | None = None) -> Ints:
    """Return the index of the first note of each onset.

    The notes of a chord in a performed MIDI file are not quite together. They count as one onset if they are close
    both as written and at the pace of the performance, since the tempo marks may be nonsense.
    """
    paced_s = start_s if paced_s is None else paced_s
    distinct = np.flatnonzero(np.diff(start_s, prepend=-np.inf) > SAME_TIME_S)
    firsts, written_end, paced_end = [], -np.inf, -np.inf
    for index, written, paced in zip(
        *(a.tolist() for a in (distinct, start_s[distinct], paced_s[distinct])), strict=True
    ):
        if written > written_end or paced > paced_end:
            firsts.append(index)
            written_end, paced_end = written + CHORD_S, paced + CHORD_S
    return np.array(firsts, np.int64)
