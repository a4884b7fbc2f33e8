"""The tempo as played, in a lane under the roll and on its time axis."""

import numpy as np
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QPainter, QWheelEvent

from engine.alignment.tempo import TempoCurve
from studio import theme
from studio.canvas.bar_drawing import paint_columns
from studio.canvas.drawing import pen, polygon
from studio.canvas.layer import Hint, Layer, Pointer
from studio.canvas.navigation import follow_wheel
from studio.canvas.surface import CanvasState, Surface
from studio.score import strip
from studio.score.review import Reviewer

HEIGHT, MARGIN = 76, 9
STEPS = (1, 2, 5, 10, 20, 50, 100, 200, 500)
LEAST_RANGE = 0.1  # of the tempo, so that steady playing looks steady


class TempoLane(Surface):
    smoothing_changed = Signal()

    def __init__(self, scene: CanvasState, reviewer: Reviewer) -> None:
        super().__init__(scene)
        self._reviewer, self._readout = reviewer, _Readout(self)
        self.smoothing: str | None = "beat"  # None hides the lane
        self.setFixedHeight(HEIGHT)
        self.setAccessibleName("Tempo curve")
        self.setAccessibleDescription("The tempo as played, in quarter notes a minute")
        reviewer.changed.connect(self.redraw)

    @property
    def curve(self) -> TempoCurve | None:
        review = self._reviewer.review
        return review.tempo[self.smoothing] if review and self.smoothing else None

    def smooth(self, smoothing: str | None) -> None:
        self.smoothing = smoothing
        self.smoothing_changed.emit()
        self.redraw()

    def shown_range(self) -> tuple[float, float] | None:
        """From the slowest to the fastest tempo in view."""
        curve, view = self.curve, self.scene.view
        tempos = curve.per_minute[(curve.end_s > view.start_s) & (curve.start_s < view.end_s)] if curve else ()
        if not len(tempos):
            return None
        slow, fast = float(min(tempos)), float(max(tempos))
        spare = max(LEAST_RANGE * fast - (fast - slow), 0) / 2
        return slow - spare, fast + spare

    def locate(self, pointer: Pointer) -> tuple[Pointer, Layer | None]:
        return pointer, self._readout

    def wheelEvent(self, event: QWheelEvent) -> None:
        follow_wheel(self.scene.view, event)

    def draw(self, painter: QPainter) -> None:
        painter.fillRect(self.rect(), theme.colour(theme.CANVAS))
        painter.fillRect(0, 0, self.width(), 1, theme.colour(theme.LINE))
        review, curve, view, tempos = self._reviewer.review, self.curve, self.scene.view, self.shown_range()
        if review is None or curve is None or tempos is None:
            return
        paint_columns(painter, view.x(review.bar_lines.audio_s[strip.shown_bars(review, view)]), 0, HEIGHT, theme.LINE)
        per_pixel = (tempos[1] - tempos[0]) / (HEIGHT - 2 * MARGIN)

        def y(tempo: np.ndarray) -> np.ndarray:
            return MARGIN + (tempos[1] - tempo) / per_pixel

        step = next((step for step in STEPS if step / per_pixel >= 14), STEPS[-1])
        marks = np.arange(np.ceil(tempos[0] / step) * step, tempos[1] + 1e-9, step)[:8]
        for mark_y in y(marks).tolist():
            painter.fillRect(0, round(mark_y), self.width(), 1, theme.colour(theme.TEXT, 0.08))
        first, stop = (
            max(int(np.searchsorted(curve.end_s, view.start_s)) - 1, 0),
            np.searchsorted(curve.start_s, view.end_s) + 1,
        )
        starts_s, ends_s, values = (own[first:stop] for own in (curve.start_s, curve.end_s, curve.per_minute))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, len(values) < self.width())
        painter.setPen(pen(theme.ACCENT, 1.5 if len(values) < self.width() / 4 else 1))
        for run in np.split(np.arange(len(values)), np.flatnonzero(starts_s[1:] > ends_s[:-1]) + 1):
            if self.smoothing == "phrase":
                times_s, heights = (starts_s[run] + ends_s[run]) / 2, values[run]
            else:  # each is one measured span, so it is drawn level
                times_s, heights = np.column_stack([starts_s[run], ends_s[run]]).ravel(), values[run].repeat(2)
            painter.drawPolyline(polygon(view.x(times_s).clip(-1e4, 1e4), y(heights).clip(-HEIGHT, 2 * HEIGHT)))
        painter.setPen(pen(theme.FAINT))
        for mark, mark_y in zip(marks.tolist(), y(marks).tolist(), strict=True):
            painter.drawText(QPointF(4, mark_y + 4), f"{mark:.0f}")
        painter.drawText(self.rect().adjusted(0, 2, -6, 0), Qt.AlignmentFlag.AlignRight, "Quarter notes a minute")


class _Readout(Layer):
    def __init__(self, lane: TempoLane) -> None:
        super().__init__(lane)
        self._lane = lane

    def hint(self, pointer: Pointer) -> Hint | None:
        curve = self._lane.curve
        row = int(np.searchsorted(curve.start_s, pointer.time_s, "right")) - 1 if curve else -1
        if curve is None or row < 0 or pointer.time_s > curve.end_s[row]:
            return None
        beat = "" if self._lane.smoothing == "bar" else f", beat {curve.beat[row]}"
        return Hint(
            f"Bar {curve.bar[row]}{beat}: {curve.per_minute[row]:.0f} quarter notes a minute.",
            Qt.CursorShape.IBeamCursor,
        )
