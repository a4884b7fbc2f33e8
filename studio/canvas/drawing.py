"""Strokes that the layers share."""

import ctypes

import numpy as np
import shiboken6
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen, QPolygonF

from studio import theme


def pen(colour: str, width: float = 1.0, opacity: float = 1.0, *, dashed: bool = False) -> QPen:
    style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    return QPen(theme.colour(colour, opacity), width, style, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.BevelJoin)


def polygon(x: np.ndarray, y: np.ndarray) -> QPolygonF:
    """Filled through its memory, since a Python object for each point is a hundred times slower."""
    points = QPolygonF()
    points.resize(len(x))
    if len(x):
        address = shiboken6.getCppPointer(points.data())[0]
        memory = np.ctypeslib.as_array((ctypes.c_double * (2 * len(x))).from_address(address))
        memory[0::2], memory[1::2] = x, y
    return points


def draw_tag(painter: QPainter, text: str, at: QPointF, inside: QRectF) -> None:
    """Draw text on a plate whose lower left corner is at this point, moved so that it stays inside."""
    plate = QRectF(painter.fontMetrics().boundingRect(text)).adjusted(-6, -3, 6, 3)
    plate.moveBottomLeft(at)
    plate.moveRight(min(plate.right(), inside.right() - 2))
    plate.moveLeft(max(plate.left(), inside.left() + 2))
    plate.moveBottom(min(plate.bottom(), inside.bottom() - 2))
    plate.moveTop(max(plate.top(), inside.top() + 2))
    painter.setPen(pen(theme.LINE))
    painter.setBrush(theme.colour(theme.RAISED, 0.94))
    painter.drawRoundedRect(plate, 4, 4)
    painter.setPen(pen(theme.TEXT))
    painter.drawText(plate, Qt.AlignmentFlag.AlignCenter, text)
