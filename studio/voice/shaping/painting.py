"""Notes as blobs that show their level, with the contour as it will sound over the faint one that was sung."""

import math
from collections.abc import Collection
from itertools import groupby

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPolygonF

from engine.arrays import Doubles
from engine.voice.editing.curves import centre_pitch
from engine.voice.editing.scales import SCALES, Key
from engine.voice.melody import Melody
from studio import theme
from studio.canvas.drawing import pen, polygon
from studio.canvas.view import View
from studio.voice.contour_lines import contour_lines, contour_points, frames_in_view
from studio.voice.places import half_height, notes_in_view
from studio.voice.shaping.blobs import Blob, Blobs
from studio.voice.shaping.handles import ACROSS, Handle

AS_SUNG, EDITED, LINE = theme.ACCENT, "#ff7d52", "#fffaf0"
FILLS = {AS_SUNG: "#c9822b", EDITED: "#cf4a28"}  # darker than their edges, so that the contour shows on them
HANDLE_PIXELS = 3.5
LANES_FROM_PIXELS = 5
NAME_RISE_PIXELS = 14  # how far a name gives way to the contour under it
_END_X, _END_Y = 1 - np.cos(np.linspace(0, np.pi / 2, 6)), np.sin(np.linspace(0, np.pi / 2, 6))


def paint_key(painter: QPainter, view: View, key: Key, tuning_cents: float) -> None:
    """Darken the lanes that a note will not snap to."""
    if view.pixels_per_semitone >= LANES_FROM_PIXELS:
        for pitch in range(math.floor(view.lowest) - 1, math.ceil(view.highest) + 2):
            if (pitch - key.tonic) % 12 not in SCALES[key.scale]:
                top, bottom = (round(view.y(pitch + tuning_cents / 100 + side)) for side in (0.5, -0.5))
                painter.fillRect(0, top, view.width, bottom - top, theme.colour(theme.CANVAS, 0.55))


def paint_notes(
    painter: QPainter, view: View, melody: Melody, blobs: Blobs, chosen: Collection[int], hovered: int | None
) -> None:
    contour, shown = melody.contour, {index: blobs.of(melody, index) for index in notes_in_view(melody, view)}
    for index, blob in shown.items():
        note = melody.notes[index]
        if abs(note.edit.shift_cents) * view.pixels_per_semitone > 300:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.colour(theme.TEXT, 0.13))
            painter.drawPolygon(_outline(view, blob, blob.sung_height, note.midi_pitch))
        _paint_blob(painter, view, blob, centre_pitch(note), index in chosen, index == hovered)
    painter.setPen(pen(theme.TEXT, opacity=0.42))
    for line in contour_lines(view, *contour_points(contour, view), contour.voiced[frames_in_view(contour, view)]):
        painter.drawPolyline(line)
    painter.setPen(pen(LINE, 1.5))
    for index, blob in shown.items():
        points = _points_of(view, blob)
        painter.drawPolyline(polygon(view.x(blob.time_s[points]), view.y(blob.midi_pitch[points])))
        if blob.glides_on and (following := shown.get(index + 1)):
            ends = ((blob, -1), (following, 0))
            painter.drawLine(QLineF(*(QPointF(view.x(b.time_s[at]), view.y(b.midi_pitch[at])) for b, at in ends)))
    for index, blob in shown.items():
        is_marked = index == hovered or (index in chosen and len(chosen) == 1)
        _paint_name(painter, view, blob, centre_pitch(melody.notes[index]), is_marked)


