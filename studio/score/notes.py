"""The score's notes over the spectrogram, coloured by part or by how they are played."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QImage, QPainter

from engine.alignment.onsets import CHORD_S
from engine.dsp.pitch import note_name
from engine.score.score import Notes
from studio import theme
from studio.canvas.drawing import pen
from studio.canvas.view import View
from studio.score.note_colours import COLOURS, Graded, paint_sign
from studio.score.review import Place, Review

MOST_SHAPES = 1200  # more notes than this are drawn as one picture, whose cost does not grow with their number
MOST_SIGNS = 400
MOST_NAMES, NAME_WIDTH, NAME_HEIGHT = 120, 34, 12
BODY_OPACITY, FAINT_OPACITY = 0.62, 0.2


def shown_notes(review: Review, hidden: frozenset[int], start_s: float, end_s: float) -> Notes:
    notes = review.notes_between(start_s, end_s)
    return notes[~np.isin(notes.part, list(hidden))] if hidden else notes


def paint_notes(
    painter: QPainter, view: View, notes: Notes, *, is_faint: bool, colours: tuple[str, ...] = theme.PARTS
) -> None:
    """A note's part picks its colour."""
    if len(notes) > MOST_SHAPES:
        _paint_picture(painter, view, notes, colours, FAINT_OPACITY if is_faint else 0.75)
        return
    notes = notes[(notes.midi_pitch > view.lowest - 1) & (notes.midi_pitch < view.highest + 1)]
    boxes = _boxes(view, notes)
    # The sound shows through the body, and a solid edge marks the onset that can be dragged.
    edges = np.column_stack([boxes[:, :2], np.minimum(boxes[:, 2], 2), boxes[:, 3]])
    painter.setPen(Qt.PenStyle.NoPen)
    for number, colour in enumerate(colours):
        own = notes.part % len(colours) == number
        for shapes, opacity in ((boxes, FAINT_OPACITY),) if is_faint else ((boxes, BODY_OPACITY), (edges, 1.0)):
            painter.setBrush(theme.colour(colour, opacity))
            painter.drawRects([QRect(*box) for box in shapes[own].tolist()])
    named = np.flatnonzero(boxes[:, 2] >= NAME_WIDTH)
    if not is_faint and view.pixels_per_semitone >= NAME_HEIGHT and len(named) <= MOST_NAMES:
        painter.setPen(pen(theme.CANVAS))
        for index in named:
            place = QRect(*boxes[index].tolist()).adjusted(5, -4, 0, 4)
            painter.drawText(place, Qt.AlignmentFlag.AlignVCenter, note_name(notes.midi_pitch[index]))


def paint_graded(painter: QPainter, view: View, graded: Graded, hidden: frozenset[int]) -> None:
    """Draw each note where and as high as it is played, with a sign of how far out that is."""
    notes = graded.notes
    shown = (notes.end_s >= view.start_s) & (notes.start_s <= view.end_s) & ~np.isin(notes.part, list(hidden))
    notes = replace(notes[shown], part=graded.grades[shown])
    paint_notes(painter, view, notes, is_faint=False, colours=COLOURS)
    if len(notes) <= MOST_SIGNS:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for (left, top, width, _), grade in zip(_boxes(view, notes).tolist(), notes.part.tolist(), strict=True):
            paint_sign(painter, QPointF(left + min(width / 2, 8), top - 6), grade, graded.quality)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)


def paint_moved_onset(
    painter: QPainter, view: View, review: Review, hidden: frozenset[int], place: Place, to_s: float
) -> None:
    """Outline the notes that begin at this place, as they would lie at another time."""
    notes = shown_notes(review, hidden, place.audio_s, place.audio_s + CHORD_S)
    boxes = _boxes(view, notes[notes.start_s >= place.audio_s - CHORD_S], to_s - place.audio_s)
    painter.setPen(pen(theme.TEXT))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRects([QRectF(*box).translated(0.5, 0.5) for box in boxes.tolist()])


def _boxes(view: View, notes: Notes, later_s: float = 0.0) -> np.ndarray:
    """Rows of (left, top, width, height), cut off just outside the view."""
    left, right = (
        view.x(times_s + later_s).clip(-4, view.width + 4).round() for times_s in (notes.start_s, notes.end_s)
    )
    height = max(round(view.pixels_per_semitone) - 1, 3)
    top = (view.y(notes.midi_pitch) - height / 2).round()
    return np.column_stack([left, top, np.maximum(right - left - 1, 1), np.full(len(notes), height)]).astype(int)


def _paint_picture(painter: QPainter, view: View, notes: Notes, colours: tuple[str, ...], opacity: float) -> None:
    """One row for each semitone. Each pixel shows the note that began there last, if it is still sounding."""
    tuning = float(notes.midi_pitch[0] - round(notes.midi_pitch[0]))
    top, columns = int(view.highest) + 2, np.arange(view.width)
    height = top - int(view.lowest) + 2
    rows = (top + tuning + 0.5 - notes.midi_pitch).clip(0, height - 1).astype(np.int32)  # the outer two are out of view
    latest = np.zeros((height, view.width), np.int32)
    latest[rows, view.x(notes.start_s).clip(0, view.width - 1).astype(np.int32)] = np.arange(1, len(notes) + 1)
    latest = np.maximum.accumulate(latest, axis=1)
    is_sounding = (latest > 0) & (notes.end_s[latest - 1] >= view.time_at(columns))
    palette = np.array([theme.colour(colour, opacity).rgba() for colour in colours], np.uint32)
    pixels = palette[notes.part[latest - 1] % len(palette)] * is_sounding
    picture = QImage(pixels.data, view.width, height, QImage.Format.Format_ARGB32)
    place = QRectF(0, view.y(top + tuning + 0.5), view.width, height * view.pixels_per_semitone)
    painter.drawImage(place, picture.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied))
