"""The piano keyboard beside the pitch axis."""

import math

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from engine.dsp.pitch import note_name
from studio import theme
from studio.canvas.navigation import follow_wheel
from studio.canvas.view import View
from studio.widgets.basics import described

WIDTH, BLACK_WIDTH = 52, 24
BLACK_KEYS = {1, 3, 6, 8, 10}
IVORY = "#b4bcc9"
NAMES_FROM_PIXELS = 13


class Keyboard(QWidget):
    def __init__(self, view: View) -> None:
        super().__init__()
        self._view = view
        self._pressed_pitch = 0.0
        self.setFixedWidth(WIDTH)
        self.setCursor(Qt.CursorShape.OpenHandCursor)
        described(self, "Pitch axis", "Drag or turn the wheel to scroll the pitch. Hold Ctrl with the wheel to zoom.")
        view.changed.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        view, height = self._view, self._view.pixels_per_semitone
        pitches = range(math.floor(view.lowest) - 1, math.ceil(view.highest) + 2)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour(IVORY))
            for pitch in pitches:
                if pitch % 12 in BLACK_KEYS:
                    painter.fillRect(QRectF(0, view.y(pitch + 0.5), BLACK_WIDTH, height), theme.colour(theme.WINDOW))
                if pitch % 12 in BLACK_KEYS or pitch % 12 in (0, 5):
                    y = view.y(pitch if pitch % 12 in BLACK_KEYS else pitch - 0.5)
                    painter.fillRect(QRectF(0, round(y), WIDTH, 1), theme.colour(theme.WINDOW, 0.3))
            painter.setFont(theme.small_font())
            painter.setPen(theme.colour(theme.CANVAS))
            for pitch in pitches:
                if pitch % 12 == 0 or (height >= NAMES_FROM_PIXELS and pitch % 12 not in BLACK_KEYS):
                    place = QRectF(BLACK_WIDTH, view.y(pitch) - 6, WIDTH - BLACK_WIDTH - 3, 12)
                    if height < NAMES_FROM_PIXELS:
                        place.moveBottom(round(view.y(pitch - 0.5)))
                        painter.fillRect(place.adjusted(0, 0, 3, 0), theme.colour(IVORY))
                    painter.drawText(
                        place, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, note_name(pitch)
                    )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_pitch = self._view.pitch_at(event.position().y())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._view.scroll_pitch(self._pressed_pitch - self._view.pitch_at(event.position().y()))

    def wheelEvent(self, event: QWheelEvent) -> None:
        follow_wheel(self._view, event, over_time=False)
