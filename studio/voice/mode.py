"""What the canvas does in either mode: it hands a press to the pointer that is in use."""

from collections.abc import Iterable

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter

from studio.canvas.layer import Gesture, Hint, Layer, Pointer
from studio.canvas.view import View
from studio.voice.controller import VoiceController
from studio.voice.hit_testing import NoteTable, note_at
from studio.voice.pointers import PointerKind


class CanvasMode(Layer):
    pointers: tuple[PointerKind, ...]
    as_sung: bool  # where its notes lie

    def __init__(self, controller: VoiceController) -> None:
        super().__init__(controller)
        self.controller = controller
        self.hovered: int | None = None
        self._table = NoteTable(controller.melody)

    @property
    def pointer(self) -> PointerKind:
        return self.pointers[self.controller.in_hand]

    @property
    def table(self) -> NoteTable:
        if self._table.melody is not self.controller.shown:
            self._table = NoteTable(self.controller.shown)
        return self._table

    def note_at(self, pointer: Pointer) -> int | None:
        return note_at(self.controller.shown, self.controller.view, pointer, as_sung=self.as_sung)

    def hover(self, index: int | None) -> None:
        if index != self.hovered:
            self.hovered = index
            self.changed.emit()

    def hint(self, pointer: Pointer) -> Hint | None:
        self.hover(self.note_at(pointer))
        is_idle = self.hovered is None and self.pointer.needs_note
        return None if is_idle else Hint(self.pointer.hint, self.pointer.cursor)

    def press(self, pointer: Pointer) -> Gesture | None:
        index = self.note_at(pointer)
        if index is None and self.pointer.needs_note:
            self.controller.chosen.follow_selection()
            return None
        return self.pointer.gesture(self.controller, pointer, index)

    def paint_bars(
        self, painter: QPainter, view: View, colour: QColor, only: Iterable[int] | None = None, extra_pixels: int = 0
    ) -> None:
        """The notes from afar."""
        height = round(min(max(0.5 * view.pixels_per_semitone, 3), 10)) + extra_pixels
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.drawRects(self.table.bars(view, height, only, as_sung=self.as_sung))
        painter.restore()
