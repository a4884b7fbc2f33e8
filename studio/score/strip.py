"""Under the ruler: bars, beats and pins, and below them how sure the alignment is."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QPainter

from engine.alignment.review import DOUBTFUL_BELOW
from engine.arrays import Doubles, Ints, runs
from studio import theme
from studio.canvas.bar_drawing import BARS_HEIGHT, paint_bar_strip, spaced_bars
from studio.canvas.drawing import polygon
from studio.canvas.view import View
from studio.score.review import Review

CONFIDENCE_HEIGHT = 14
HEIGHT = BARS_HEIGHT + CONFIDENCE_HEIGHT


def shown_bars(review: Review, view: View) -> Ints:
    return spaced_bars(review.bar_lines.audio_s, review.bar_numbers, view)


def paint_bars(painter: QPainter, view: View, review: Review) -> None:
    shown = shown_bars(review, view)
    paint_bar_strip(painter, view, review.beats_s, review.bar_lines.audio_s[shown], review.bar_numbers[shown])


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
