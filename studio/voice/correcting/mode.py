"""The canvas while the analysis is being corrected."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter

from engine.voice.editing.curves import contour_at
from studio import theme
from studio.canvas.layer import Gesture, Hint, Pointer
from studio.canvas.view import View
from studio.voice.controller import VoiceController
from studio.voice.correcting import painting
from studio.voice.correcting.candidates import Candidates
from studio.voice.correcting.gestures import Edge, MoveEdge, SearchBox, split_at
from studio.voice.correcting.pointers import POINTERS
from studio.voice.hit_testing import REACH_PIXELS, is_detailed
from studio.voice.mode import CanvasMode


class TakeCandidate(Gesture):
    def __init__(self, candidates: Candidates, number: int) -> None:
        self._candidates, self._number = candidates, number

    def click(self, pointer: Pointer) -> None:
        self._candidates.take(self._number)


class CorrectingMode(CanvasMode):
    pointers = POINTERS
    as_sung = True

    def __init__(self, controller: VoiceController, candidates: Candidates) -> None:
        super().__init__(controller)
        self._candidates = candidates
        candidates.changed.connect(self.changed)

    def paint(self, painter: QPainter, view: View) -> None:
        melody, chosen = self.controller.melody, self.controller.chosen.indices
        if is_detailed(view):
            painting.paint_boxes(painter, view, melody, self.controller.key, set(chosen), self.hovered)
        else:
            self.paint_bars(painter, view, theme.colour(theme.GOOD, 0.7))
            self.paint_bars(painter, view, theme.colour(theme.TEXT), chosen)
        for number, reading in enumerate(self._candidates.on_offer):
            if reading is not melody:
                painting.paint_candidate(painter, view, reading.contour, self._candidates.span, number)
        painting.paint_contour(painter, view, melody.contour)
        painting.paint_confidence(painter, view, melody.contour)
        painting.paint_frame(painter, view)

    def hint(self, pointer: Pointer) -> Hint | None:
        hint = super().hint(pointer)
        if self.controller.in_hand == 0 and self._candidate_at(pointer) is not None:
            return Hint("Click to take this candidate.", Qt.CursorShape.PointingHandCursor)
        if self.controller.in_hand == 0 and (found := self._edge_at(pointer)):
            return Hint(f"Drag to move the note's {found[1]}.", Qt.CursorShape.SizeHorCursor)
        return hint

    def press(self, pointer: Pointer) -> Gesture | None:
        if self.controller.in_hand == 0:
            if pointer.shift:
                return SearchBox(self.controller, pointer, self.note_at(pointer))
            if (number := self._candidate_at(pointer)) is not None:
                return TakeCandidate(self._candidates, number)
            if found := self._edge_at(pointer):
                return MoveEdge(self.controller, pointer, *found)
        return super().press(pointer)

    def double_click(self, pointer: Pointer) -> bool:
        if self.controller.in_hand != 0 or pointer.control or pointer.shift or self.note_at(pointer) is None:
            return False
        split_at(self.controller, pointer.time_s)
        return True

    def _edge_at(self, pointer: Pointer) -> tuple[int, Edge] | None:
        if (index := self.note_at(pointer)) is None or not is_detailed(self.controller.view):
            return None
        note = self.controller.melody.notes[index]
        left, right = self.controller.view.x(note.start_s), self.controller.view.x(note.end_s)
        reach = min(REACH_PIXELS + 1, (right - left) / 4)  # a short note keeps a middle to click on
        if pointer.x <= left + reach:
            return index, "start"
        return (index, "end") if pointer.x >= right - reach else None

    def _candidate_at(self, pointer: Pointer) -> int | None:
        start_s, end_s = self._candidates.span
        for number, reading in enumerate(self._candidates.on_offer if start_s <= pointer.time_s < end_s else ()):
            y = self.controller.view.y(contour_at(reading.contour, np.array([pointer.time_s]))[0])
            if reading is not self.controller.melody and abs(y - pointer.y) <= REACH_PIXELS + 1:
                return number
        return None
