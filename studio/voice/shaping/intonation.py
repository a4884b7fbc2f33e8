"""How far out of tune each note is, shown by a colour and by a mark."""

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter, QPolygonF

from engine.arrays import Doubles, Ints
from studio import theme
from studio.canvas.drawing import pen
from studio.canvas.view import View
from studio.voice.hit_testing import NoteTable

OUT_CENTS = (12.5, 25.5)  # from here a note is a little out, and well out
COLOURS = (theme.ACCENT, "#ff8562", "#ff5c8d")
FILLS = ("#c9822b", "#d1502e", "#c92a5c")  # darker, so that the contour shows on them
MARK_PIXELS = 4


def grades(midi_pitch: Doubles, tuning_cents: float) -> Ints:
    """Return 0 for a pitch that is in tune, 1 or 2 for a sharp one, and -1 or -2 for a flat one."""
    cents = (np.rint(100 * midi_pitch - tuning_cents) + 50) % 100 - 50
    return (np.sign(cents) * np.searchsorted(OUT_CENTS, np.abs(cents))).astype(int)


def paint_marks(painter: QPainter, view: View, table: NoteTable, below_pixels: float) -> None:
    """Under a note, an arrowhead points the way in which it is out. One that is well out has two."""
    pitches = table.pitches(as_sung=False)
    x, y, graded = view.x(table.middles_s), view.y(pitches) + below_pixels, grades(pitches, table.melody.tuning_cents)
    seen = np.flatnonzero((graded != 0) & (x > 0) & (x < view.width))
    seen = seen[np.argsort(-np.abs(graded[seen]), kind="stable")]  # of those that would cover each other, the worst
    cells = x[seen] // (2 * MARK_PIXELS) * 2**20 + y[seen] // (4 * MARK_PIXELS)
    seen = seen[np.unique(cells, return_index=True)[1]]
    painter.setPen(pen(theme.CANVAS, 0.8))
    for grade in (-2, -1, 1, 2):
        tip = -np.sign(grade) * MARK_PIXELS * 0.75
        head = QPolygonF([QPointF(-MARK_PIXELS, -tip), QPointF(MARK_PIXELS, -tip), QPointF(0, tip)])
        painter.setBrush(theme.colour(COLOURS[abs(grade)]))
        for index in seen[graded[seen] == grade]:
            for step in range(abs(grade)):
                painter.drawPolygon(head.translated(x[index], y[index] + (1 + 1.5 * step) * MARK_PIXELS))
