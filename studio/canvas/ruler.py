"""The time ruler, and under it any strips that the tools ask for."""

import math
from dataclasses import replace

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter, QWheelEvent

from engine.practice.beat_grid import BeatGrid
from engine.project.beats import beat_grid
from studio import theme
from studio.canvas.drawing import pen
from studio.canvas.layer import Gesture, Hint, Layer, Pointer
from studio.canvas.navigation import SelectBars, follow_wheel
from studio.canvas.surface import CanvasState, Surface
from studio.formatting import clock

HEIGHT = 24
LABEL_PIXELS = 76
# (seconds between labels, ticks from one to the next)
SCALES = (
    (0.01, 2),
    (0.02, 2),
    (0.05, 5),
    (0.1, 5),
    (0.2, 4),
    (0.5, 5),
    (1, 4),
    (2, 4),
    (5, 5),
    (10, 5),
    (15, 3),
    (30, 6),
)
LONG_SCALES = ((60, 6), (120, 4), (300, 5), (600, 5), (1200, 4), (1800, 6), (3600, 6))


class Ruler(Surface):
    def __init__(self, scene: CanvasState) -> None:
        super().__init__(scene)
        self.setFixedHeight(HEIGHT)
        self.setAccessibleName("Time ruler")
        self._under_pointer: tuple[Layer, int] | None = None

    def redraw(self) -> None:
        self.setFixedHeight(HEIGHT + sum(layer.strip_height for layer in self.scene.layers))
        super().redraw()

    def locate(self, pointer: Pointer) -> tuple[Pointer, Layer | None]:
        if self.gesture is None:  # a drag stays with the strip where it began
            inside = ((layer, top) for layer, top in self._strips() if 0 <= pointer.y - top < layer.strip_height)
            self._under_pointer = next(inside, None)
        if self._under_pointer is None:
            return pointer, None
        layer, top = self._under_pointer
        if not (layer.is_active or layer.is_shared):
            return pointer, None
        return replace(pointer, y=pointer.y - top, in_strip=True), layer

    def own_gesture(self, pointer: Pointer) -> Gesture:
        if grid := self._bars_under(pointer):
            return SelectBars(self.scene.document, self.scene.player, grid, pointer.time_s)
        return super().own_gesture(pointer)

    def own_hint(self, pointer: Pointer) -> Hint:
        if self._bars_under(pointer):
            return Hint("Drag to select whole bars. Click to go to a bar's start.")
        return super().own_hint(pointer)

    def draw(self, painter: QPainter) -> None:
        view = self.scene.view
        painter.fillRect(self.rect(), theme.colour(theme.WINDOW))
        scales = (*SCALES, *LONG_SCALES)
        step_s, ticks = next((scale for scale in scales if scale[0] * view.pixels_per_s >= LABEL_PIXELS), scales[-1])
        decimals = max(0, -math.floor(math.log10(step_s)))
        painter.setPen(pen(theme.FAINT))
        for tick in range(math.floor(view.start_s / step_s) * ticks, math.ceil(view.end_s / step_s * ticks)):
            x, length = round(view.x(tick * step_s / ticks)), 4 if tick % ticks else HEIGHT - 6
            painter.fillRect(QRectF(x, HEIGHT - length, 1, length), theme.colour(theme.DISABLED))
            if tick % ticks == 0:
                painter.drawText(QPointF(x + 4, HEIGHT - 9), clock(tick * step_s / ticks, decimals))
        for layer, top in self._strips():
            painter.save()
            try:
                painter.translate(0, top)
                painter.setClipRect(QRectF(0, 0, view.width, layer.strip_height))
                layer.paint_strip(painter, view)
            finally:
                painter.restore()

    def wheelEvent(self, event: QWheelEvent) -> None:
        follow_wheel(self.scene.view, event, over_pitch=False)

    def _bars_under(self, pointer: Pointer) -> BeatGrid | None:
        is_on_bars = self._under_pointer is not None and self._under_pointer[0].shows_bars and not pointer.alt
        return beat_grid(self.scene.document.song) if is_on_bars else None

    def _strips(self) -> list[tuple[Layer, int]]:
        strips, top = [], HEIGHT
        for layer in self.scene.layers:
            if layer.strip_height:
                strips.append((layer, top))
                top += layer.strip_height
        return strips
