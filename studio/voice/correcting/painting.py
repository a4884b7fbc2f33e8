"""The analysis as it is: plain boxes for the notes as sung, and a contour that shows how sure it is."""

from collections.abc import Collection

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from engine.voice.editing.curves import SURE_CONFIDENCE, is_unsure
from engine.voice.editing.scales import Key
from engine.voice.melody import STEP_S, Contour, Melody
from studio import theme
from studio.canvas.drawing import draw_tag, pen, polygon
from studio.canvas.view import View
from studio.document import Span
from studio.voice.contour_lines import contour_lines, contour_points, frames_in_view
from studio.voice.hit_testing import half_height, is_detailed, notes_in_view
from studio.voice.note_names import pitch_words

BAND_PIXELS = 34  # of the confidence, along the foot of the canvas
FILL, CHOSEN_FILL = "#173d2b", "#2f7d55"  # dark, so that the contour shows on them
CANDIDATE = theme.PARTS[4]


def paint_boxes(
    painter: QPainter, view: View, melody: Melody, key: Key, chosen: Collection[int], hovered: int | None
) -> None:
    half = 0.75 * half_height(view)
    for index in notes_in_view(melody, view):
        note, is_chosen, doubted = melody.notes[index], index in chosen, is_unsure(melody, index)
        left, right = (min(max(view.x(time_s), -4), view.width + 4) for time_s in (note.start_s, note.end_s))
        box = QRectF(round(left) + 0.5, round(view.y(note.midi_pitch) - half) + 0.5, round(right - left) - 1, 2 * half)
        painter.setPen(pen(theme.TEXT if is_chosen else theme.GOOD, opacity=0.9, dashed=doubted))
        painter.setBrush(theme.colour(CHOSEN_FILL if is_chosen else FILL, 0.7 + 0.2 * (index == hovered)))
        painter.drawRect(box)
        name = pitch_words(melody, note.midi_pitch, key).split()[0] + " ?" * doubted
        if index == hovered or painter.fontMetrics().horizontalAdvance(name) <= box.width():
            painter.setPen(pen(theme.TEXT, opacity=0.85))
            painter.drawText(QPointF(max(box.left(), 2), box.top() - 4), name)


def paint_contour(painter: QPainter, view: View, contour: Contour) -> None:
    """A line where it is sure, dots where it is not, and specks for its best guess where it hears nobody."""
    frames = frames_in_view(contour, view)
    x, y = contour_points(contour, view)
    voiced, is_sure = contour.voiced[frames], contour.confidence[frames] >= SURE_CONFIDENCE
    if not is_detailed(view):  # too few points to a note for a line
        painter.setPen(pen(theme.TEXT))
        painter.drawPoints(polygon(x[voiced], y[voiced]))
        return
    painter.setPen(pen(theme.FAINT, opacity=0.5))
    painter.drawPoints(polygon(x[~voiced], y[~voiced]))
    painter.setPen(pen(theme.WARNING, 2.4))
    spaced = np.arange(frames.start, frames.stop, frames.step) // frames.step % (1 + (view.pixels_per_s < 300)) == 0
    painter.drawPoints(polygon(x[voiced & ~is_sure & spaced], y[voiced & ~is_sure & spaced]))
    painter.setPen(pen(theme.TEXT, 1.5))
    for line in contour_lines(view, x, y, voiced & is_sure):
        painter.drawPolyline(line)


def paint_confidence(painter: QPainter, view: View, contour: Contour) -> None:
    x, foot = contour_points(contour, view)[0], view.height - 2
    painter.fillRect(0, foot - BAND_PIXELS - 2, view.width, BAND_PIXELS + 4, theme.colour(theme.CANVAS, 0.8))
    if len(x):
        y = foot - BAND_PIXELS * contour.confidence[frames_in_view(contour, view)]
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.colour(theme.GOOD, 0.3))
        painter.drawPolygon(polygon(np.r_[x[0], x, x[-1]], np.r_[foot, y, foot]))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(pen(theme.TEXT, opacity=0.85))
    painter.drawText(QPointF(8, foot - 5), "Confidence")


def paint_candidate(painter: QPainter, view: View, contour: Contour, span: Span, number: int) -> None:
    frames = frames_in_view(contour, view)
    time_s = np.arange(frames.start, frames.stop, frames.step) * STEP_S
    x, y = contour_points(contour, view)
    shown = contour.voiced[frames] & (time_s >= span[0]) & (time_s < span[1])
    painter.setPen(pen(CANDIDATE, opacity=0.8))
    for line in contour_lines(view, x, y, shown):
        painter.drawPolyline(line)
    if shown.any():
        painter.drawText(QPointF(x[shown][-1] + 5, y[shown][-1] + 4), str(number) if number else "as it was")


def paint_frame(painter: QPainter, view: View) -> None:
    """So that nobody takes this mode for the one that changes the sound."""
    whole = QRectF(0, 0, view.width, view.height)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.setPen(pen(theme.GOOD, 2, 0.7))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(whole.adjusted(1, 1, -1, -1))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    draw_tag(painter, "Checking the analysis", QPointF(8, 28), whole)
