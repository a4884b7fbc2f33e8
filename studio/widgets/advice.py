"""The two lines at the top of a panel: what to do next, which analysis is running, or why one has stopped."""

from collections.abc import Callable, Iterable

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from engine.alignment.score_mismatch import ANOTHER_PIECE
from engine.project.analyses import Analysis
from studio.analysis_scheduler import AnalysisScheduler
from studio.widgets.basics import button, row
from studio.widgets.message_label import MessageLabel


class Advice(QWidget):
    """`analyses` gives those that the panel depends on now."""

    def __init__(self, scheduler: AnalysisScheduler, analyses: Callable[[], Iterable[Analysis]]) -> None:
        super().__init__()
        self._scheduler, self._analyses, self._advice = scheduler, analyses, ""
        self.label = MessageLabel(2)
        self.retry = button("Try again", "Start this analysis again", self._retry)
        self.retry.hide()
        self.setLayout(row(self.label, self.retry))
        self.setFixedHeight(self.label.sizeHint().height())
        scheduler.changed.connect(self._refresh)

    def text(self) -> str:
        return self.label.text()

    def advise(self, advice: str) -> None:
        self._advice = advice
        self._refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._refresh()

    def _retry(self) -> None:
        for analysis in list(filter(self._scheduler.trouble, self._analyses())):
            self._scheduler.retry(analysis)

    def _refresh(self) -> None:
        analyses = list(self._analyses())
        trouble = next(filter(None, map(self._scheduler.trouble, analyses)), None)
        running = next(filter(self._scheduler.is_running, analyses), None)
        both = f"{running.title}… {self._advice}" if running else self._advice
        self.label.setText(trouble or (both if self.label.fits(both) else self._advice))
        self.label.set_role("warning" if trouble else "hint")
        self.retry.setVisible(trouble not in (None, ANOTHER_PIECE))  # that verdict would only come again
