"""Under the ruler: bars, beats and pins, and below them how sure the alignment is."""

from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QBrush, QPainter

from engine.alignment.review import DOUBTFUL_BELOW
from engine.arrays import Doubles, Ints, runs
from studio import theme
from studio.canvas.drawing import pen, polygon
from studio.canvas.view import View
from studio.score.review import Review

BARS_HEIGHT, CONFIDENCE_HEIGHT = 20, 14
HEIGHT = BARS_HEIGHT + CONFIDENCE_HEIGHT
NUMBER_PIXELS, BEAT_PIXELS = 34, 7  # the least room for a bar's number, and for a beat's tick
BAR_STEPS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)
PIN_X, PIN_Y = np.array([-5, 5, 5, 0, -5]), np.array([1.5, 1.5, 10, 17, 10])


def shown_bars(review: Review, view: View) -> Ints:
    """Return the indices of the bar lines that are drawn: all in view, or every second, fifth and so on."""
    inside = review.bar_lines.between(view.start_s, view.end_s)
    indices = np.arange(max(inside.start - 1, 0), inside.stop)
    if len(indices) < 2:
        return indices
    bar_pixels = np.median(np.diff(review.bar_lines.audio_s[indices])) * view.pixels_per_s
    step = next((step for step in BAR_STEPS if step * bar_pixels >= NUMBER_PIXELS), BAR_STEPS[-1])
    indices = indices[(review.bar_numbers[indices] % step == 0) | (indices == 0)]
    _, firsts = np.unique(view.x(review.bar_lines.audio_s[indices]) // 4, return_index=True)
    return indices[firsts]


def paint_columns(painter: QPainter, x: Doubles, top: int, height: int, colour: str, opacity: float = 1.0) -> None:
    """Draw a line one pixel wide at each of these places."""
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.colour(colour, opacity))
    painter.drawRects([QRect(left, top, 1, height) for left in np.unique(x.round().clip(-1, 1e5)).astype(int).tolist()])


def paint_bars(painter: QPainter, view: View, review: Review) -> None:
    painter.fillRect(0, 0, view.width, BARS_HEIGHT, theme.colour(theme.RAISED))
    first, stop = np.searchsorted(review.beats_s, [view.start_s, view.end_s])
    beats_x = view.x(review.beats_s[first:stop])
    if len(beats_x) < 2 or np.median(np.diff(beats_x)) >= BEAT_PIXELS:
        paint_columns(painter, beats_x, BARS_HEIGHT - 4, 4, theme.FAINT)
    indices = shown_bars(review, view)
    bars_x = view.x(review.bar_lines.audio_s[indices])
    paint_columns(painter, bars_x, 0, BARS_HEIGHT, theme.FAINT)
    painter.setPen(pen(theme.TEXT))
    next_x = np.inf
    for x, number in zip(bars_x[::-1].tolist(), review.bar_numbers[indices][::-1].tolist(), strict=True):
        left = max(x + 7, 4)  # the bar that runs in from the left is named too
        if left + painter.fontMetrics().horizontalAdvance(str(number)) < next_x and x > -view.width:
            painter.drawText(QPointF(left, BARS_HEIGHT - 7), str(number))
            next_x = x


def confidence_at(review: Review, edges_s: Doubles) -> Doubles:
    """Return the lowest confidence between each pair of these times, and NaN where nothing of the score is played."""
    passages = review.alignment.passages
    times_s = np.concatenate([[-np.inf], *(passage.audio_s for passage in passages)])
    levels = np.concatenate([[np.nan], *(np.append(passage.confidence[:-1], np.nan) for passage in passages)])
    firsts = np.searchsorted(times_s, edges_s, "right") - 1
    return np.fmin(np.fmin.reduceat(levels, firsts)[:-1], levels[firsts[1:]])


def paint_confidence(painter: QPainter, view: View, review: Review) -> None:
    """Sure stretches are a level band that is as high as the confidence. Doubtful ones are hatched as well as red."""
    painter.fillRect(0, BARS_HEIGHT, view.width, CONFIDENCE_HEIGHT, theme.colour(theme.CANVAS))
    levels = confidence_at(review, view.time_at(np.arange(view.width + 1)))
    tops = HEIGHT - 1 - np.nan_to_num(levels) * (CONFIDENCE_HEIGHT - 4)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.colour(theme.GOOD, 0.45))
    x = np.arange(view.width + 1).repeat(2)
    painter.drawPolygon(polygon(x, np.r_[HEIGHT - 1, tops.round().repeat(2), HEIGHT - 1]))
    doubtful = [
        QRectF(start, BARS_HEIGHT + 1, max(stop - start, 2), CONFIDENCE_HEIGHT - 2)
        for start, stop in runs(levels < DOUBTFUL_BELOW)
    ]
    for brush in (QBrush(theme.colour(theme.WARNING)), QBrush(theme.colour(theme.CANVAS), Qt.BrushStyle.BDiagPattern)):
        painter.setBrush(brush)
        painter.drawRects(doubtful)


def paint_pins(painter: QPainter, places_x: Iterable[float], colour: str, *, is_hollow: bool = False) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(pen(colour if is_hollow else theme.CANVAS))
    painter.setBrush(theme.colour(theme.RAISED if is_hollow else colour))
    for x in places_x:
        painter.drawPolygon(polygon(round(x) + 0.5 + PIN_X, PIN_Y))
