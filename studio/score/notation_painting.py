"""What is drawn with a page of notation: its coloured notes, and the marks on its bars."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QImage, QPainter

from engine.arrays import Doubles, Ints
from studio import theme
from studio.canvas.bar_drawing import paint_pins
from studio.canvas.drawing import pen
from studio.score.notation_pages import Sheet
from studio.score.notation_places import NotationPlaces
from studio.score.note_colours import COLOURS, RIGHT, Graded, paint_sign

HEAD_WIDTH, HEAD_HEIGHT = 1.7, 1.25  # in staff spaces
BAND = 6  # pixels, at the top


def coloured_ink(sheet: Sheet, notes: Ints, graded: Graded | None) -> QImage:
    """`notes` are the played notes that the heads stand for."""
    if graded is None:
        return sheet.ink
    ink, scale = sheet.ink.copy(), sheet.ink.width() / sheet.page.width
    grades = np.where(notes >= 0, graded.grades[notes], RIGHT)
    marked = np.flatnonzero(grades != RIGHT)
    with QPainter(ink) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for (x, y), grade in zip((sheet.page.heads[marked] * scale).tolist(), grades[marked].tolist(), strict=True):
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceAtop)
            head = QRectF(
                x - HEAD_WIDTH * scale / 2, y - HEAD_HEIGHT * scale / 2, HEAD_WIDTH * scale, HEAD_HEIGHT * scale
            )
            painter.fillRect(head, theme.colour(COLOURS[grade]))
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceOver)
            paint_sign(painter, QPointF(x + 1.5 * scale, y), grade, graded.quality, 0.5 * scale)
    return ink


def paint_lights(painter: QPainter, heads: Doubles, space: float) -> None:
    painter.setPen(pen(theme.ACCENT, 1.2))
    painter.setBrush(theme.colour(theme.ACCENT, 0.4))
    for x, y in heads.tolist():
        painter.drawEllipse(QPointF(x, y), 1.15 * space, space)


def paint_bar(
    painter: QPainter,
    box: QRectF,
    places: NotationPlaces,
    bar: int,
    near_s: float,
    selection: tuple[float, float] | None,
) -> None:
    """Veil a bar that is not played. Mark one of which most is selected."""
    playing = places.playing_of(bar, near_s)
    if playing is None:
        painter.fillRect(box, theme.colour(theme.CANVAS, 0.6))
        painter.fillRect(box, QBrush(theme.colour(theme.FAINT, 0.25), Qt.BrushStyle.BDiagPattern))
        painter.setPen(pen(theme.FAINT))
        words = painter.fontMetrics().elidedText("not played", Qt.TextElideMode.ElideRight, int(box.width()))
        painter.drawText(box, Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom, words)
        return
    middles_s = ((places.bar_starts_s + places.bar_ends_s) / 2)[places.bars == bar]
    if selection and ((middles_s >= selection[0]) & (middles_s <= selection[1])).any():
        painter.fillRect(box, theme.colour(theme.TEXT, 0.12))


def paint_doubts(
    painter: QPainter, sheet: Sheet, places: NotationPlaces, playing: int, left: float, space: float
) -> None:
    starts_s, ends_s = places.doubts_s.T
    own = (starts_s < places.bar_ends_s[playing]) & (ends_s > places.bar_starts_s[playing])
    for start, end in (
        (left + space * np.interp(places.doubts_s[own], *places.course(sheet.page, playing))).tolist()
        if own.any()
        else ()
    ):
        for brush in (
            QBrush(theme.colour(theme.WARNING)),
            QBrush(theme.colour(theme.CANVAS), Qt.BrushStyle.BDiagPattern),
        ):
            painter.fillRect(QRectF(start - space, 0, end - start, BAND), brush)


def paint_page_pins(painter: QPainter, sheet: Sheet, places: NotationPlaces, left: float, space: float) -> None:
    pins = [(playing, time_s) for playing, time_s in places.pins if places.bars[playing] in sheet.page.bars]
    across = (float(np.interp(time_s, *places.course(sheet.page, playing))) for playing, time_s in pins)
    paint_pins(painter, [left + x * space for x in across], theme.ACCENT)
