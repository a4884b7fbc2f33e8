"""A first look, half a second at a time: in what key and at what pace the score is played, and roughly where."""

from dataclasses import dataclass, replace

import numpy as np

from engine.alignment.coarse_path import CoarsePath, ScoreGrid, find_route
from engine.alignment.features import BANDS_PER_SEMITONE, STEP_S
from engine.alignment.smoothing import smoothed
from engine.alignment.templates import Templates, trust_in
from engine.arrays import Doubles, Floats
from engine.progress import Progress, share, silent
from engine.score.score import Notes, Part

SURVEY_POOL = 5
SURVEY_STEP_S = SURVEY_POOL * STEP_S
TRANSPOSITIONS = np.arange(-12, 13)
KEYS_TRIED = 3
OTHER_KEY_SHARE = 0.85  # of its gain that a key other than the written one is credited with
STRETCHES = (1 / 6, 1 / 2.5, 2.5, 6.0)  # of a score whose tempo marks turn out to be nonsense
CONVINCING_MATCH, CONVINCING_STRETCH = 0.7, 1.5
LONGEST_GRID_S = 5 * 3600
TRIAL_SIZE = 4_000_000  # steps times cells, beyond which a trial hears only samples of the recording
SAMPLE_STEPS, FEWEST_SAMPLES = 60, 8
PACE_SMOOTHING_S = 6.0


@dataclass(frozen=True)
class Pace:
    """A map from score time to paced time: seconds as they would pass if the score were played straight through."""

    score_s: Doubles
    paced_s: Doubles

    @staticmethod
    def steady(notes: Notes, stretch: float) -> "Pace":
        ends_s = np.array([0.0, notes.end_s.max() + 1])
        return Pace(ends_s, ends_s * stretch)

    def paced(self, score_s: Doubles) -> Doubles:
        return np.interp(score_s, self.score_s, self.paced_s)

    def written(self, paced_s: Doubles) -> Doubles:
        return np.interp(paced_s, self.paced_s, self.score_s)

    def applied(self, notes: Notes) -> Notes:
        return replace(notes, start_s=self.paced(notes.start_s), end_s=self.paced(notes.end_s))


@dataclass(frozen=True)
class KeyTempoEstimate:
    transposition: int
    pace: Pace
    score_s: Doubles  # the place at each step; NaN where the score is not played


@dataclass(frozen=True)
class _Trial:
    transposition: int
    stretch: float
    route: CoarsePath

    @property
    def gain(self) -> float:
        return float(self.route.gains.sum()) * (OTHER_KEY_SHARE if self.transposition else 1)

    @property
    def stretch_found(self) -> float:
        runs = self.route.runs()
        cells = sum(int(self.route.cells[run[-1]] - self.route.cells[run[0]]) for run in runs)
        return self.stretch * sum(len(run) - 1 for run in runs) / cells if cells > 0 else self.stretch

    @property
    def is_convincing(self) -> bool:
        played = np.flatnonzero(self.route.cells >= 0)
        is_ample = 2 * len(played) > min(len(self.route.cells), self.route.grid.count)
        is_steady = abs(np.log(self.stretch_found / self.stretch)) < np.log(CONVINCING_STRETCH)
        return is_ample and is_steady and self.route.match(played) > CONVINCING_MATCH


def grid_of(notes: Notes, parts: tuple[Part, ...], step_s: float, turns_s: Doubles | None = None) -> ScoreGrid:
    grid = ScoreGrid.over(Templates(notes, parts, trust_in(notes)), step_s, notes.start_s[0], notes.end_s.max())
    return grid if turns_s is None else replace(grid, turns_s=turns_s)


def survey(
    frames: Floats, notes: Notes, parts: tuple[Part, ...], turns_s: Doubles, progress: Progress
) -> KeyTempoEstimate:
    """`frames` are the pitch stream at SURVEY_STEP_S, and the notes are at the recording's tuning."""

    def attempt(heard: Floats, transposition: int, stretch: float, progress: Progress = silent) -> _Trial:
        stretch = min(stretch, LONGEST_GRID_S / notes.end_s.max())
        moved = replace(Pace.steady(notes, stretch).applied(notes), midi_pitch=notes.midi_pitch + transposition)
        return _Trial(
            transposition, stretch, find_route(heard, grid_of(moved, parts, SURVEY_STEP_S, turns_s * stretch), progress)
        )

    samples, keys = _samples(frames, notes), _likely_keys(frames, Templates(notes, parts, trust_in(notes)))
    filling = len(frames) * SURVEY_STEP_S / max(notes.end_s.max() - notes.start_s[0], 1e-3)
    stretches = (1.0, filling, *STRETCHES)
    best = None
    for number, stretch in enumerate(stretches):
        for key in keys:
            progress(0.5 * number / len(stretches))
            trial = attempt(samples, key, stretch)
            best = trial if best is None or trial.gain > best.gain else best
        if best is not None and best.is_convincing:
            break
    assert best is not None
    final = attempt(frames, best.transposition, best.stretch_found, share(progress, 0.5, 1))
    cells, grid = final.route.cells, final.route.grid
    score_s = np.where(cells >= 0, grid.times_s(cells) / final.stretch, np.nan)
    return KeyTempoEstimate(final.transposition, _pace_along(final), score_s)


def _samples(frames: Floats, notes: Notes) -> Floats:
    count = max(int(TRIAL_SIZE * SURVEY_STEP_S / (notes.end_s.max() + 1) / SAMPLE_STEPS), FEWEST_SAMPLES)
    if count * SAMPLE_STEPS >= len(frames):
        return frames
    starts = np.linspace(0, len(frames) - SAMPLE_STEPS, count).astype(int)
    return frames[(starts[:, None] + np.arange(SAMPLE_STEPS)).ravel()]


def _likely_keys(frames: Floats, templates: Templates) -> list[int]:
    """Rank transpositions by how well frames fit their best chord, which needs no tempo. The written key leads."""
    chords = templates.chords(1000)
    heard = frames[:: len(frames) // 200 + 1]
    fits = [(np.roll(heard, -key * BANDS_PER_SEMITONE, axis=1) @ chords.T).max(axis=1).mean() for key in TRANSPOSITIONS]
    return list(dict.fromkeys([0, *TRANSPOSITIONS[np.argsort(fits)[::-1][:KEYS_TRIED]].tolist()]))


def _pace_along(trial: _Trial) -> Pace:
    """Stretch each cell by the time that the route spends round it. What is not played keeps the overall pace."""
    route, grid = trial.route, trial.route.grid
    spent, passed = np.zeros((2, grid.count))
    for run in route.runs():
        cells = route.cells[run]
        np.add.at(spent, cells, 1)
        passed[cells.min() : cells.max() + 1] += 1
    width = PACE_SMOOTHING_S / SURVEY_STEP_S
    steps_per_cell = (smoothed(spent, width) + 0.02) / (smoothed(passed, width) + 0.02)
    edges_s = grid.times_s(np.arange(grid.count + 1))
    paced_s = edges_s[0] + np.append(0, np.cumsum(steps_per_cell)) * SURVEY_STEP_S
    return Pace(edges_s / trial.stretch, paced_s)
