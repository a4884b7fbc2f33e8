"""The Voice tool's layer, which wears the face of the mode in force."""

from collections.abc import Mapping

from PySide6.QtGui import QAction, QPainter

from studio import theme
from studio.canvas.layer import Gesture, Hint, Layer, Pointer
from studio.canvas.view import View
from studio.voice.controller import Mode, VoiceController
from studio.voice.mode import CanvasMode

VEIL = 0.3  # over the spectrogram, so that the notes stand out from their own harmonics


class VoiceLayer(Layer):
    def __init__(
        self,
        controller: VoiceController,
        canvas_modes: Mapping[Mode, CanvasMode],
        menus: Mapping[Mode, list[QAction | None]],
    ) -> None:
        super().__init__(controller)
        self._controller, self.canvas_modes, self._menus = controller, canvas_modes, menus
        for signal in (
            controller.changed,
            controller.chosen.changed,
            *(canvas_mode.changed for canvas_mode in canvas_modes.values()),
        ):
            signal.connect(self.changed)
        controller.bench.canvas.hinted.connect(self._follow_leaving)

    @property
    def canvas_mode(self) -> CanvasMode:
        return self.canvas_modes[self._controller.mode]

    @property
    def _is_ready(self) -> bool:
        return len(self._controller.melody.contour) > 0

    def paint(self, painter: QPainter, view: View) -> None:
        if self._is_ready and self.is_active:
            painter.fillRect(0, 0, view.width, view.height, theme.colour(theme.CANVAS, VEIL))
            self.canvas_mode.paint(painter, view)
        elif self._is_ready:
            self.canvas_modes[Mode.SHAPE].paint_bars(painter, view, theme.colour(theme.ACCENT, 0.22))

    def hint(self, pointer: Pointer) -> Hint | None:
        return self.canvas_mode.hint(pointer) if self._is_ready else None

    def press(self, pointer: Pointer) -> Gesture | None:
        return self.canvas_mode.press(pointer) if self._is_ready else None

    def double_click(self, pointer: Pointer) -> bool:
        return self._is_ready and self.canvas_mode.double_click(pointer)

    def menu(self, pointer: Pointer) -> list[QAction | None]:
        if (index := self.canvas_mode.note_at(pointer)) is not None and index not in self._controller.chosen.indices:
            self._controller.chosen.grab(index)
        return self._menus[self._controller.mode] if self._controller.chosen.spans else []

    def _follow_leaving(self, hint: str) -> None:
        if not hint:  # the pointer has left the canvas
            self.canvas_mode.hover(None)
