"""A small plot for a panel."""

import time
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from studio import theme
from studio.widgets.basics import column, described

TURN_S = 0.05


class Plot(QWidget):
    """pyqtgraph is slow to import, so it is loaded only once something is drawn in view. A subclass gives `draw`."""

    _last_turn = 0.0

    def __init__(self, name: str, tip: str, height: int = 130) -> None:
        super().__init__()
        self.setFixedHeight(height)
        self.setLayout(column())
        described(self, name, tip)
        self.widget: Any = None  # the pyqtgraph PlotWidget
        self._is_stale = False
        self._turn = QTimer(self, singleShot=True)
        self._turn.timeout.connect(self._take_turn)

    @property
    def is_drawn(self) -> bool:
        return self.widget is not None and not self._is_stale

    def draw(self, plot: Any) -> None:
        """Fill this empty pyqtgraph PlotItem."""
        raise NotImplementedError

    def redraw(self) -> None:
        """Each plot waits for a turn of its own, since it takes as long as a frame may."""
        self._is_stale = True
        if self.isVisible() and not self._turn.isActive():
            now = time.monotonic()
            Plot._last_turn = max(Plot._last_turn + TURN_S, now)
            self._turn.start(round(1000 * (Plot._last_turn - now)))

    def showEvent(self, event: QShowEvent) -> None:
        if self._is_stale:
            self.redraw()

    def build(self) -> None:
        import pyqtgraph

        if self.widget is not None:
            return
        self.widget = pyqtgraph.PlotWidget(background=theme.CANVAS, enableMenu=False)
        self.widget.setAntialiasing(True)
        self.widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.widget.setMouseEnabled(False, False)
        self.widget.hideButtons()
        for side in ("left", "bottom"):
            axis = self.widget.getAxis(side)
            axis.setPen(theme.LINE)
            axis.setTextPen(theme.FAINT)
            axis.setTickFont(theme.small_font())
        self.layout().addWidget(self.widget)  # type: ignore[union-attr]
        if self._is_stale:
            self.redraw()

    def _take_turn(self) -> None:
        if self.widget is None:
            self.build()
        elif self.isVisible():
            self._is_stale = False
            plot = self.widget.getPlotItem()
            plot.clear()
            self.draw(plot)
