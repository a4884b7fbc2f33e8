"""Which notes the next edit applies to."""

from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QObject, Signal

from engine.project.lines import Line, line_of
from engine.project.song import Song
from engine.voice.editing.heard_melody import as_heard
from engine.voice.editing.note_timing import time_map_of
from engine.voice.editing.operations import notes_between
from engine.voice.editing.time_map import TimeMap
from engine.voice.edits import LEAD
from engine.voice.melody import Contour, Melody, Note
from studio.document import Document, Span

_NOTHING = np.zeros(0, np.float32)
NO_MELODY = Melody(Contour(_NOTHING, _NOTHING.astype(bool), _NOTHING, _NOTHING), ())
IN_TIME = TimeMap(_NOTHING, _NOTHING)


class NoteSelection(QObject):
    """They are remembered by their times as sung, so the choice outlives a move, a split, an undo or a new analysis.

    Selecting a span of the song chooses the notes in it. Choosing notes leaves that span, and so a loop, as it is.
    """

    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.spans: list[Span] = []  # one for each run of notes, or the selected span
        self.line_id = LEAD
        self.shows_timing = True  # whether the canvas has the notes where they are heard, or where they were sung
        self._is_selection = False  # whose times are those on the canvas
        self._heard = (NO_MELODY, NO_MELODY, IN_TIME)
        self._lead_s = 0.0
        self._melody: Melody | None = None  # for which `_indices` holds
        self._indices: tuple[int, ...] = ()
        self._read: tuple[Song, str] | None = None
        self._current = NO_MELODY
        document.selection_changed.connect(self.follow_selection)

    @property
    def line(self) -> Line:
        return line_of(self._document.edits, self.line_id)

    @property
    def melody(self) -> Melody:
        song = self._document.song
        if self._read != (song, self.line_id):  # painting asks many times over
            self._read, self._current = (song, self.line_id), self.line.melody(song) or NO_MELODY
        return self._current

    @property
    def shown(self) -> Melody:
        """The same notes, at their times on the canvas."""
        return self._as_shown()[0]

    @property
    def timing(self) -> TimeMap:
        """From the times as sung to those on the canvas."""
        return self._as_shown()[1]

    @property
    def indices(self) -> tuple[int, ...]:
        if (melody := self.shown if self._is_selection else self.melody) is not self._melody:
            self._melody = melody
            self._indices = tuple(sorted({index for span in self.spans for index in _mostly_in(melody, span)}))
        return self._indices

    @property
    def lead(self) -> int | None:
        """The one that was chosen last, whose values the inspector shows."""
        at_lead = notes_between(self.melody, self._lead_s, self._lead_s)
        return next((index for index in (*at_lead, *self.indices[:1]) if index in self.indices), None)

    @property
    def lead_note(self) -> Note | None:
        return None if (lead := self.lead) is None else self.melody.notes[lead]

    @property
    def span(self) -> Span | None:
        """From the first to the last."""
        return (self.spans[0][0], self.spans[-1][1]) if self.spans else None

    @property
    def shown_spans(self) -> list[Span]:
        if self._is_selection:
            return self.spans
        return [(start_s, end_s) for start_s, end_s in self.timing.heard_at(np.array(self.spans)).tolist()]

    @property
    def shown_span(self) -> Span | None:
        return (self.shown_spans[0][0], self.shown_spans[-1][1]) if self.spans else None

    @property
    def lead_span(self) -> Span | None:
        """On the canvas."""
        return None if (lead := self.lead) is None else (self.shown.notes[lead].start_s, self.shown.notes[lead].end_s)

    def choose(self, indices: Iterable[int], lead: int | None = None) -> None:
        notes, ordered = self.melody.notes, np.array(sorted(set(indices)), int)
        runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1) if len(ordered) else []
        self._lead_s = 0.0 if lead is None else (notes[lead].start_s + notes[lead].end_s) / 2
        self._take([(notes[run[0]].start_s, notes[run[-1]].end_s) for run in runs], is_selection=False)

    def grab(self, index: int) -> None:
        """A drag begins on this note: it takes the others along if it is one of them."""
        self.choose(self.indices if index in self.indices else [index], index)

    def pick(self, index: int, *, toggle: bool, extend: bool) -> None:
        """A click on this note."""
        if toggle:
            self.choose(set(self.indices) ^ {index}, index)
        elif extend and (lead := self.lead) is not None:
            self.choose([*self.indices, *range(min(lead, index), max(lead, index) + 1)], index)
        else:
            self.choose([index], index)

    def follow_selection(self) -> None:
        self._lead_s = 0.0
        self._take([self._document.selection] if self._document.selection else [], is_selection=True)

    def _as_shown(self) -> tuple[Melody, TimeMap]:
        melody = self.melody
        if not (self.shows_timing and melody.is_retimed):
            return melody, IN_TIME
        if self._heard[0] is not melody:
            self._heard = melody, as_heard(melody), time_map_of(melody)
        return self._heard[1:]

    def _take(self, spans: list[Span], *, is_selection: bool) -> None:
        self.spans, self._melody, self._is_selection = spans, None, is_selection
        self.changed.emit()


def _mostly_in(melody: Melody, span: Span) -> range:
    def is_in(index: int) -> bool:
        note = melody.notes[index]
        shared_s = min(note.end_s, span[1]) - max(note.start_s, span[0])
        return shared_s >= min(note.end_s - note.start_s, span[1] - span[0]) / 2

    near = notes_between(melody, *span)
    return range(near.start + (not is_in(near[0])), near.stop - (not is_in(near[-1]))) if near else near
