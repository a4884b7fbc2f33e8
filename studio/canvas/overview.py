"""The whole recording's waveform, with a frame round the part that the canvas shows."""

from functools import partial

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPixmap, QWheelEvent
from PySide6.QtWidgets import QWidget

from engine.audio.waveform import Waveform, waveform
from studio import theme
from studio.canvas.drawing import pen, polygon
from studio.canvas.navigation import EDGE_PIXELS, ZOOM_PER_NOTCH
from studio.canvas.surface import CanvasState
from studio.jobs import Jobs
from studio.widgets.basics import described

HEIGHT = 46


class Overview(QWidget):
    def __init__(self, scene: CanvasState, jobs: Jobs) -> None:
        super().__init__()
        self._scene, self._jobs = scene, jobs
        self.waveform: Waveform | None = None
        self._picture: QPixmap | None = None
        self._fixed_edge_s: float | None = None  # while the frame's other edge is dragged
        self._grip_s = 0.0  # from the frame's start to the pointer
        self._pressed_x: float | None = None  # until the press becomes a drag
        self.setFixedHeight(HEIGHT)
        self.setMouseTracking(True)
        described(self, "Overview", "Click to go there. Drag the frame to scroll, or its edges to zoom.")
        scene.document.opened.connect(self._measure)
        for signal in (scene.view.changed, scene.player.moved, scene.document.selection_changed):
            signal.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._picture is None or self._picture.size() != self.size() * self.devicePixelRatioF():
            self._picture = self._draw_waveform()
        view = self._scene.view
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            if span := self._scene.document.selection:
                painter.fillRect(self._rectangle(*span), theme.colour(theme.TEXT, 0.16))
            for hidden in ((0.0, view.start_s), (view.end_s, view.seconds)):
                painter.fillRect(self._rectangle(*hidden), theme.colour(theme.CANVAS, 0.55))
            painter.setPen(pen(theme.FAINT))
            painter.drawRect(self._rectangle(view.start_s, view.end_s).adjusted(0, 0, -1, -1))
            painter.fillRect(QRectF(self._x(self._scene.player.position_s), 0, 1.5, HEIGHT), theme.colour(theme.TEXT))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        view, time_s = self._scene.view, self._time_at(event)
        self._pressed_x, self._fixed_edge_s = event.position().x(), self._opposite_edge(event)
        self._grip_s = time_s - view.start_s if view.start_s <= time_s <= view.end_s else view.span_s / 2

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        view, time_s = self._scene.view, self._time_at(event)
        if not event.buttons():
            is_on_edge = self._opposite_edge(event) is not None
            self.setCursor(Qt.CursorShape.SizeHorCursor if is_on_edge else Qt.CursorShape.OpenHandCursor)
        elif self._pressed_x is None or abs(event.position().x() - self._pressed_x) > 2:
            self._pressed_x = None
            if self._fixed_edge_s is None:
                view.scroll_time(time_s - self._grip_s - view.start_s)
            else:
                view.show_times(*sorted((self._fixed_edge_s, time_s)))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._pressed_x is not None:
            self._scene.player.seek(self._time_at(event))
            self._scene.view.reveal(self._time_at(event))

    def wheelEvent(self, event: QWheelEvent) -> None:
        view = self._scene.view
        view.zoom_time(ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120), (view.start_s + view.end_s) / 2)

    def _x(self, time_s: float) -> float:
        return time_s / self._scene.view.seconds * self.width()

    def _time_at(self, event: QMouseEvent) -> float:
        return min(max(event.position().x() / self.width(), 0), 1) * self._scene.view.seconds

    def _rectangle(self, start_s: float, end_s: float) -> QRectF:
        return QRectF(self._x(start_s), 0, self._x(end_s - start_s), HEIGHT)

    def _opposite_edge(self, event: QMouseEvent) -> float | None:
        view = self._scene.view
        if self._x(view.span_s) > 4 * EDGE_PIXELS:
            for edge_s, other_s in ((view.start_s, view.end_s), (view.end_s, view.start_s)):
                if abs(self._x(edge_s) - event.position().x()) <= EDGE_PIXELS:
                    return other_s
        return None

    def _measure(self) -> None:
        self._take(None)
        if self._scene.document.is_open:
            self._jobs.start("waveform", partial(waveform, self._scene.document.song.audio), self._take)

    def _take(self, outline: Waveform | None) -> None:
        self.waveform, self._picture = outline, None
        self.update()

    def _draw_waveform(self) -> QPixmap:
        picture = QPixmap(self.size() * self.devicePixelRatioF())
        picture.fill(theme.colour(theme.CANVAS))
        if self.waveform is not None:
            outline, middle = self.waveform.at_width(picture.width()), picture.height() / 2
            x = np.repeat(np.arange(picture.width()), 2)
            with QPainter(picture) as painter:
                for levels, shade in ((outline.peak, "#3d6680"), (outline.rms, theme.WAVE)):
                    painter.setPen(pen(shade))
                    painter.drawPolyline(polygon(x, middle + 0.92 * middle * np.outer(levels, [-1, 1]).ravel()))
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        return picture
