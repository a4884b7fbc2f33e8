"""Secco's own aligner: a survey for key and pace, a coarse route with jumps, then each onset's own time."""

from dataclasses import replace

import numpy as np

from engine.alignment.alignment import SAME_TIME_S, Alignment, Passage, WrongScore
from engine.alignment.coarse_path import CoarsePath, ScoreGrid, find_route
from engine.alignment.features import STEP_S, Features, in_pools, without_drift
from engine.alignment.key_tempo_search import SURVEY_POOL, KeyTempoEstimate, grid_of, survey
from engine.alignment.onset_refinement import Guess, refine
from engine.alignment.onsets import chord_starts, score_points
from engine.alignment.score_mismatch import ANOTHER_PIECE, believable_runs, check_belief
from engine.alignment.templates import Templates
from engine.alignment.tuning import find_tuning
from engine.alignment.turns import turns_s
from engine.arrays import Doubles, Floats, Ints
from engine.audio.audio import Audio
from engine.errors import SeccoError
from engine.memo import Memo
from engine.progress import Progress, share
from engine.score.instruments import SUNG_PROGRAMS
from engine.score.score import Notes, Part, Score
from engine.score.sounding import as_sounded

SHORT_SCORE_CELLS, NEAR_SURVEY_S = 1800, 10.0  # a longer score is searched only near the survey's route
SNAP_S = 0.3
TURN_SNAP_S, TURN_PAUSE_S = 1.0, 1.5  # a jump this near to one that the score allows is that one
JOIN_SLACK_S, END_SLACK_S = 0.3, 1.0  # how far a passage may outgrow its run, beside another and in the open


def align_auto(audio: Audio, score: Score, memo: Memo, progress: Progress) -> Alignment:
    features = Features.of(audio, memo)
    pooled = features.all_pooled(share(progress, 0, 0.4))
    if not pooled.any():
        raise SeccoError("The recording is silent.")
    tuning_cents, drift = find_tuning(pooled)
    pooled = without_drift(pooled, np.arange(len(pooled)) * STEP_S, drift)

    score, turns = as_sounded(score)[0], turns_s(score)
    notes = replace(score.notes, midi_pitch=score.notes.midi_pitch + tuning_cents / 100)
    found = survey(in_pools(pooled, SURVEY_POOL), notes, score.parts, turns, share(progress, 0.4, 0.55))
    notes = replace(found.pace.applied(notes), midi_pitch=notes.midi_pitch + found.transposition)
    route = _follow(
        pooled, grid_of(notes, score.parts, STEP_S, found.pace.paced(turns)), found, share(progress, 0.55, 0.7)
    )
    runs = believable_runs(route)
    firsts = chord_starts(score.notes.start_s, notes.start_s)
    edges_s, written_s = score_points(notes, firsts), score_points(score.notes, firsts)
    guesses = _guesses(route, runs, edges_s, audio.seconds)
    if not guesses:
        raise WrongScore(ANOTHER_PIECE)

    steps = np.concatenate(runs)
    whole, octaves = _octaves(pooled, route, steps, notes, score.parts, found.transposition)
    templates = Templates(_moved(notes, whole + octaves), score.parts)
    passages = []
    for first, guess, turn in guesses:
        fractions = 0.7 + 0.3 * guess.audio_s[[0, -1]].clip(0, audio.seconds) / audio.seconds
        audio_s, confidence = refine(replace(features, drift=drift), templates, guess, share(progress, *fractions))
        score_s = written_s[first : first + len(audio_s)].copy()
        if turn is not None and turns[turn, 0] > score_s[-2] + SAME_TIME_S:
            score_s[-1] = turns[turn, 0]  # the bar line, which need not have an onset
        passages.append(Passage(score_s, audio_s, confidence))
    check_belief(route, runs, passages)
    return Alignment(
        _in_turn(passages, [turn is not None for *_, turn in guesses]),
        transposition=found.transposition + 12 * whole,
        tuning_cents=tuning_cents,
        part_octaves=tuple(octaves.tolist()) if octaves.any() else (),
        match=route.match(steps),
        drift=drift,
    )