def paint_handles(painter: QPainter, handles: list[Handle], hovered: Handle | None) -> None:
    """Those that move across are square, and those that move up and down are round."""
    for (_, part), group in groupby(handles, lambda handle: (handle.index, handle.part)):
        if part in ("vibrato", "tremolo"):
            start, risen, _depth, falling, end, _rate = (handle.at for handle in group)
            painter.setPen(pen(theme.TEXT, opacity=0.7))
            painter.setBrush(theme.colour(theme.CANVAS, 0.5))
            painter.drawPolygon(QPolygonF([start, risen, falling, end]))
    painter.setPen(pen(theme.CANVAS))
    for handle in handles:
        is_hovered = hovered is not None and handle.at == hovered.at
        painter.setBrush(theme.colour(theme.ACCENT if is_hovered else theme.TEXT))
        reach, at = HANDLE_PIXELS + 1.5 * is_hovered, handle.at
        if handle.field == "rate_hz":
            corners = ((-1.9, 0), (0, -1.3), (1.9, 0), (0, 1.3))
            painter.drawPolygon(QPolygonF([at + QPointF(x, y) * reach for x, y in corners]))
        elif handle.cursor == ACROSS:
            painter.drawRect(QRectF(at.x() - reach, at.y() - reach, 2 * reach, 2 * reach))
        else:
            painter.drawEllipse(at, reach + 1, reach + 1)


def _paint_blob(painter: QPainter, view: View, blob: Blob, centre: float, is_chosen: bool, is_hovered: bool) -> None:
    """An unsure note is nearly hollow, with a broken edge."""
    colour = EDITED if blob.is_changed else AS_SUNG
    opacity = (0.25 if blob.is_unsure else 0.75) + 0.17 * is_chosen + 0.08 * is_hovered
    painter.setBrush(theme.colour(FILLS[colour], opacity))
    painter.setPen(pen(theme.TEXT if is_chosen else colour, 1.0 + 0.6 * is_chosen, dashed=blob.is_unsure))
    painter.drawPolygon(_outline(view, blob, blob.height, centre))


def _paint_name(painter: QPainter, view: View, blob: Blob, centre: float, is_marked: bool) -> None:
    """With its cents where there is room. A dot marks an edited note, and a question mark an unsure one."""
    left = max(view.x(blob.time_s[0]), 2)
    room = view.x(blob.time_s[-1]) - left - 2
    marks = " •" * blob.is_changed + " ?" * blob.is_unsure
    for text in (blob.name + marks, blob.name.split()[0] + marks, marks.strip()):
        width = painter.fontMetrics().horizontalAdvance(text)
        if text and (is_marked or width <= room):
            under = blob.midi_pitch[blob.time_s < view.time_at(left + width)]
            top = view.y(centre) - half_height(view) * max(blob.height.max(), 0.6)
            at = QPointF(left + 1, min(top, max(view.y(under.max(initial=centre)), top - NAME_RISE_PIXELS)) - 4)
            painter.setPen(pen(theme.CANVAS))
            painter.drawText(at + QPointF(1, 1), text)
            painter.setPen(pen(theme.TEXT, opacity=1.0 if is_marked else 0.85))
            painter.drawText(at, text)
            return


def _points_of(view: View, blob: Blob) -> np.ndarray:
    """Which of a blob's points to draw: about one to a pixel and a half, and none far outside the view."""
    count = len(blob.time_s)
    stride = max(int(1.5 * count / max((blob.time_s[-1] - blob.time_s[0]) * view.pixels_per_s, 6)), 1)
    first, last = np.searchsorted(blob.time_s, (view.start_s - 0.05, view.end_s + 0.05))
    last = min(last, count - 1)
    return np.append(np.arange(first - first % stride, last, stride), last)


def _outline(view: View, blob: Blob, height: Doubles, centre: float) -> QPolygonF:
    """The note's level, mirrored about its centre, with round ends."""
    along, full = view.x(blob.time_s), half_height(view)
    radius = min(0.8 * full, (along[-1] - along[0]) / 2)
    between = along[_points_of(view, blob)]
    between = between[(between > along[0] + radius) & (between < along[-1] - radius)]
    x = np.concatenate([along[0] + radius * _END_X, between, along[-1] - radius * _END_X[::-1]])
    half, y = full * np.interp(x, along, height), view.y(centre)
    half[: len(_END_Y)] *= _END_Y
    half[-len(_END_Y) :] *= _END_Y[::-1]
    return polygon(np.concatenate([x, x[::-1]]), np.concatenate([y - half, y + half[::-1]]))
