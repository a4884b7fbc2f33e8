"""The main surface: the spectrogram, the semitone lanes, and each tool's layer."""

import math

from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import QNativeGestureEvent, QPainter, QPixmap, QResizeEvent, QWheelEvent

from studio import theme
from studio.canvas.layer import Layer, Pointer
from studio.canvas.navigation import follow_wheel
from studio.canvas.spectrogram import Spectrogram
from studio.canvas.surface import CanvasState, Surface

LANES_FROM_PIXELS = 11  # a semitone's height from which each has its own lane


class Roll(Surface):
    def __init__(self, scene: CanvasState, spectrogram: Spectrogram) -> None:
        super().__init__(scene)
        self._spectrogram = spectrogram
        self._backdrop: QPixmap | None = None  # kept apart, so that a drag redraws the layers alone
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(300, 160)
        self.setAccessibleName("Canvas")
        self.setAccessibleDescription("The song's spectrogram and notes: time runs across, and pitch up")
        spectrogram.changed.connect(self._redraw_backdrop)
        scene.view.changed.connect(self._redraw_backdrop)

    def locate(self, pointer: Pointer) -> tuple[Pointer, Layer | None]:
        return pointer, next((layer for layer in self.scene.layers if layer.is_active), None)

    def draw(self, painter: QPainter) -> None:
        if self._backdrop is None or self._backdrop.devicePixelRatio() != self.devicePixelRatioF():
            self._backdrop = self._draw_backdrop()
        painter.drawPixmap(0, 0, self._backdrop)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for layer in sorted(self.scene.layers, key=lambda layer: layer.is_active):
            painter.save()
            try:
                layer.paint(painter, self.scene.view)
            finally:
                painter.restore()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.scene.view.resize(self.width(), self.height())

    def wheelEvent(self, event: QWheelEvent) -> None:
        follow_wheel(self.scene.view, event)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QNativeGestureEvent) and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
            self.scene.view.zoom_time(1 + event.value(), self.scene.view.time_at(event.position().x()))
            return True
        return super().event(event)

    def _redraw_backdrop(self) -> None:
        self._backdrop = None
        self.redraw()

    def _draw_backdrop(self) -> QPixmap:
        view, backdrop = self.scene.view, QPixmap(self.size() * self.devicePixelRatioF())
        backdrop.setDevicePixelRatio(self.devicePixelRatioF())
        backdrop.fill(theme.colour(theme.CANVAS))
        with QPainter(backdrop) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            self._spectrogram.paint(painter, self.devicePixelRatioF())
            for pitch in () if view.is_in_hertz else range(math.floor(view.lowest), math.ceil(view.highest) + 1):
                if pitch % 12 == 0 or view.pixels_per_semitone >= LANES_FROM_PIXELS:
                    line = QRectF(0, round(view.y(pitch - 0.5)), view.width, 1)
                    painter.fillRect(line, theme.colour(theme.TEXT, 0.05 if pitch % 12 else 0.14))
        return backdrop
