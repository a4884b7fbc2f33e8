"""Aligning a stretch again, between points that are held where they are."""

from dataclasses import dataclass, replace

import numpy as np

from engine.alignment.alignment import Alignment, heard_notes
from engine.alignment.coarse_path import ScoreGrid, route_between
from engine.alignment.features import STEP_S, Features, in_pools
from engine.alignment.onset_refinement import Guess, refine
from engine.alignment.templates import Templates
from engine.arrays import Doubles
from engine.audio.audio import Audio
from engine.memo import Memo
from engine.progress import Progress, share
from engine.score.score import Score
from engine.score.sounding import as_sounded

MOST_STEPS = 1500  # a longer stretch is followed in longer steps
LEAST_PACE = 1e-3
FREE_END_STRETCH, FREE_END_SLACK_S = 1.5, 3.0  # how much further than expected an end that is not held may lie
ECHO_S = 2.0  # notes that ended this long before a stretch may still be heard in it


@dataclass(frozen=True)
class Realigner:
    audio: Audio
    score: Score
    alignment: Alignment
    memo: Memo
    pace: float  # the passage's seconds of recording for each second of score
    limits_s: tuple[float, float]  # for an end that is not held
    progress: Progress

    def between(
        self, score_s: Doubles, audio_s: Doubles, *, held_start: bool, held_end: bool
    ) -> tuple[Doubles, Doubles]:
        """Return the time and the confidence of each point. Of `audio_s`, only the two ends are heeded."""
        written_s = score_s[-1] - score_s[0]
        pace = max((audio_s[-1] - audio_s[0]) / written_s if held_start and held_end else self.pace, LEAST_PACE)
        reach_s = FREE_END_STRETCH * pace * written_s + FREE_END_SLACK_S if held_start or held_end else np.inf
        start_s = audio_s[0] if held_start else min(max(audio_s[-1] - reach_s, self.limits_s[0]), audio_s[-1])
        end_s = audio_s[-1] if held_end else max(min(audio_s[0] + reach_s, self.limits_s[1]), audio_s[0])
        earliest_s, latest_s = np.full(len(score_s), start_s), np.full(len(score_s), end_s)
        if held_start:
            latest_s[0] = start_s
        if held_end:
            earliest_s[-1] = end_s

        notes = heard_notes(as_sounded(self.score)[0], self.alignment)
        notes = notes[(notes.end_s > score_s[0] - ECHO_S / pace) & (notes.start_s <= score_s[-1])]
        templates = Templates(replace(notes, start_s=notes.start_s * pace, end_s=notes.end_s * pace), self.score.parts)
        features, paced_s = Features.of(self.audio, self.memo, self.alignment.drift), score_s * pace

        first, last = int(start_s / STEP_S), int(end_s / STEP_S) + 2
        pool = (last - first) // MOST_STEPS + 1
        frames = in_pools(features.pooled(first, last, share(self.progress, 0, 0.5)), pool)
        grid = ScoreGrid.over(templates, pool * STEP_S, paced_s[0], paced_s[-1])
        reached_s = grid.times_s(route_between(frames, grid, held_start=held_start, held_end=held_end))
        guess_s = first * STEP_S + np.searchsorted(reached_s, paced_s - grid.step_s / 2) * grid.step_s
        guess = Guess(paced_s, guess_s.clip(earliest_s, latest_s), earliest_s, latest_s)
        return refine(features, templates, guess, share(self.progress, 0.5, 1))
