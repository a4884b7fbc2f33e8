"""A small plot for a panel."""

from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from studio import theme
from studio.widgets.basics import column, described


class Plot(QWidget):
    """pyqtgraph is slow to import, so it is loaded only once something is drawn in view. A subclass gives `draw`."""

    def __init__(self, name: str, tip: str, height: int = 130) -> None:
        super().__init__()
        self.setFixedHeight(height)
        self.setLayout(column())
        described(self, name, tip)
        self.widget: Any = None  # the pyqtgraph PlotWidget
        self._is_stale = False

    def draw(self, plot: Any) -> None:
        """Fill this empty pyqtgraph PlotItem."""
        raise NotImplementedError

    def redraw(self) -> None:
        self._is_stale = self.widget is None or not self.isVisible()
        if self.isVisible() and self.widget is None:
            QTimer.singleShot(0, self, self.build)  # in a turn of its own, since it takes as long as a frame may
        elif self.isVisible():
            plot = self.widget.getPlotItem()
            plot.clear()
            self.draw(plot)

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
