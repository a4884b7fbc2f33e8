"""Aligning again after the user has corrected the form. Only the surroundings of the change move."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from engine.alignment.alignment import SAME_TIME_S, Alignment, Passage, Pin, PlayedBar, bar_playings
from engine.alignment.form import Detour, bar_called, bars_until_rejoining
from engine.alignment.onsets import chord_starts
from engine.alignment.pins import MARGIN_S, with_pin
from engine.arrays import Doubles
from engine.audio.audio import Audio
from engine.errors import SeccoError
from engine.memo import Memo
from engine.progress import Progress, silent
from engine.score.score import Score
from engine.score.sounding import as_sounded

NEAR_BARS = 1.5  # a bar that was found this near to where the user puts it is only pulled there
LEAST_S = 0.05


def with_detour(
    audio: Audio, score: Score, alignment: Alignment, detour: Detour, memo: Memo, progress: Progress = silent
) -> Alignment:
    """Return the alignment with one of its form's detours taken. Pins in the bars that give way go with them."""
    playings = bar_playings(score, alignment)
    before, after = _kept(alignment, playings, detour)
    added = _unplaced(score, detour.bars)
    pace = _pace_of(alignment)
    from_s = before[-1][1, -1] if before else alignment.passages[0].audio_s[0]
    to_s = after[0][1, 0] if after else alignment.passages[-1].audio_s[-1]
    margin_s = MARGIN_S + 3 * abs(to_s - from_s - pace * sum(np.ptp(own[0]) for own in added))
    runs = _joined([*before, *added, *after])
    return _placed(audio, score, alignment, runs, (from_s - margin_s, to_s + margin_s), memo, progress)


def with_bar_at(
    audio: Audio, score: Score, alignment: Alignment, name: str, audio_s: float, memo: Memo, progress: Progress = silent
) -> Alignment:
    """Return the alignment with the bar of this printed name pinned here, whether or not it was thought played."""
    playings = bar_playings(score, alignment)
    here = [playing for playing in playings if playing.bar.start_s <= audio_s] or playings[:1]
    index = bar_called(score, name, here[-1].index) if here else None
    if index is None:
        raise SeccoError(f"The score has no bar {name}.")
    if not 0 <= audio_s < audio.seconds - LEAST_S:
        raise SeccoError("A bar cannot begin at the very end of the recording.")
    for own in playings:
        is_near = abs(own.bar.start_s - audio_s) <= NEAR_BARS * (own.end_s - own.bar.start_s)
        if is_near and score.written_bars[own.index] == score.written_bars[index]:
            return with_pin(
                audio, score, alignment, Pin(own.written.start_s, audio_s), memo, progress, passage=own.passage
            )

    end_s = alignment.passages[-1].audio_s[-1]
    until_s = min(
        [pin.audio_s for pin in alignment.pins if pin.audio_s > audio_s]
        or [end_s if end_s > audio_s else audio.seconds]
    )
    detour = bars_until_rejoining(score, playings, index, audio_s, until_s)
    before = [cut for passage in alignment.passages if (cut := _until(passage, audio_s)) is not None]
    added, after = _unplaced(score, detour.bars), _kept(alignment, playings, detour)[1]
    pin = Pin(float(added[0][0, 0]), audio_s)
    added[0][1:, 0] = audio_s, 1.0
    pinned = replace(alignment, pins=(*alignment.pins, pin))
    span_s = audio_s, after[0][1, 0] + MARGIN_S if after else np.inf
    return _placed(audio, score, pinned, _joined([*before, *added, *after]), span_s, memo, progress)


# A run is a passage in the making: rows of score_s, audio_s and confidence, with NaN where a time is yet to be found.


def _run(passage: Passage, from_s: float, to_s: float) -> Doubles | None:
    """The part of a passage between two score times."""
    from_s, to_s = max(from_s, passage.score_s[0]), min(to_s, passage.score_s[-1])
    if to_s - from_s <= SAME_TIME_S:
        return None
    inside = (passage.score_s > from_s + SAME_TIME_S) & (passage.score_s < to_s - SAME_TIME_S)
    score_s = np.array([from_s, *passage.score_s[inside], to_s])
    return np.array([score_s, passage.played_at(score_s), np.interp(score_s, passage.score_s, passage.confidence)])


def _until(passage: Passage, audio_s: float) -> Doubles | None:
    count = int(np.searchsorted(passage.audio_s, audio_s - 2 * LEAST_S))
    run = _run(passage, -np.inf, passage.score_s[min(count, len(passage.score_s) - 1)])
    if run is not None:
        run[1] = np.minimum(run[1], audio_s)
    return run


def _kept(alignment: Alignment, playings: list[PlayedBar], detour: Detour) -> tuple[list[Doubles], list[Doubles]]:
    """Return the runs before the bars that give way, and those after them."""
    passages = alignment.passages
    before: list[Doubles | None] = []
    after: list[Doubles | None] = []
    if detour.first:
        last = playings[detour.first - 1]
        before = [_run(own, -np.inf, np.inf) for own in passages[: last.passage]]
        before.append(_run(passages[last.passage], -np.inf, last.written_end_s))
    if detour.stop < len(playings):
        first = playings[detour.stop]
        after = [_run(passages[first.passage], first.written.start_s, np.inf)]
        after += [_run(own, -np.inf, np.inf) for own in passages[first.passage + 1 :]]
    return [run for run in before if run is not None], [run for run in after if run is not None]


