"""Score time against recording time."""

from typing import Any

import numpy as np
from PySide6.QtCore import Qt, Signal

from engine.arrays import Doubles
from studio import theme
from studio.document import Document
from studio.formatting import clock
from studio.score.review import Review, Reviewer
from studio.widgets.plot import Plot

MOST_POINTS = 400
TICK_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1200, 1800, 3600)
AXIS_WIDTH = 44


class MapPlot(Plot):
    """Recording time runs across, and a click goes there."""

    clicked = Signal(float)

    def __init__(self, document: Document, reviewer: Reviewer) -> None:
        tip = "The place in the score (up) at each time in the recording. A jump is a repeat or a cut, a dot a pin."
        super().__init__("Score time against recording time", f"{tip} Click to go there.", 120)
        self._document, self._reviewer, self._is_listening = document, reviewer, False
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        reviewer.changed.connect(self.redraw)

    def draw(self, plot: Any) -> None:
        if not self._is_listening:
            self._is_listening = True
            plot.scene().sigMouseClicked.connect(
                lambda event: self.clicked.emit(plot.vb.mapSceneToView(event.scenePos()).x())
            )
        plot.setXRange(0, self._document.seconds, padding=0.02)
        plot.getAxis("bottom").setTicks(_clock_ticks(self._document.seconds))
        plot.getAxis("left").setWidth(AXIS_WIDTH)
        if self._reviewer.review:
            self._draw_review(plot, self._reviewer.review)

    def _draw_review(self, plot: Any, review: Review) -> None:
        passages = tuple((passage.audio_s, passage.score_s) for passage in review.alignment.passages)
        plot.plot(*_joined(passages), pen=theme.WAVE, connect="finite", antialias=True)
        if len(review.pins):
            dots = {"symbol": "o", "symbolSize": 6, "symbolPen": None, "symbolBrush": theme.ACCENT}
            plot.plot(review.pins.audio_s, review.pins.score_s, pen=None, **dots)
        plot.setYRange(0, review.score.seconds, padding=0.06)
        plot.getAxis("left").setTicks(_clock_ticks(review.score.seconds))


def _joined(curves: tuple[tuple[Doubles, Doubles], ...]) -> tuple[Doubles, Doubles]:
    """One line with a gap between the curves, thinned to about what a panel can show."""
    step = sum(len(x) for x, _ in curves) // MOST_POINTS + 1
    x, y = np.hstack([[np.r_[x[:-1:step], x[-1], np.nan], np.r_[y[:-1:step], y[-1], np.nan]] for x, y in curves])
    return x, y


def _clock_ticks(seconds: float) -> list[list[tuple[float, str]]]:
    step_s = next((step_s for step_s in TICK_STEPS_S if seconds <= 4.5 * step_s), seconds)
    return [[(time_s, clock(time_s, 0)) for time_s in np.arange(0, seconds, step_s).tolist()]]
