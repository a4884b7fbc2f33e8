"""Secco's own aligner: a survey for key and pace, a coarse route with jumps, then each onset's own time."""

from dataclasses import replace

import numpy as np

from engine.alignment.alignment import Alignment, Passage, WrongScore
from engine.alignment.features import POOL, STEP_S, Features, in_pools, without_drift
from engine.alignment.fine import Guess, refine
from engine.alignment.onsets import chord_starts, score_points
from engine.alignment.route import Grid, Route, find_route
from engine.alignment.survey import SURVEY_POOL, Survey, grid_of, survey
from engine.alignment.templates import SUNG, Templates
from engine.alignment.tuning import find_tuning
from engine.arrays import Doubles, Floats, Ints
from engine.audio.audio import Audio
from engine.memo import Memo
from engine.progress import Progress, share
from engine.score.score import Notes, Part, Score

LEAST_MATCH = 0.45
SHORT_SCORE_CELLS, NEAR_SURVEY_S = 1800, 10.0  # a longer score is searched only near the survey's route
SHORTEST_RUN_S = 1.0
JOIN_SLACK_S, END_SLACK_S = 0.2, 1.0  # how far a passage may outgrow its run, beside another and in the open


def align_auto(audio: Audio, score: Score, memo: Memo, progress: Progress) -> Alignment:
    features = Features.of(audio, memo)
    pooled = features.pooled(0, -(-features.frames // POOL), share(progress, 0, 0.4))
    tuning_cents, drift = find_tuning(pooled)
    pooled = without_drift(pooled, np.arange(len(pooled)) * STEP_S, drift)

    notes = replace(score.notes, midi_pitch=score.notes.midi_pitch + tuning_cents / 100)
    found = survey(in_pools(pooled, SURVEY_POOL), notes, score.parts, share(progress, 0.4, 0.55))
    notes = replace(found.pace.applied(notes), midi_pitch=notes.midi_pitch + found.transposition)
    route = _follow(pooled, grid_of(notes, score.parts, STEP_S), found, share(progress, 0.55, 0.7))
    runs = [run for run in route.runs() if len(run) * STEP_S >= SHORTEST_RUN_S and route.match(run) >= LEAST_MATCH]
    firsts = chord_starts(score.notes.start_s, notes.start_s)
    edges_s, written_s = score_points(notes, firsts), score_points(score.notes, firsts)
    guesses = _guesses(route, runs, edges_s, audio.seconds)
    if not guesses:
        raise WrongScore("The score does not match the recording. It seems to be of another piece.")

    steps = np.concatenate(runs)
    octaves = _part_octaves(pooled, route, steps, notes, score.parts)
    templates = Templates(replace(notes, midi_pitch=notes.midi_pitch + 12 * octaves[notes.part]), score.parts)
    passages = []
    for first, guess in guesses:
        fractions = 0.7 + 0.3 * guess.audio_s[[0, -1]].clip(0, audio.seconds) / audio.seconds
        audio_s, confidence = refine(replace(features, drift=drift), templates, guess, share(progress, *fractions))
        passages.append(Passage(written_s[first : first + len(audio_s)], audio_s, confidence))
    return Alignment(
        _in_turn(passages),
        transposition=found.transposition,
        tuning_cents=tuning_cents,
        part_octaves=tuple(octaves.tolist()) if octaves.any() else (),
        match=route.match(steps),
        drift=drift,
    )


def _follow(pooled: Floats, grid: Grid, found: Survey, progress: Progress) -> Route:
    def near_survey(start: int, stop: int) -> Ints:
        visited_s = found.score_s[max(start // SURVEY_POOL - 1, 0) : stop // SURVEY_POOL + 1]
        centres = (found.pace.paced(visited_s[~np.isnan(visited_s)]) - grid.first_s) // STEP_S
        reach = round(NEAR_SURVEY_S / STEP_S)
        return np.unique((centres.astype(np.int64)[:, None] + np.arange(-reach, reach)).clip(0, grid.count - 1))

    return find_route(pooled, grid, progress, near_survey if grid.count > SHORT_SCORE_CELLS else None)


def _guesses(route: Route, runs: list[Ints], edges_s: Doubles, seconds: float) -> list[tuple[int, Guess]]:
    """Return, for each run that holds onsets, the index of its first and where the route puts them."""
    guesses = []
    for number, run in enumerate(runs):
        reached_s = route.grid.times_s(np.maximum.accumulate(route.cells[run]))
        first, last = np.searchsorted(edges_s[:-1], reached_s[[0, -1]] + [-STEP_S / 2, STEP_S / 2])
        if last == first:
            continue
        paced_s = edges_s[first : last + 1]
        audio_s = (run[0] + np.searchsorted(reached_s, paced_s - STEP_S / 2)) * STEP_S
        gap_before_s = (run[0] - runs[number - 1][-1]) * STEP_S if number else np.inf
        gap_after_s = (runs[number + 1][0] - run[-1]) * STEP_S if number + 1 < len(runs) else np.inf
        slack_s = np.clip(np.array([gap_before_s, gap_after_s]) / 2, JOIN_SLACK_S, END_SLACK_S)
        limits_s = (run[[0, -1]] * STEP_S + slack_s * [-1, 1]).clip(0, seconds)
        guesses.append((int(first), Guess(paced_s, audio_s, *(np.full(len(paced_s), at_s) for at_s in limits_s))))
    return guesses


def _part_octaves(pooled: Floats, route: Route, steps: Ints, notes: Notes, parts: tuple[Part, ...]) -> Ints:
    """Move each sung part by an octave where that fits the route better, as when a man sings from a treble staff."""
    steps = steps[:: len(steps) // 2000 + 1]
    cells, rows = np.unique(route.cells[steps], return_inverse=True)
    heard = pooled[steps].astype(np.float32)

    def fit(octaves: Ints) -> float:
        moved = Templates(replace(notes, midi_pitch=notes.midi_pitch + 12 * octaves[notes.part]), parts)
        return float(np.vdot(heard, replace(route.grid, templates=moved).spectra(cells)[rows]))

    octaves = np.zeros(len(parts), np.int64)
    for number, part in enumerate(parts):
        if part.program in SUNG and not part.is_drums:
            octaves = max((np.where(np.arange(len(parts)) == number, move, octaves) for move in (0, -1, 1)), key=fit)
    return octaves


def _in_turn(passages: list[Passage]) -> tuple[Passage, ...]:
    """End each passage no later than the next begins."""
    for number in reversed(range(len(passages) - 1)):
        passage = passages[number]
        passages[number] = replace(passage, audio_s=np.minimum(passage.audio_s, passages[number + 1].audio_s[0]))
    return tuple(passages)
