"""The onsets of a score: the moments at which a note or a chord begins."""

from dataclasses import dataclass

import numpy as np

from engine.alignment.alignment import SAME_TIME_S, SHORTEST_NOTE_S, Alignment
from engine.arrays import Doubles, Flags, Ints
from engine.score.score import Notes, Score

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


def is_onset(notes: Notes, score_s: Doubles) -> Flags:
    """Whether a note begins at each of these times."""
    return np.searchsorted(notes.start_s, score_s + SAME_TIME_S) > np.searchsorted(notes.start_s, score_s - SAME_TIME_S)


@dataclass(frozen=True, eq=False)
class PlayedOnsets:
    """A row for each time that an onset is played, in the order played."""

    score_s: Doubles
    audio_s: Doubles
    confidence: Doubles
    passage: Ints


def played_onsets(score: Score, alignment: Alignment) -> PlayedOnsets:
    rows = [
        np.array([own.score_s, own.audio_s, own.confidence, np.full(len(own.score_s), number)])[:, :-1]
        for number, own in enumerate(alignment.passages)
    ]
    table = np.hstack(rows)
    score_s, audio_s, confidence, passage = table[:, is_onset(score.notes, table[0])]
    return PlayedOnsets(score_s, audio_s, confidence, passage.astype(np.int64))


def score_points(notes: Notes, firsts: Ints) -> Doubles:
    """Return the times of the onsets that these notes begin, and then of the score's end."""
    return np.append(notes.start_s[firsts], max(notes.end_s.max(), notes.start_s[-1] + SHORTEST_NOTE_S))
