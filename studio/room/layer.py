"""The amount over time, drawn across the spectrogram: dry is up, and more room is down."""

from itertools import pairwise
from typing import Any

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QAction, QPainter

from engine.arrays import Doubles
from engine.dsp.pitch import to_midi
from engine.room.edits import AMOUNT_RANGE, BAND_EDGES_HZ, RoomEdits
from studio import theme
from studio.canvas.drawing import draw_tag, pen, polygon
from studio.canvas.layer import Gesture, Hint, Layer, Pointer
from studio.canvas.view import View
from studio.document import Span
from studio.room import curve
from studio.room.actions import CurveActions
from studio.room.amount import LANDMARKS, caught
from studio.room.gestures import PointDrag
from studio.room.panel import BANDS
from studio.widgets.actions import action
from studio.workbench import Workbench

MARGIN, REACH, RADIUS = 14, 7, 4.5  # in pixels
MOST_HANDLES = 300


class RoomLayer(Layer):
    def __init__(self, bench: Workbench, actions: CurveActions) -> None:
        super().__init__(bench)
        self._bench, self._actions, self._view = bench, actions, bench.canvas.view
        self._menu_pointer = Pointer(0.0, 0.0)
        self._add = action(self, "Add a point here", "Add a point to the curve", self._toggle_from_menu)
        self._remove = action(self, "Remove this point", "Take this point off the curve", self._toggle_from_menu)

    def y(self, amount: Any) -> Any:
        return MARGIN + (AMOUNT_RANGE[1] - amount) * self._pixels_per_amount

    def paint(self, painter: QPainter, view: View) -> None:
        room = self._room
        if not (self.is_active or room.curve):
            return
        x, y = self._line()
        if not self.is_active:
            painter.setPen(pen(theme.ACCENT, opacity=0.3))
            painter.drawPolyline(polygon(x, y))
            return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        self._paint_bands(painter, view)
        painter.setPen(pen(theme.TEXT, opacity=0.3, dashed=True))
        painter.drawLines([QLineF(0, self.y(amount), view.width, self.y(amount)) for amount in LANDMARKS])
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(pen(theme.ACCENT, 2))
        painter.drawLines([QLineF(*ends) for ends in np.column_stack([x[:-1], y[:-1], x[1:], y[1:]]).tolist()])
        for amount, name in LANDMARKS.items():
            draw_tag(painter, name, QPointF(10, self.y(amount) - 5), QRectF(0, 0, view.width, view.height))
        self._paint_handles(painter, view)
        self._paint_learned_span(painter, view, room.learn_span_s, "The room is learned here")
        self._paint_learned_span(painter, view, room.noise_span_s, "The noise is learned here")

    def hint(self, pointer: Pointer) -> Hint | None:
        if (index := self._point_under(pointer)) is not None:
            text = "Drag to move this point; Shift keeps its time. Double-click to remove it."
            return Hint(f"{curve.percent(self._room.curve[index][1])}. {text}", Qt.CursorShape.SizeAllCursor)
        if self._is_on_line(pointer):
            return Hint("Drag the line to change the amount here.", Qt.CursorShape.CrossCursor)
        text = "Click to move the playhead. Drag to select a span. Double-click to add a point to the amount curve."
        return None if self._bench.document.selection else Hint(text, Qt.CursorShape.IBeamCursor)

    def press(self, pointer: Pointer) -> Gesture | None:
        index = self._point_under(pointer)
        if index is None and not self._is_on_line(pointer):
            return None
        return PointDrag(self._bench, pointer, index, self._amount_under)

    def double_click(self, pointer: Pointer) -> bool:
        if (index := self._point_under(pointer)) is not None:
            self._actions.remove_points([index])
        else:
            amount = None if self._is_on_line(pointer) else caught(round(self._amount_under(pointer), 2))
            self._actions.set_point("Add a point", pointer.time_s, amount)
        return True

    def menu(self, pointer: Pointer) -> list[QAction | None]:
        self._menu_pointer = pointer
        here = self._add if self._point_under(pointer) is None else self._remove
        return [here, None, self._actions.only_selection, self._actions.remove_curve]

    @property
    def _room(self) -> RoomEdits:
        return self._bench.document.edits.room

    @property
    def _pixels_per_amount(self) -> float:
        return max(self._view.height - 2 * MARGIN, 1) / (AMOUNT_RANGE[1] - AMOUNT_RANGE[0])

    def _toggle_from_menu(self) -> None:
        self.double_click(self._menu_pointer)

    def _amount_under(self, pointer: Pointer) -> float:
        return AMOUNT_RANGE[1] - (pointer.y - MARGIN) / self._pixels_per_amount

    def _points(self) -> tuple[Doubles, Doubles]:
        times_s, amounts = np.array(self._room.curve).reshape(-1, 2).T
        return self._view.x(times_s), self.y(amounts)

    def _line(self) -> tuple[Doubles, Doubles]:
        """The curve's corners in view, from edge to edge, and no more of them than there are pixels."""
        view, x = self._view, self._points()[0]
        x = np.r_[0, x[(x > 0) & (x < view.width)], view.width]
        if len(x) > view.width:
            x = np.arange(view.width + 1.0)
        return x, self.y(self._room.amount_at(view.time_at(x)))

    def _point_under(self, pointer: Pointer) -> int | None:
        x, y = self._points()
        distances = np.hypot(x - pointer.x, y - pointer.y)
        return int(distances.argmin()) if len(x) and distances.min() <= REACH else None

    def _is_on_line(self, pointer: Pointer) -> bool:
        near = self.y(self._room.amount_at(self._view.time_at(pointer.x + np.array([-2, 0, 2]))))
        return bool(near.min() - REACH <= pointer.y <= near.max() + REACH)

    def _paint_handles(self, painter: QPainter, view: View) -> None:
        x, y = self._points()
        seen = np.flatnonzero((x > -RADIUS) & (x < view.width + RADIUS))
        painter.setPen(pen(theme.CANVAS, 1.5))
        painter.setBrush(theme.colour(theme.ACCENT))
        for index in seen if len(seen) <= MOST_HANDLES else ():
            painter.drawEllipse(QPointF(x[index], y[index]), RADIUS, RADIUS)

    def _paint_bands(self, painter: QPainter, view: View) -> None:
        edges = [view.height, *view.y(to_midi(np.array(BAND_EDGES_HZ[1:-1]))).clip(0, view.height), 0]
        for name, (bottom, top) in zip(BANDS, pairwise(edges), strict=True):
            if top > 0:
                painter.fillRect(QRectF(0, round(top), view.width, 1), theme.colour(theme.GOOD, 0.45))
            if bottom - top > 2 * MARGIN:
                draw_tag(
                    painter, name, QPointF(view.width, (top + bottom) / 2 + 9), QRectF(0, 0, view.width, view.height)
                )

    def _paint_learned_span(self, painter: QPainter, view: View, span: Span | None, text: str) -> None:
        if span and span[0] < view.end_s and span[1] > view.start_s:
            left, right = max(view.x(span[0]), 0), min(view.x(span[1]), view.width)
            painter.fillRect(QRectF(left, 0, right - left, 3), theme.colour(theme.GOOD))
            draw_tag(painter, text, QPointF(left, 26), QRectF(0, 4, view.width, view.height))
