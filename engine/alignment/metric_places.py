"""Each played note's place in the score: its bar and beat, and when the pulse round it would have it come."""

import numpy as np

from engine.alignment.alignment import SAME_TIME_S, Alignment
from engine.arrays import Doubles, Ints
from engine.score.score import Score

NEIGHBOURS = 2  # onsets on each side that give the pulse


def bars_and_beats(score: Score, score_s: Doubles) -> tuple[Ints, Doubles]:
    """Return the index of the bar that each of these times lies in, and the beat, from 1 and with its fraction."""
    bars = (np.searchsorted(score.bar_edges_s[:-1], score_s + SAME_TIME_S) - 1).clip(0)
    beats_s = np.array([at_s for bar in score.bars for at_s in bar.beats_s])
    if len(beats_s) < 2:
        return bars, np.ones(len(bars))
    # One more beat at each end serves an upbeat and the last beat's notes.
    beats_s = np.concatenate([[2 * beats_s[0] - beats_s[1]], beats_s, [2 * beats_s[-1] - beats_s[-2]]])
    counted, lines = (np.interp(at_s, beats_s, np.arange(len(beats_s))) for at_s in (score_s, score.bar_edges_s[bars]))
    return bars, 1 + counted - lines + np.array([bar.lacks for bar in score.bars])[bars]


def due_times_s(score: Score, alignment: Alignment) -> Doubles:
    """Return when each of `played_notes` would begin if it kept in step with the onsets before and after it."""
    due_s = []
    for passage in alignment.passages:
        score_s, audio_s = passage.score_s[:-1], passage.audio_s[:-1]
        guesses_s = [audio_s.copy() for _ in range(NEIGHBOURS**2)]
        for number, guess_s in enumerate(guesses_s):
            back, on = (steps + 1 for steps in divmod(number, NEIGHBOURS))
            inner = np.arange(back, len(score_s) - on)
            share = (score_s[inner] - score_s[inner - back]) / (score_s[inner + on] - score_s[inner - back])
            guess_s[inner] = audio_s[inner - back] + share * (audio_s[inner + on] - audio_s[inner - back])
        # A pause or a breath on one side makes no note late, so only what all the guesses agree on counts.
        steady_s = audio_s.clip(np.min(guesses_s, axis=0), np.max(guesses_s, axis=0))
        due_s.append(np.interp(score.notes.start_s[passage.holds(score.notes.start_s)], score_s, steady_s))
    return np.concatenate(due_s)
