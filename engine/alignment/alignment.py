"""Where a score lies in a recording."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Doubles, Flags, Ints
from engine.errors import SeccoError, SettingError, check_range
from engine.score.score import Bar, Notes, Score
from engine.values import ArrayValue

LONGEST_S = 1e6
SAME_TIME_S = 1e-4  # score times this close are one place, whatever the rounding in a file
SHORTEST_NOTE_S = 0.01
SLIVER_BEATS = 0.35  # a beat that a jump cuts shorter than this is the one that the next passage begins with

Drift = tuple[tuple[float, float], ...]
"""(audio_s, cents): from each of these times on, the pitch lies so far above the tuning. Empty if it is steady."""


class WrongScore(SeccoError):
    """The recording is not a performance of the score."""


@dataclass(frozen=True)
class Pin:
    """The user's word that a place in the score is played at a time in the recording."""

    score_s: float
    audio_s: float

    def __post_init__(self) -> None:
        check_range("A pin's time in the score", self.score_s, 0, LONGEST_S)
        check_range("A pin's time in the recording", self.audio_s, 0, LONGEST_S)


@dataclass(frozen=True, eq=False)
class Passage(ArrayValue):
    """A stretch of the score that is played straight through, as points with straight lines between them.

    There is a point for each onset and each pin. The last point is where the passage ends, and is no onset.
    """

    score_s: Doubles
    audio_s: Doubles
    confidence: Doubles  # from 0 to 1

    def __post_init__(self) -> None:
        columns = self.score_s, self.audio_s, self.confidence
        if self.score_s.size < 2 or any(column.shape != (self.score_s.size,) for column in columns):
            raise SettingError("A passage needs two points or more, each with two times and a confidence.")
        if not all(((column >= 0) & (column <= LONGEST_S)).all() for column in columns) or self.confidence.max() > 1:
            raise SettingError("A passage has a time or a confidence that is out of range.")
        if (np.diff(self.score_s) <= 0).any() or (np.diff(self.audio_s) < 0).any():
            raise SettingError("The times of a passage must run forwards.")

    def holds(self, score_s: Doubles | float) -> Flags:
        """Whether what begins at these score times is played in this passage."""
        nudged_s = np.asarray(score_s) + SAME_TIME_S
        return (nudged_s >= self.score_s[0]) & (nudged_s < self.score_s[-1])

    def played_at(self, score_s: Doubles | float) -> Doubles:
        """Return recording times for score times. Those outside the passage go to its ends."""
        return np.asarray(np.interp(score_s, self.score_s, self.audio_s))

    def has_pin(self, pin: Pin) -> bool:
        return bool(((abs(self.score_s - pin.score_s) <= SAME_TIME_S) & (self.audio_s == pin.audio_s)).any())


@dataclass(frozen=True, eq=False)
class Alignment(ArrayValue):
    passages: tuple[Passage, ...]  # in the order played
    pins: tuple[Pin, ...] = ()  # in the order played; each is a point of one passage
    transposition: int = 0  # semitones that the recording lies above the score
    tuning_cents: float = 0.0  # how far it lies above A = 440 Hz, besides that
    part_octaves: tuple[int, ...] = ()  # octaves that each part is moved by as well; empty if none is
    match: float = 1.0  # how well the score explains the recording, from 0 to 1
    drift: Drift = ()

    def __post_init__(self) -> None:
        if not self.passages:
            raise SettingError("An alignment needs a passage.")
        if any(a.audio_s[-1] > b.audio_s[0] for a, b in zip(self.passages, self.passages[1:], strict=False)):
            raise SettingError("The passages of an alignment must follow each other.")
        check_range("The transposition", self.transposition, -24, 24)
        check_range("The tuning", self.tuning_cents, -100, 100)
        check_range("The match", self.match, 0, 1)
        for octaves in self.part_octaves:
            check_range("A part's move in octaves", octaves, -2, 2)
        earliest_s = 0.0
        for audio_s, cents in self.drift:
            check_range("The time of a drift in pitch", audio_s, earliest_s, LONGEST_S)
            check_range("A drift in pitch", cents, -1200, 1200)
            earliest_s = audio_s


def drift_cents(drift: Drift, audio_s: Doubles) -> Doubles:
    times_s, cents = np.array([(-np.inf, 0.0), *drift]).T
    return cents[np.searchsorted(times_s, audio_s, "right") - 1]


def heard_notes(score: Score, alignment: Alignment) -> Notes:
    """Return the notes in score time, at the pitch that is heard. Drums keep their numbers."""
    shifts = np.full(len(score.parts), alignment.transposition + alignment.tuning_cents / 100)
    for number, octaves in enumerate(alignment.part_octaves[: len(shifts)]):
        shifts[number] += 12 * octaves
    shifts[[part.is_drums for part in score.parts]] = 0
    return replace(score.notes, midi_pitch=score.notes.midi_pitch + shifts[score.notes.part])