def _follow(pooled: Floats, grid: ScoreGrid, found: KeyTempoEstimate, progress: Progress) -> CoarsePath:
    def near_survey(start: int, stop: int) -> Ints:
        visited_s = found.score_s[max(start // SURVEY_POOL - 1, 0) : stop // SURVEY_POOL + 1]
        centres = (found.pace.paced(visited_s[~np.isnan(visited_s)]) - grid.first_s) // STEP_S
        reach = round(NEAR_SURVEY_S / STEP_S)
        is_near = (abs(grid.links[:, :1] - centres) <= reach).any(axis=1)
        centres = np.append(centres, grid.links[is_near, 1])
        return np.unique((centres.astype(np.int64)[:, None] + np.arange(-reach, reach)).clip(0, grid.count - 1))

    return find_route(pooled, grid, progress, near_survey if grid.count > SHORT_SCORE_CELLS else None)


def _guesses(
    route: CoarsePath, runs: list[Ints], edges_s: Doubles, seconds: float
) -> list[tuple[int, Guess, int | None]]:
    """Return, for each run that holds onsets: the index of its first, where the route puts them, and its last turn."""
    reaches_s = [route.grid.times_s(np.maximum.accumulate(route.cells[run])) for run in runs]
    turns_s, starts_s = route.grid.turns_s, [*(own[0] for own in reaches_s[1:]), edges_s[-1]]
    turns = [_turn_near(turns_s, own[-1] + STEP_S, to_s) for own, to_s in zip(reaches_s, starts_s, strict=False)]
    guesses = []
    for number, (run, reached_s, turn) in enumerate(zip(runs, reaches_s, turns, strict=True)):
        first, last = _nearest_points(edges_s, reached_s[0], reached_s[-1] + STEP_S)
        if number and (before := turns[number - 1]) is not None:
            first = int(np.searchsorted(edges_s, turns_s[before, 1] - SAME_TIME_S))
        if turn is not None:
            last = min(int(np.searchsorted(edges_s, turns_s[turn, 0] - SAME_TIME_S)), len(edges_s) - 1)
        if last <= first:
            continue
        paced_s = edges_s[first : last + 1]
        audio_s = (run[0] + np.searchsorted(reached_s, paced_s - STEP_S / 2)) * STEP_S
        gap_before_s = (run[0] - runs[number - 1][-1]) * STEP_S if number else np.inf
        gap_after_s = (runs[number + 1][0] - run[-1]) * STEP_S if number + 1 < len(runs) else np.inf
        slack_s = np.clip(np.array([gap_before_s, gap_after_s]) / 2, JOIN_SLACK_S, END_SLACK_S)
        limits_s = (run[[0, -1]] * STEP_S + slack_s * [-1, 1]).clip(0, seconds)
        guesses.append((first, Guess(paced_s, audio_s, *(np.full(len(paced_s), at_s) for at_s in limits_s)), turn))
    return guesses


def _turn_near(turns_s: Doubles, from_s: float, to_s: float) -> int | None:
    misses_s = abs(turns_s - [from_s, to_s]).max(axis=1)
    return int(misses_s.argmin()) if (misses_s <= TURN_SNAP_S).any() else None


def _nearest_points(edges_s: Doubles, from_s: float, to_s: float) -> tuple[int, int]:
    """Players start and stop at onsets, so an end of a run that lies just after one is taken back to it."""
    ends_s = np.array([from_s, to_s])
    after = np.searchsorted(edges_s, ends_s).clip(1, len(edges_s) - 1)
    first, last = after - (ends_s - edges_s[after - 1] < np.minimum(edges_s[after] - ends_s, SNAP_S))
    return int(first), int(last if after[1] < len(edges_s) - 1 else after[1])


def _octaves(
    pooled: Floats, route: CoarsePath, steps: Ints, notes: Notes, parts: tuple[Part, ...], transposition: int
) -> tuple[int, Ints]:
    """Return the octaves to move the whole score by, and each sung part besides, as when a man sings a treble staff.

    The survey cannot move one part, so a loud singer may have drawn the whole score into the wrong octave.
    """
    steps = steps[:: len(steps) // 1000 + 1]
    cells, rows = np.unique(route.cells[steps], return_inverse=True)
    heard = pooled[steps].astype(np.float32)

    def fit(choice: tuple[int, Ints]) -> float:
        return float(np.vdot(heard, grid_of(_moved(notes, choice[0] + choice[1]), parts, STEP_S).spectra(cells)[rows]))

    def with_singers_placed(whole: int) -> tuple[int, Ints]:
        choice = whole, np.zeros(len(parts), np.int64)
        for singer in singers:
            moves = (np.where(np.arange(len(parts)) == singer, move, choice[1]) for move in (0, -1, 1))
            choice = max(((whole, octaves) for octaves in moves), key=fit)
        return choice

    singers = [number for number, part in enumerate(parts) if part.program in SUNG_PROGRAMS and not part.is_drums]
    wholes = dict.fromkeys([-round(transposition / 12) if singers else 0, 0])
    return max(map(with_singers_placed, wholes), key=fit)


def _moved(notes: Notes, octaves: Ints) -> Notes:
    return replace(notes, midi_pitch=notes.midi_pitch + 12 * octaves[notes.part])


def _in_turn(passages: list[Passage], turns: list[bool]) -> tuple[Passage, ...]:
    """End each passage no later than the next begins, and at a turn no earlier, unless the player pauses."""
    for number in reversed(range(len(passages) - 1)):
        next_s = passages[number + 1].audio_s[0]
        audio_s = np.minimum(passages[number].audio_s, next_s)
        if turns[number] and next_s - audio_s[-1] < TURN_PAUSE_S:
            audio_s[-1] = next_s
        passages[number] = replace(passages[number], audio_s=audio_s)
    return tuple(passages)
