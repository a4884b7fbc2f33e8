"""The score's notes on the canvas, to be picked, muted and soloed."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QAction, QPainter

from engine.arrays import Flags, Ints
from engine.mixer.strips import flagged
from engine.score.score import Notes
from studio import theme
from studio.canvas.drawing import pen
from studio.canvas.layer import Gesture, Hint, Layer, Pointer
from studio.canvas.view import View
from studio.formatting import count_of_notes
from studio.mix.note_selection import ScoreNoteSelection
from studio.playback.player import Player

THINNEST, THICKEST = 4.0, 22.0  # a note's height in pixels
VEIL, NOTE_OPACITY, BESIDE_SOLO_OPACITY = 0.35, 0.75, 0.35
REACH = 3.0  # pixels
MOST_BOXES = 2000  # of one kind; more are merged on a coarser grid


class MixLayer(Layer):
    def __init__(self, picking: ScoreNoteSelection, view: View, player: Player, actions: list[QAction | None]) -> None:
        super().__init__(picking)
        self._picking, self._view, self._player, self._actions = picking, view, player, actions
        picking.changed.connect(self.changed)

    def paint(self, painter: QPainter, view: View) -> None:
        states = self._picking.states
        if states is None or not self.is_active:
            return
        notes = states.played.notes
        shown = (notes.start_s < view.end_s) & (notes.end_s > view.start_s)
        shown &= (notes.midi_pitch > view.lowest - 1) & (notes.midi_pitch < view.highest + 1)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.fillRect(0, 0, view.width, view.height, theme.colour(theme.CANVAS, VEIL))
        plain = BESIDE_SOLO_OPACITY if states.is_soloed.any() else NOTE_OPACITY
        for chosen, opacity, edge in ((~states.is_soloed, plain, theme.CANVAS), (states.is_soloed, 1.0, theme.TEXT)):
            own = np.flatnonzero(shown & chosen)
            colours = notes.part[own] % len(theme.PARTS)
            painter.setPen(pen(edge))
            for colour in np.unique(colours):
                painter.setBrush(theme.colour(theme.part_colour(colour), opacity))
                alike = own[colours == colour]
                painter.drawRects(_boxes(notes, alike, view, MOST_BOXES * len(alike) // len(own) + 1))
        muted = _boxes(notes, shown & states.is_muted, view)
        painter.setPen(pen(theme.DISABLED))
        painter.setBrush(theme.colour(theme.CANVAS, 0.85))
        painter.drawRects(muted)
        painter.setPen(pen(theme.WARNING))
        painter.drawLines([QLineF(box.left(), box.center().y(), box.right(), box.center().y()) for box in muted])
        is_picked = flagged(self._picking.picked, len(states.played.score.notes))[states.played.written]
        painter.setPen(pen(theme.TEXT, 2))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRects(_boxes(notes, shown & is_picked, view))

    def hint(self, pointer: Pointer) -> Hint | None:
        states, note = self._picking.states, self._note_at(pointer)
        if states is None:
            return None
        if note is None:
            return Hint("Drag round notes to select them, or click to move the playhead.", Qt.CursorShape.CrossCursor)
        name = states.played.score.parts[states.played.notes.part[note]].name
        text = f"{name}: click to select this note, Shift to add it. Then M mutes and S solos."
        return Hint(text, Qt.CursorShape.PointingHandCursor)

    def press(self, pointer: Pointer) -> Gesture | None:
        if self._picking.states is None:
            return None
        return PickNotes(self._picking, self._player, pointer, self._note_at(pointer))

    def menu(self, pointer: Pointer) -> list[QAction | None]:
        states, note = self._picking.states, self._note_at(pointer)
        if states is None:
            return []
        if note is not None and states.played.written[note] not in self._picking.picked:
            self._picking.pick(np.array([note]))
        return self._actions

    def _note_at(self, pointer: Pointer) -> int | None:
        if self._picking.states is None:
            return None
        notes, view = self._picking.states.played.notes, self._view
        reach_s = REACH / view.pixels_per_s
        near = np.flatnonzero((notes.start_s <= pointer.time_s + reach_s) & (notes.end_s >= pointer.time_s - reach_s))
        across = np.abs(notes.midi_pitch[near] - pointer.midi_pitch) * view.pixels_per_semitone
        along_s = np.maximum(notes.start_s[near] - pointer.time_s, pointer.time_s - notes.end_s[near]).clip(0)
        distance = np.where(across <= _height(view) / 2 + REACH, across + along_s * view.pixels_per_s, np.inf)
        return int(near[distance.argmin()]) if np.isfinite(distance).any() else None


class PickNotes(Gesture):
    """A click on a note, or a box round several. With Shift or Ctrl they join those that are picked."""

    def __init__(self, picking: ScoreNoteSelection, player: Player, pressed: Pointer, note: int | None) -> None:
        self._picking, self._player, self._note = picking, player, note
        self._pressed = self._corner = pressed
        self._before, self._is_adding = picking.picked, pressed.shift or pressed.control

    def move(self, pointer: Pointer) -> None:
        if self._picking.states is None:
            return
        self._corner, notes = pointer, self._picking.states.played.notes
        start_s, end_s = sorted((self._pressed.time_s, pointer.time_s))
        lowest, highest = sorted((self._pressed.midi_pitch, pointer.midi_pitch))
        inside = (notes.start_s <= end_s) & (notes.end_s >= start_s)
        inside &= (notes.midi_pitch >= lowest - 0.5) & (notes.midi_pitch <= highest + 0.5)
        self._picking.picked = self._before
        self._picking.pick(inside, adding=self._is_adding)
        self.readout = count_of_notes(len(self._picking.picked))

    def release(self, pointer: Pointer) -> None:
        self.move(pointer)

    def click(self, pointer: Pointer) -> None:
        if self._note is not None and self._is_adding:
            self._picking.toggle(self._note)
        elif self._note is not None:
            self._picking.pick(np.array([self._note]))
        elif not self._is_adding:
            self._picking.clear()
            self._player.seek(pointer.time_s)

    def cancel(self) -> None:
        self._picking.show(self._before)

    def paint(self, painter: QPainter, view: View) -> None:
        corners = (QPointF(view.x(each.time_s), view.y(each.midi_pitch)) for each in (self._pressed, self._corner))
        painter.setPen(pen(theme.TEXT, dashed=True))
        painter.setBrush(theme.colour(theme.TEXT, 0.08))
        painter.drawRect(QRectF(*corners).normalized())


def _height(view: View) -> float:
    return min(max(view.pixels_per_semitone, THINNEST), THICKEST)


def _boxes(notes: Notes, chosen: Flags | Ints, view: View, most: int = MOST_BOXES) -> list[QRectF]:
    left, right = (view.x(times_s[chosen]).clip(-4, view.width + 4) for times_s in (notes.start_s, notes.end_s))
    rows, height = view.y(notes.midi_pitch[chosen]), _height(view)
    if len(rows) > most:
        left, right, rows = _merged(left, right, rows, view, most)
    return [QRectF(x, y - height / 2, max(end - x, 2), height) for x, end, y in np.c_[left, right, rows].tolist()]


def _merged(left: np.ndarray, right: np.ndarray, rows: np.ndarray, view: View, most: int) -> list[np.ndarray]:
    """Return the runs of the cells that any of these notes touches, on the finest grid that gives about `most`."""
    height, cell = _height(view), 2
    rows = (rows / height).round().astype(int)
    top = rows.min()
    edges = np.zeros((np.ptp(rows) + 1, 1 << ((view.width + 8) // cell + 2).bit_length()), int)
    np.add.at(edges, (rows - top, ((left + 4) / cell).astype(int)), 1)
    np.add.at(edges, (rows - top, ((right + 4) / cell).astype(int) + 1), -1)
    is_touched = edges.cumsum(axis=1) > 0
    while True:
        row, column = np.nonzero(np.diff(is_touched, axis=1, prepend=False, append=False))
        if len(row) <= 2 * max(most, len(edges)):
            return [column[::2] * cell - 4, column[1::2] * cell - 4, (row[::2] + top) * height]
        is_touched, cell = is_touched[:, ::2] | is_touched[:, 1::2], 2 * cell