def written_indices(score: Score, alignment: Alignment) -> Ints:
    """Return which of the score's notes each of `played_notes` is."""
    return np.concatenate([np.flatnonzero(passage.holds(score.notes.start_s)) for passage in alignment.passages])


def played_notes(score: Score, alignment: Alignment) -> Notes:
    """Return the notes in recording time, at the pitch that is heard. One that is played twice comes twice."""
    notes = heard_notes(score, alignment)
    chosen = [np.flatnonzero(passage.holds(notes.start_s)) for passage in alignment.passages]
    pairs = list(zip(alignment.passages, chosen, strict=True))
    start_s = np.concatenate([passage.played_at(notes.start_s[own]) for passage, own in pairs])
    end_s = np.concatenate([passage.played_at(notes.end_s[own]) for passage, own in pairs])
    notes = notes[np.concatenate(chosen)]
    is_pitched = np.array([not part.is_drums for part in score.parts])[notes.part]
    midi_pitch = notes.midi_pitch + is_pitched * drift_cents(alignment.drift, start_s) / 100
    return replace(notes, start_s=start_s, end_s=np.maximum(end_s, start_s + SHORTEST_NOTE_S), midi_pitch=midi_pitch)


@dataclass(frozen=True)
class PlayedBar:
    """One playing of a bar. If a passage enters or leaves it midway, it has only the beats that are played."""

    bar: Bar  # in recording time
    written: Bar
    passage: int
    first_beat: int  # how many of its beats are skipped
    index: int  # of `written`, in the score's bars
    written_end_s: float
    end_s: float

    @property
    def score_s(self) -> float:
        """The place in the score of `bar.start_s`, for a pin."""
        return self.written.beats_s[self.first_beat] if self.first_beat > 0 else self.written.start_s


def bar_playings(score: Score, alignment: Alignment) -> list[PlayedBar]:
    starts_s = np.array([bar.start_s for bar in score.bars])
    playings: list[PlayedBar] = []
    free_from_s = 0.0
    for number, passage in enumerate(alignment.passages):
        first, last = np.searchsorted(starts_s, passage.score_s[[0, -1]] + [SAME_TIME_S, -SAME_TIME_S])
        bars = score.bars[max(first - 1, 0) : last]
        if bars:
            passage = _from_bar_line(passage, bars[0].start_s, score.notes, free_from_s)
        for index, bar in enumerate(bars, max(first - 1, 0)):
            times_s = np.array([bar.start_s, *bar.beats_s])
            held, played_s = passage.holds(times_s), passage.played_at(times_s)
            if held.any():
                start = int(held.argmax())
                played = replace(bar, start_s=float(played_s[start]), beats_s=tuple(played_s[1:][held[1:]].tolist()))
                if playings and playings[-1].passage != number:
                    _drop_sliver(playings, played.start_s)
                end_s = float(score.bar_edges_s[index + 1])
                playings.append(
                    PlayedBar(
                        played, bar, number, max(start - 1, 0), int(index), end_s, float(passage.played_at(end_s))
                    )
                )
        free_from_s = passage.audio_s[-1]
    return playings


def _drop_sliver(playings: list[PlayedBar], next_s: float) -> None:
    """A passage may run an onset past the jump, and so claim a beat that the next one has too."""
    last, beats_s = playings[-1], [at_s for own in playings[-3:] for at_s in own.bar.beats_s]
    if len(beats_s) > 2 and last.bar.beats_s and next_s - beats_s[-1] < SLIVER_BEATS * np.median(np.diff(beats_s)):
        playings[-1:] = [replace(last, bar=replace(last.bar, beats_s=last.bar.beats_s[:-1]))] * (
            len(last.bar.beats_s) > 1
        )


def played_bars(score: Score, alignment: Alignment) -> tuple[Bar, ...]:
    """Return the bars in recording time, in the order played."""
    return tuple(playing.bar for playing in bar_playings(score, alignment))


def _from_bar_line(passage: Passage, bar_s: float, notes: Notes, free_from_s: float) -> Passage:
    """Count back through the rests that a passage's first bar opens with, if there is time for them."""
    rests_s, ahead = passage.score_s[0] - bar_s, min(4, len(passage.score_s) - 1)
    pace = (passage.audio_s[ahead] - passage.audio_s[0]) / (passage.score_s[ahead] - passage.score_s[0])
    line_s = passage.audio_s[0] - rests_s * pace
    skipped = np.diff(np.searchsorted(notes.start_s, np.array([bar_s, passage.score_s[0]]) - SAME_TIME_S))
    if rests_s <= SAME_TIME_S or skipped.any() or line_s < free_from_s:
        return passage
    return Passage(
        np.append(bar_s, passage.score_s), np.append(line_s, passage.audio_s), np.append(0, passage.confidence)
    )
