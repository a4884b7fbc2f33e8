"""An alignment laid out for the window: sorted by recording time, so that what is in view is found at once."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Signal

from engine.alignment.alignment import SAME_TIME_S, Alignment, bar_playings, played_notes
from engine.alignment.form import FormSection, form_of
from engine.alignment.onsets import played_onsets
from engine.alignment.pins import passage_for
from engine.alignment.review import Doubt, Finding, doubtful_stretches, findings
from engine.alignment.tempo import SMOOTHINGS, TempoCurve, tempo_curve
from engine.arrays import Doubles, Ints
from engine.progress import Progress
from engine.score.score import Notes, Score
from engine.score.voices import are_apart, with_voices_apart
from studio.formatting import clock
from studio.score.notation_places import NotationPlaces
from studio.workbench import Workbench

JOB = "review the alignment"


@dataclass(frozen=True)
class Place:
    """One playing of an onset or a bar line."""

    score_s: float
    audio_s: float
    passage: int


@dataclass(frozen=True, eq=False)
class Places:
    """In the order played."""

    score_s: Doubles
    audio_s: Doubles
    passage: Ints

    @staticmethod
    def of(rows: list[tuple[float, float, int]]) -> "Places":
        score_s, audio_s, passage = np.array(rows).reshape(-1, 3).T.copy()
        return Places(score_s, audio_s, passage.astype(np.int64))

    def __len__(self) -> int:
        return len(self.audio_s)

    def __getitem__(self, index: int) -> Place:
        return Place(float(self.score_s[index]), float(self.audio_s[index]), int(self.passage[index]))

    def between(self, start_s: float, end_s: float) -> slice:
        return slice(int(np.searchsorted(self.audio_s, start_s)), int(np.searchsorted(self.audio_s, end_s, "right")))

    def nearest(self, time_s: float, reach_s: float = np.inf) -> Place | None:
        distances_s = abs(self.audio_s - time_s)
        return self[int(distances_s.argmin())] if len(self) and distances_s.min() <= reach_s else None

    def beyond(self, time_s: float, way: int) -> Place | None:
        """The first after this time, or with a `way` of -1 the last before it."""
        index = int(np.searchsorted(self.audio_s, time_s + way * SAME_TIME_S)) - (way < 0)
        return self[index] if 0 <= index < len(self) else None

    def like(self, place: Place) -> Place | None:
        """The same playing of the same place in the score, which may have moved."""
        same = np.flatnonzero(abs(self.score_s - place.score_s) <= SAME_TIME_S)
        misfits = abs(self.passage[same] - place.passage)
        return self[int(same[misfits.argmin()])] if len(same) else None


@dataclass(frozen=True, eq=False)
class Review:
    score: Score
    alignment: Alignment
    notes: Notes
    reach_s: Doubles  # for each note, the latest end so far
    onsets: Places
    pins: Places
    bar_lines: Places
    bar_numbers: Ints
    beats_s: Doubles
    beat_numbers: Ints  # from 1, within the bar
    doubts: tuple[Doubt, ...]
    findings: tuple[Finding, ...]
    tempo: dict[str, TempoCurve]  # by smoothing
    form: tuple[FormSection, ...]
    places: NotationPlaces
    bar_names: tuple[str, ...]
    has_voices: bool  # that share a staff, or did

    def notes_between(self, start_s: float, end_s: float) -> Notes:
        notes = self.notes[np.searchsorted(self.reach_s, start_s) : np.searchsorted(self.notes.start_s, end_s)]
        is_sounding = notes.end_s >= start_s
        return notes if is_sounding.all() else notes[is_sounding]

    def pin_at(self, place: Place) -> Place | None:
        pin = self.pins.like(place)
        return pin if pin and pin.passage == place.passage else None

    def name(self, place: Place) -> str:
        """Such as "bar 12", or "bar 12, beat 3" for what falls on or after that beat."""
        bar = int(np.searchsorted(self.bar_lines.audio_s, place.audio_s, "right")) - 1
        if bar < 0:
            return f"{clock(place.score_s)} of the score"
        line, beat = self.bar_lines[bar], int(np.searchsorted(self.beats_s, place.audio_s + SAME_TIME_S)) - 1
        is_on_line = abs(line.score_s - place.score_s) <= SAME_TIME_S
        has_beat = not is_on_line and beat >= 0 and self.beats_s[beat] >= line.audio_s
        return f"bar {self.bar_names[bar]}" + (f", beat {self.beat_numbers[beat]}" if has_beat else "")


def review_of(score: Score, alignment: Alignment, recording_s: float, progress: Progress) -> Review:
    notes, onsets = played_notes(score, alignment), played_onsets(score, alignment)
    playings = bar_playings(score, alignment)
    beats = [beat for one in playings for beat in enumerate(one.bar.beats_s, one.first_beat + 1)]
    beat_numbers, beats_s = np.array(beats).reshape(-1, 2).T.copy()
    progress(0.5)
    return Review(
        score,
        alignment,
        notes,
        np.maximum.accumulate(notes.end_s),
        Places(onsets.score_s, onsets.audio_s, onsets.passage),
        Places.of([(pin.score_s, pin.audio_s, passage_for(alignment, pin)) for pin in alignment.pins]),
        Places.of([(one.score_s, one.bar.start_s, one.passage) for one in playings]),
        np.array([one.bar.number for one in playings], np.int64),
        beats_s,
        beat_numbers.astype(np.int64),
        doubtful_stretches(score, alignment),
        findings(score, alignment, recording_s),
        {smoothing: tempo_curve(score, alignment, smoothing) for smoothing in SMOOTHINGS},
        form_of(score, alignment),
        NotationPlaces.of(score, alignment, notes, playings),
        tuple(one.bar.name for one in playings),
        are_apart(with_voices_apart(score)),
    )


class Reviewer(QObject):
    """Keeps the review in step with the document, and holds what the user has chosen to look at, which is no edit."""

    score_changed = Signal()
    changed = Signal()  # the review
    hidden_changed = Signal()
    chosen_changed = Signal()

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench = bench
        self.score: Score | None = None
        self.review: Review | None = None
        self.hidden: frozenset[int] = frozenset()  # parts
        self.chosen: Place | None = None
        self._alignment: Alignment | None = None
        bench.document.changed.connect(self._follow)

    def choose(self, place: Place | None) -> None:
        if place != self.chosen:
            self.chosen = place
            self.chosen_changed.emit()

    def hide(self, parts: frozenset[int]) -> None:
        if parts != self.hidden:
            self.hidden = parts
            self.hidden_changed.emit()

    def _follow(self) -> None:
        song = self._bench.document.song
        score, alignment = song.edits.score.score, song.alignment
        if score is self.score and alignment is self._alignment:
            return
        is_new_score, self.score, self._alignment = score is not self.score, score, alignment
        self._bench.jobs.drop(JOB)
        if is_new_score or alignment is None:  # otherwise the last one stays in view until the next is ready
            self._take(None)
        if is_new_score:
            self.score_changed.emit()
            self.hide(frozenset())
        if score is not None and alignment is not None:
            self._bench.jobs.start(JOB, partial(review_of, score, alignment, song.audio.seconds), self._take)

    def _take(self, review: Review | None) -> None:
        self.review = review
        if review and (was := self.chosen):
            self.choose(review.onsets.like(was) or review.bar_lines.like(was) or review.pins.like(was))
        else:
            self.choose(None)
        self.changed.emit()
