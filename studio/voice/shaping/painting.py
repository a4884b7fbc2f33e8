"""Notes as blobs that show their level, with the contour as it will sound over the faint one that was sung."""

import math
from collections.abc import Collection, Mapping
from functools import cache
from itertools import groupby

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF, QTransform

from engine.voice.editing.curves import centre_pitch, length_s
from engine.voice.editing.scales import SCALES, Key
from engine.voice.melody import Melody, Note
from studio import theme
from studio.canvas.drawing import pen
from studio.canvas.view import View
from studio.voice.contour_lines import contour_lines, contour_points, frames_in_view
from studio.voice.hit_testing import half_height
from studio.voice.note_names import pitch_words
from studio.voice.shaping.blobs import Blob
from studio.voice.shaping.handles import ACROSS, Handle
from studio.voice.shaping.intonation import COLOURS, FILLS, grades

EDITED, LINE = "#5fe0e0", "#fffaf0"
HANDLE_PIXELS = 3.5
LANES_FROM_PIXELS = 5
GHOST_FROM_PIXELS = 3  # a note that is moved further leaves its outline behind
NAME_RISE_PIXELS = 12  # how far a name gives way to the contour under it


def paint_key(painter: QPainter, view: View, key: Key, tuning_cents: float) -> None:
    """Darken the lanes that a note will not snap to."""
    if view.pixels_per_semitone >= LANES_FROM_PIXELS:
        for pitch in range(math.floor(view.lowest) - 1, math.ceil(view.highest) + 2):
            if (pitch - key.tonic) % 12 not in SCALES[key.scale]:
                top, bottom = (round(view.y(pitch + tuning_cents / 100 + side)) for side in (0.5, -0.5))
                painter.fillRect(0, top, view.width, bottom - top, theme.colour(theme.CANVAS, 0.55))


def paint_notes(
    painter: QPainter,
    view: View,
    sung: Melody,
    melody: Melody,
    key: Key,
    blobs: Mapping[int, Blob],
    chosen: Collection[int],
    hovered: int | None,
) -> None:
    """`melody` has the notes where they are heard."""
    across, left, half, up = view.pixels_per_s, view.x(0.0), half_height(view), view.pixels_per_semitone

    def placed(figure: QPolygonF, pixels_per_unit: float, midi_pitch: float) -> QPolygonF:
        return QTransform(across, 0, 0, -pixels_per_unit, left, view.y(midi_pitch)).map(figure)

    lines, ghost = {}, theme.colour(theme.TEXT, 0.13)
    graded = np.abs(grades(np.array([centre_pitch(melody.notes[index]) for index in blobs]), melody.tuning_cents))
    for (index, blob), grade in zip(blobs.items(), graded.tolist(), strict=True):
        note, was, figures = melody.notes[index], sung.notes[index], blob.figures(across, 0.8 * half)
        moved_s = max(abs(note.start_s - was.start_s), abs(note.end_s - was.end_s))
        if max(abs(note.edit.shift_cents) / 100 * up, moved_s * across) > GHOST_FROM_PIXELS:
            stretch = length_s(was) / length_s(note)
            back = QTransform(stretch, 0, 0, 1, was.start_s - stretch * note.start_s, 0)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(ghost)
            painter.drawPolygon(placed(back.map(figures.sung_outline), half, note.midi_pitch))
        edge, fill = _look(grade, blob.is_changed, blob.is_unsure, index in chosen, index == hovered)
        painter.setPen(edge)
        painter.setBrush(fill)
        painter.drawPolygon(placed(figures.outline, half, centre_pitch(note)))
        lines[index] = placed(figures.line, up, centre_pitch(note))

    contour = sung.contour
    painter.setPen(pen(theme.TEXT, opacity=0.42))
    for line in contour_lines(view, *contour_points(contour, view), contour.voiced[frames_in_view(contour, view)]):
        painter.drawPolyline(line)
    painter.setPen(pen(LINE, 1.5))
    for index, line in lines.items():
        painter.drawPolyline(line)
        if blobs[index].glides_on and index + 1 in lines:
            painter.drawLine(QLineF(line.last(), lines[index + 1].first()))

    marked = {hovered, *chosen} if len(chosen) == 1 else {hovered}
    names = [
        _name(painter, view, melody, key, melody.notes[index], blob, index in marked) for index, blob in blobs.items()
    ]
    for colour, offset in ((theme.CANVAS, QPointF(1, 1)), (theme.TEXT, QPointF())):
        painter.setPen(pen(colour))
        for at, text in filter(None, names):
            painter.drawText(at + offset, text)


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


@cache
def _look(grade: int, is_changed: bool, is_unsure: bool, is_chosen: bool, is_hovered: bool) -> tuple[QPen, QColor]:
    """The fill says how far out of tune it is. An unsure note is nearly hollow, with a broken edge."""
    colour = EDITED if is_changed else COLOURS[grade]
    edge = pen(theme.TEXT if is_chosen else colour, 1.0 + 0.6 * (is_chosen or is_changed), dashed=is_unsure)
    return edge, theme.colour(FILLS[grade], (0.25 if is_unsure else 0.75) + 0.17 * is_chosen + 0.08 * is_hovered)


def _name(
    painter: QPainter, view: View, melody: Melody, key: Key, note: Note, blob: Blob, is_marked: bool
) -> tuple[QPointF, str] | None:
    """With its cents where there is room. A dot marks an edited note, and a question mark an unsure one."""
    left = max(view.x(note.start_s), 2)
    room, metrics = view.x(note.end_s) - left - 2, painter.fontMetrics()
    name, marks = pitch_words(melody, centre_pitch(note), key), " •" * blob.is_changed + " ?" * blob.is_unsure
    for text in (name + marks, name.split()[0] + marks, marks.strip()):
        if text and (is_marked or metrics.horizontalAdvance(text) <= room):
            top = half_height(view) * max(blob.tallest, 0.6)
            rise = max(top, min(blob.peak_semitones * view.pixels_per_semitone, top + NAME_RISE_PIXELS))
            return QPointF(left + 1, view.y(centre_pitch(note)) - rise - 4), text
    return None
