"""A line in a panel that says that an analysis is running, or why it stopped."""

from PySide6.QtWidgets import QWidget

from engine.alignment.score_mismatch import ANOTHER_PIECE
from engine.project.analyses import Analysis
from studio.analysis_scheduler import AnalysisScheduler
from studio.widgets.basics import button, column, label, row


class AnalysisNote(QWidget):
    """Hidden while there is nothing to say."""

    def __init__(self, scheduler: AnalysisScheduler, analysis: Analysis) -> None:
        super().__init__()
        self._scheduler, self._analysis = scheduler, analysis
        self.text = label(role="hint")
        self.retry = button("Try again", "Start this analysis again", lambda: scheduler.retry(analysis))
        self.setLayout(column(self.text, row(self.retry, None)))
        scheduler.changed.connect(self._refresh)
        self.hide()

    def _refresh(self) -> None:
        trouble = self._scheduler.trouble(self._analysis)
        self.text.setText(trouble or f"{self._analysis.title}…")
        self.retry.setVisible(trouble not in (None, ANOTHER_PIECE))  # that verdict would only come again
        self.setVisible(trouble is not None or self._scheduler.is_running(self._analysis))
