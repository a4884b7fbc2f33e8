"""Pins: places that the user has put where they belong. Each is kept exactly, and only its surroundings move."""

from dataclasses import replace

import numpy as np

from engine.alignment.alignment import SAME_TIME_S, Alignment, Passage, Pin
from engine.alignment.onsets import chord_starts, is_onset, score_points
from engine.arrays import Doubles
from engine.audio.audio import Audio
from engine.errors import SeccoError
from engine.memo import Memo
from engine.progress import Progress, silent
from engine.score.score import Score

PIN_GAP_S = 0.01
MARGIN_S = 12.0  # is realigned on each side, besides twice the distance that the pin is pulled
UNPINNED_MARGIN_S = 60.0  # how far a pin was pulled is not known when it is removed


class CrossingPins(SeccoError):
    """A pin would put the score out of order."""


def with_pin(
    audio: Audio,
    score: Score,
    alignment: Alignment,
    pin: Pin,
    memo: Memo,
    progress: Progress = silent,
    *,
    passage: int | None = None,
) -> Alignment:
    """Return the alignment with this pin, which replaces any that the same point had.

    A place that is played twice lies in two passages. `passage` says which is meant: pass the index of the one that
    was dragged. Without it, it is the one that plays the place nearest to the pin's time. A place that no passage
    plays extends the nearest one. A passage that the pin is pulled into gives way, unless it has a pin there.
    """
    number = passage_for(alignment, pin) if passage is None else passage
    if pin.score_s > score.seconds + SAME_TIME_S or pin.audio_s > audio.seconds:
        raise SeccoError("A pin must lie within both the score and the recording.")
    earliest_s, latest_s = pin_limits(alignment, number, pin.score_s)
    if not earliest_s <= pin.audio_s <= latest_s:
        side, other_s = (
            ("after", earliest_s - PIN_GAP_S) if pin.audio_s < earliest_s else ("before", latest_s + PIN_GAP_S)
        )
        raise CrossingPins(
            f"Pins cannot cross: this one must stay {side} the pin at {other_s:.2f} s. Remove that first."
        )
    old = alignment.passages[number]
    others = [own for own in alignment.pins if not (old.has_pin(own) and abs(own.score_s - pin.score_s) <= SAME_TIME_S)]
    pinned = replace(alignment, pins=tuple(sorted([*others, pin], key=lambda own: own.audio_s)))
    points = _with_point(old, score, pin.score_s)
    was_s = float(points.played_at(pin.score_s))
    margin_s = MARGIN_S + 2 * abs(pin.audio_s - was_s)
    span_s = min(was_s, pin.audio_s) - margin_s, max(was_s, pin.audio_s) + margin_s
    return _realigned(audio, score, pinned, number, points, pin.score_s, pin, span_s, memo, progress)


def without_pin(
    audio: Audio, score: Score, alignment: Alignment, pin: Pin, memo: Memo, progress: Progress = silent
) -> Alignment:
    """Return the alignment without one of its `pins`, realigned round where that was."""
    unpinned = replace(alignment, pins=tuple(own for own in alignment.pins if own != pin))
    number = next((index for index, own in enumerate(alignment.passages) if own.has_pin(pin)), None)
    if number is None or pin not in alignment.pins:
        return unpinned
    points = alignment.passages[number]
    kept = (abs(points.score_s - pin.score_s) > SAME_TIME_S) | is_onset(score.notes, points.score_s)
    kept[-1] = True
    if kept.sum() > 1:
        points = Passage(points.score_s[kept], points.audio_s[kept], points.confidence[kept])
    span_s = pin.audio_s - UNPINNED_MARGIN_S, pin.audio_s + UNPINNED_MARGIN_S
    return _realigned(audio, score, unpinned, number, points, pin.score_s, None, span_s, memo, progress)


def passage_for(alignment: Alignment, pin: Pin) -> int:
    """Return the index of the passage that a pin belongs to, or would."""

    def distance(number: int) -> tuple[bool, float]:
        passage = alignment.passages[number]
        is_elsewhere = not (passage.holds(pin.score_s) or passage.has_pin(pin))
        return is_elsewhere, abs(float(passage.played_at(pin.score_s)) - pin.audio_s)

    return min(range(len(alignment.passages)), key=distance)


def pin_limits(alignment: Alignment, passage: int, score_s: float) -> tuple[float, float]:
    """Return the earliest and the latest recording time that the other pins leave for this place. It is instant."""
    own = alignment.passages[passage]
    earliest_s, latest_s = 0.0, np.inf
    for pin in alignment.pins:
        ahead_s = pin.score_s - score_s if own.has_pin(pin) else np.copysign(1, pin.audio_s - own.audio_s.mean())
        if ahead_s < -SAME_TIME_S:
            earliest_s = max(earliest_s, pin.audio_s + PIN_GAP_S)
        elif ahead_s > SAME_TIME_S:
            latest_s = min(latest_s, pin.audio_s - PIN_GAP_S)
    return earliest_s, latest_s


