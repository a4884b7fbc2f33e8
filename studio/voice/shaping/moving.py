"""Dragging a note: up and down for its pitch, and sideways, or by an end, for its timing."""

import numpy as np
from PySide6.QtCore import QLineF
from PySide6.QtGui import QPainter

from engine.voice.editing import operations
from engine.voice.editing.curves import centre_pitch
from engine.voice.editing.note_timing import Ends, move_notes, nearest_lines_s
from engine.voice.melody import Melody, Note
from studio import theme
from studio.canvas.drawing import pen
from studio.canvas.layer import Pointer
from studio.canvas.view import View
from studio.document import Span
from studio.voice.controller import VoiceController
from studio.voice.drags import MelodyDrag
from studio.voice.hit_testing import REACH_PIXELS, is_detailed
from studio.voice.note_names import delay_words, pitch_words, signed

AXIS_PIXELS = 5  # the hand must go this far before it has picked an axis
SNAP_PIXELS = 8
HEARD_AROUND_S = 0.6  # timing is judged against the band, and against what comes before and after


def end_at(note: Note, view: View, pointer: Pointer) -> Ends:
    """Return which end of a note the pointer is on, or "both" for its middle."""
    left, right = view.x(note.start_s), view.x(note.end_s)
    reach = min(REACH_PIXELS + 2, (right - left) / 4) if is_detailed(view) else -np.inf
    return "start" if pointer.x <= left + reach else "end" if pointer.x >= right - reach else "both"


class MoveNote(MelodyDrag):
    """The first movement picks the axis. The note snaps to the key or to the grid, unless the pointer is free."""

    held: int
    label = "Retune"

    def __init__(self, controller: VoiceController, pressed: Pointer, held: int | None) -> None:
        super().__init__(controller, pressed, held)
        self._note = controller.shown.notes[self.held]
        self._ends = end_at(self._note, controller.view, pressed)
        self._is_sideways: bool | None = None
        self._latest: Melody | None = None  # most moves stay on one degree, and need not touch every chosen note again

    def move(self, pointer: Pointer) -> None:
        if self._has_axis(pointer, AXIS_PIXELS):
            super().move(pointer)

    def heard_span(self) -> Span:
        around_s = HEARD_AROUND_S if self._is_sideways else 0.0
        return self._note.start_s - around_s, self._note.end_s + around_s

    def melody_at(self, pointer: Pointer) -> Melody:
        self._has_axis(pointer, 0)
        return self._retimed(pointer) if self._is_sideways else self._retuned(pointer)

    def paint(self, painter: QPainter, view: View) -> None:
        note = self.controller.shown.notes[self.held]
        if self._is_sideways:
            grid_s = self.controller.grid_s
            lines_x = view.x(grid_s[slice(*np.searchsorted(grid_s, [view.start_s, view.end_s]))])
            painter.setPen(pen(theme.TEXT, opacity=0.16))
            if len(lines_x) < view.width / SNAP_PIXELS:
                painter.drawLines([QLineF(x, 0, x, view.height) for x in lines_x.tolist()])
        x, y = view.x(self._edge_s(note)), view.y(centre_pitch(note))
        painter.setPen(pen(theme.ACCENT, opacity=0.5, dashed=True))
        painter.drawLine(QLineF(x, 0, x, view.height) if self._is_sideways else QLineF(0, y, view.width, y))

    def _has_axis(self, pointer: Pointer, pixels: float) -> bool:
        across, up = abs(pointer.x - self.pressed.x), abs(pointer.y - self.pressed.y)
        if self._is_sideways is None and max(across, up) >= pixels:
            self._is_sideways = across > up
            self.controller.touched.emit("Time" if self._is_sideways else "Note")
        return self._is_sideways is not None

    def _edge_s(self, note: Note) -> float:
        return note.end_s if self._ends == "end" else note.start_s

    def _retuned(self, pointer: Pointer) -> Melody:
        cents = round(100 * (pointer.midi_pitch - self.pressed.midi_pitch))
        key = None if pointer.is_free else self.controller.key
        note, melody = operations.retune(self.before, [self.held], cents, key=key).notes[self.held], self._latest
        if melody is None or melody.notes[self.held] != note or melody is self.before or cents == 0:
            self._latest = melody = operations.retune(self.before, self.chosen, cents, key=key, held=self.held)
        name = pitch_words(melody, centre_pitch(note), self.controller.key)
        self.readout = f"{name}   ({signed(note.edit.shift_cents)} cents)"
        return melody

    def _retimed(self, pointer: Pointer) -> Melody:
        seconds, edge_s = round(pointer.time_s - self.pressed.time_s, 3), self._edge_s(self._note)
        to_line_s = float(nearest_lines_s(self.controller.grid_s, np.array([edge_s + seconds]))[0]) - edge_s
        if (
            seconds
            and not pointer.is_free
            and abs(to_line_s - seconds) * self.controller.view.pixels_per_s <= SNAP_PIXELS
        ):
            seconds = to_line_s
        melody = move_notes(self.before, self.chosen, seconds, self._ends)
        edit = melody.notes[self.held].edit
        self.label = "Move in time" if self._ends == "both" else "Change the length"
        self.readout = delay_words(edit.end_delay_s if self._ends == "end" else edit.start_delay_s)
        if self._ends != "both":
            self.readout = f"{self._ends.capitalize()}s {self.readout}"
        return melody
