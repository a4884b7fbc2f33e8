"""Drawing bars, beats and pins under the ruler, whether they come from a score or were found in the recording."""

from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QPointF, QRect, Qt
from PySide6.QtGui import QPainter

from engine.arrays import Doubles, Ints
from studio import theme
from studio.canvas.drawing import pen, polygon
from studio.canvas.view import View

BARS_HEIGHT = 20
NUMBER_PIXELS, BEAT_PIXELS = 34, 7  # the least room for a bar's number, and for a beat's tick
BAR_STEPS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)
PIN_X, PIN_Y = np.array([-5, 5, 5, 0, -5]), np.array([1.5, 1.5, 10, 17, 10])


def spaced_bars(lines_s: Doubles, numbers: Ints, view: View) -> Ints:
    """Return the indices of the bar lines that are drawn: all in view, or every second, fifth and so on."""
    indices = np.arange(max(int(lines_s.searchsorted(view.start_s)) - 1, 0), lines_s.searchsorted(view.end_s, "right"))
    if len(indices) < 2:
        return indices
    bar_pixels = np.median(np.diff(lines_s[indices])) * view.pixels_per_s
    step = next((step for step in BAR_STEPS if step * bar_pixels >= NUMBER_PIXELS), BAR_STEPS[-1])
    indices = indices[(numbers[indices] % step == 0) | (indices == 0)]
    _, firsts = np.unique(view.x(lines_s[indices]) // 4, return_index=True)
    return indices[firsts]


def paint_columns(painter: QPainter, x: Doubles, top: int, height: int, colour: str, opacity: float = 1.0) -> None:
    """Draw a line one pixel wide at each of these places."""
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.colour(colour, opacity))
    painter.drawRects([QRect(left, top, 1, height) for left in np.unique(x.round().clip(-1, 1e5)).astype(int).tolist()])


def paint_bar_strip(painter: QPainter, view: View, beats_s: Doubles, lines_s: Doubles, numbers: Ints) -> None:
    """Draw the beats where there is room for them, and these bar lines."""
    painter.fillRect(0, 0, view.width, BARS_HEIGHT, theme.colour(theme.RAISED))
    first, stop = np.searchsorted(beats_s, [view.start_s, view.end_s])
    beats_x = view.x(beats_s[first:stop])
    if len(beats_x) < 2 or np.median(np.diff(beats_x)) >= BEAT_PIXELS:
        paint_columns(painter, beats_x, BARS_HEIGHT - 4, 4, theme.FAINT)
    bars_x = view.x(lines_s)
    paint_columns(painter, bars_x, 0, BARS_HEIGHT, theme.FAINT)
    painter.setPen(pen(theme.TEXT))
    next_x = np.inf
    for x, number in zip(bars_x[::-1].tolist(), numbers[::-1].tolist(), strict=True):
        left = max(x + 7, 4)  # the bar that runs in from the left is named too
        if left + painter.fontMetrics().horizontalAdvance(str(number)) < next_x and x > -view.width:
            painter.drawText(QPointF(left, BARS_HEIGHT - 7), str(number))
            next_x = x


def paint_pins(painter: QPainter, places_x: Iterable[float], colour: str, *, is_hollow: bool = False) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(pen(colour if is_hollow else theme.CANVAS))
    painter.setBrush(theme.colour(theme.RAISED if is_hollow else colour))
    for x in places_x:
        painter.drawPolygon(polygon(round(x) + 0.5 + PIN_X, PIN_Y))
