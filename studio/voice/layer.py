"""The Voice tool's layer, which wears the face of the mode in force."""

from collections.abc import Mapping

from PySide6.QtGui import QAction, QPainter

from studio import theme
from studio.canvas.layer import Gesture, Hint, Layer, Pointer
from studio.canvas.view import View
from studio.voice.controller import Desk, Mode
from studio.voice.mode import Face

VEIL = 0.3  # over the spectrogram, so that the notes stand out from their own harmonics


class VoiceLayer(Layer):
    def __init__(self, desk: Desk, faces: Mapping[Mode, Face], menus: Mapping[Mode, list[QAction | None]]) -> None:
        super().__init__(desk)
        self._desk, self.faces, self._menus = desk, faces, menus
        for signal in (desk.changed, desk.chosen.changed, *(face.changed for face in faces.values())):
            signal.connect(self.changed)
        desk.bench.canvas.hinted.connect(self._follow_leaving)

    @property
    def face(self) -> Face:
        return self.faces[self._desk.mode]

    @property
    def _is_ready(self) -> bool:
        return len(self._desk.melody.contour) > 0

    def paint(self, painter: QPainter, view: View) -> None:
        if self._is_ready and self.is_active:
            painter.fillRect(0, 0, view.width, view.height, theme.colour(theme.CANVAS, VEIL))
            self.face.paint(painter, view)
        elif self._is_ready:
            self.faces[Mode.SHAPE].paint_bars(painter, view, theme.colour(theme.ACCENT, 0.22))

    def hint(self, pointer: Pointer) -> Hint | None:
        return self.face.hint(pointer) if self._is_ready else None

    def press(self, pointer: Pointer) -> Gesture | None:
        return self.face.press(pointer) if self._is_ready else None

    def double_click(self, pointer: Pointer) -> bool:
        return self._is_ready and self.face.double_click(pointer)

    def menu(self, pointer: Pointer) -> list[QAction | None]:
        if (index := self.face.note_at(pointer)) is not None and index not in self._desk.chosen.indices:
            self._desk.chosen.grab(index)
        return self._menus[self._desk.mode] if self._desk.chosen.spans else []

    def _follow_leaving(self, hint: str) -> None:
        if not hint:  # the pointer has left the canvas
            self.face.hover(None)