def _unplaced(score: Score, bars: tuple[int, ...]) -> list[Doubles]:
    if not bars:
        return []
    from_s, to_s = score.bar_edges_s[[bars[0], bars[-1] + 1]]
    onsets_s = score.notes.start_s[chord_starts(score.notes.start_s)]
    inside_s = onsets_s[(onsets_s > from_s + SAME_TIME_S) & (onsets_s < to_s - SAME_TIME_S)]
    score_s = np.array([from_s, *inside_s, max(to_s, from_s + LEAST_S)])
    return [np.array([score_s, np.full(len(score_s), np.nan), np.zeros(len(score_s))])]


def _joined(runs: list[Doubles]) -> list[Doubles]:
    joined: list[Doubles] = []
    for run in runs:
        if joined and abs(joined[-1][0, -1] - run[0, 0]) <= SAME_TIME_S and not run[1, 0] - joined[-1][1, -1] > LEAST_S:
            joined[-1] = np.hstack([joined[-1][:, :-1], run])
        else:
            joined.append(run)
    return joined


def _placed(
    audio: Audio,
    score: Score,
    alignment: Alignment,
    runs: list[Doubles],
    span_s: tuple[float, float],
    memo: Memo,
    progress: Progress,
) -> Alignment:
    """Lay the runs end to end as one score, and follow that from the last sure point before the change to the next."""
    from engine.alignment.realign import Realigner  # brings numba, which the window should not wait for

    if not runs:
        raise SeccoError("That would leave nothing of the score to be played.")
    offsets_s = np.cumsum([0, *(np.ptp(run[0]) for run in runs)])
    stops = np.cumsum([0, *(run.shape[1] - 1 for run in runs)])
    # A run's last point is the next one's first.
    score_s, audio_s, confidence = np.hstack([*(run[:, :-1] for run in runs), runs[-1][:, -1:]])
    straight_s = np.concatenate(
        [*(run[0, :-1] - run[0, 0] + at_s for run, at_s in zip(runs, offsets_s, strict=False)), offsets_s[-1:]]
    )
    pins = [
        (pin, np.flatnonzero((abs(score_s - pin.score_s) <= SAME_TIME_S) & (abs(audio_s - pin.audio_s) < 1e-9)))
        for pin in alignment.pins
    ]
    is_free = ~((audio_s <= span_s[0]) | (audio_s >= span_s[1]))
    for pin, points in pins:
        is_free[points], audio_s[points] = False, pin.audio_s

    pace = _pace_of(alignment)
    realigner = Realigner(
        audio, _straightened(score, runs, offsets_s), alignment, memo, pace, (0.0, audio.seconds), progress
    )
    for first, last in pairwise([-1, *np.flatnonzero(~is_free).tolist(), len(audio_s)]):
        if last - first > 1:
            side, held_start, held_end = slice(max(first, 0), last + 1), first >= 0, last < len(audio_s)
            ends_s = np.array([audio_s[first] if held_start else 0.0, audio_s[last] if held_end else audio.seconds])
            found = realigner.between(straight_s[side], ends_s, held_start=held_start, held_end=held_end)
            audio_s[first + 1 : last], confidence[first + 1 : last] = (
                own[int(held_start) :][: last - first - 1] for own in found
            )

    passages = []
    for run, (first, last) in zip(runs, pairwise(stops.tolist()), strict=True):
        times_s = audio_s[first : last + 1].copy()
        if not is_free[last - 1 : last + 1].any() and run[1, -1] < times_s[-1]:  # a pause between two passages stays
            times_s[-1] = max(run[1, -1], times_s[-2])
        passages.append(Passage(run[0].copy(), times_s, confidence[first : last + 1].copy()))
    kept = sorted({pin for pin, points in pins if len(points)}, key=lambda pin: pin.audio_s)
    return replace(alignment, passages=tuple(passages), pins=tuple(kept))


def _pace_of(alignment: Alignment) -> float:
    """The seconds of recording for each second of score."""
    passages = alignment.passages
    return sum(np.ptp(own.audio_s) for own in passages) / sum(np.ptp(own.score_s) for own in passages)


def _straightened(score: Score, runs: list[Doubles], offsets_s: Doubles) -> Score:
    notes = as_sounded(score)[0].notes
    chosen = [np.arange(*np.searchsorted(notes.start_s, run[0, [0, -1]] - SAME_TIME_S)) for run in runs]
    moves_s = np.repeat([at_s - run[0, 0] for run, at_s in zip(runs, offsets_s, strict=False)], list(map(len, chosen)))
    notes = notes[np.concatenate(chosen)]
    return Score(
        score.name, score.parts, replace(notes, start_s=notes.start_s + moves_s, end_s=notes.end_s + moves_s), ()
    )