def _with_point(passage: Passage, score: Score, score_s: float) -> Passage:
    """Add a point at this place. If it lies outside the passage, add the onsets on the way to it as well."""
    wanted_s = np.array([score_s])
    if not passage.score_s[0] - SAME_TIME_S <= score_s < passage.score_s[-1] - SAME_TIME_S:
        every_s = score_points(score.notes, chord_starts(score.notes.start_s))
        if score_s < passage.score_s[0]:
            on_the_way_s = every_s[(every_s > score_s) & (every_s < passage.score_s[0])]
        else:
            stop = np.searchsorted(every_s, score_s + SAME_TIME_S) + 1
            on_the_way_s = every_s[np.searchsorted(every_s, passage.score_s[-1]) : stop]
        wanted_s = np.append(wanted_s, on_the_way_s[abs(on_the_way_s - score_s) > SAME_TIME_S])
    known = np.searchsorted(passage.score_s, wanted_s + SAME_TIME_S) > np.searchsorted(
        passage.score_s, wanted_s - SAME_TIME_S
    )
    points_s = np.union1d(passage.score_s, wanted_s[~known])
    return Passage(
        points_s, passage.played_at(points_s), np.interp(points_s, passage.score_s, passage.confidence, 0, 0)
    )


def _realigned(
    audio: Audio,
    score: Score,
    alignment: Alignment,
    number: int,
    points: Passage,
    score_s: float,
    pin: Pin | None,
    span_s: tuple[float, float],
    memo: Memo,
    progress: Progress,
) -> Alignment:
    """Realign those of `points` that lie round `score_s` within the span, and put them in passage `number`'s place."""
    from engine.alignment.realign import Realigner  # brings numba, which the window should not wait for

    old, count = alignment.passages[number], len(points.score_s)
    held = {_index(points, own.score_s) for own in alignment.pins if own != pin and old.has_pin(own)}
    centre = _index(points, score_s)
    first, last = np.searchsorted(points.audio_s, span_s).tolist()
    first = max(min(first - 1, centre - 1), *(index for index in held if index < centre), -1)
    last = min(max(last, centre + 1), *(index for index in held if index > centre), count)
    audio_s, confidence = points.audio_s.copy(), points.confidence.copy()
    if pin is not None:
        audio_s[centre], confidence[centre] = pin.audio_s, 1.0
    limits_s = _room_for(alignment, number, points, score_s, pin, audio.seconds)
    pace = float(np.ptp(old.audio_s) / np.ptp(old.score_s))
    realigner = Realigner(audio, score, alignment, memo, pace, limits_s, progress)
    for before, after in [(first, last)] if pin is None else [(first, centre), (centre, last)]:
        if after - before > 1:
            side, moved = slice(max(before, 0), after + 1), slice(before + 1, after)
            found = realigner.between(
                points.score_s[side], audio_s[side], held_start=before >= 0, held_end=after < count
            )
            audio_s[moved], confidence[moved] = (values[int(before >= 0) :][: after - before - 1] for values in found)
    new = Passage(points.score_s, audio_s, confidence)
    earlier = (_until(passage, audio_s[0]) for passage in alignment.passages[:number])
    later = (_from(passage, audio_s[-1]) for passage in alignment.passages[number + 1 :])
    return replace(alignment, passages=tuple(passage for passage in (*earlier, new, *later) if passage is not None))


def _index(points: Passage, score_s: float) -> int:
    return int(abs(points.score_s - score_s).argmin())


def _room_for(
    alignment: Alignment, number: int, points: Passage, score_s: float, pin: Pin | None, seconds: float
) -> tuple[float, float]:
    """Return how far the passage may reach: to its neighbours, or into one that the pin has been pulled into."""
    passages, own = alignment.passages, alignment.passages[number]
    earliest_s = passages[number - 1].audio_s[-1] if number else 0.0
    latest_s = passages[number + 1].audio_s[0] if number + 1 < len(passages) else seconds
    if pin is not None:
        ends_s: Doubles = pin.audio_s + (points.score_s[[0, -1]] - score_s) * np.ptp(own.audio_s) / np.ptp(own.score_s)
        others = replace(alignment, pins=tuple(other for other in alignment.pins if other != pin))
        lowest_s, highest_s = pin_limits(others, number, score_s)
        if pin.audio_s <= earliest_s:
            earliest_s = max(ends_s[0], lowest_s)
        if pin.audio_s >= latest_s:
            latest_s = min(ends_s[1], highest_s, seconds)
    return float(earliest_s), float(latest_s)


def _until(passage: Passage, audio_s: float) -> Passage | None:
    if passage.audio_s[-1] <= audio_s:
        return passage
    kept = slice(np.searchsorted(passage.audio_s, audio_s) + 1)
    if passage.audio_s[0] >= audio_s:
        return None
    return Passage(passage.score_s[kept], np.minimum(passage.audio_s[kept], audio_s), passage.confidence[kept])


def _from(passage: Passage, audio_s: float) -> Passage | None:
    kept = passage.audio_s >= audio_s
    return Passage(passage.score_s[kept], passage.audio_s[kept], passage.confidence[kept]) if kept.sum() > 1 else None
