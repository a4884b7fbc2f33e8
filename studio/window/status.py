"""Where the window speaks: a banner for trouble, and a status bar for hints and running jobs."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtWidgets import QFrame, QProgressBar, QSizePolicy, QStatusBar, QWidget

from engine.project.analyses import ALIGNMENT, MELODY, ROOM
from studio.analysis_scheduler import AnalysisScheduler
from studio.jobs import Job, Jobs
from studio.messages import Messages
from studio.widgets.actions import action
from studio.widgets.basics import button, holding, icon_button, keep_place, label, row
from studio.widgets.message_label import MessageLabel

TOLD_MS = 6000
MOST_JOBS, JOB_TITLE = 2, "Measuring the stem's room"


class Banner(QFrame):
    """It lies over the top of the window and outside its layout, so that it moves nothing."""

    def __init__(self, messages: Messages, scheduler: AnalysisScheduler) -> None:
        super().__init__()
        self._scheduler = scheduler
        self._covered: tuple[QWidget, ...] = ()
        self._troubles: set[str | None] = set()
        self.setObjectName("banner")
        self.text = label()
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.text.setMinimumWidth(1)  # a long path must not widen the window
        self._remedy: Callable[[], object] = self.hide
        self.remedy = button("Remedy", "Put this right", lambda: self._remedy())
        layout = row(
            self.text,
            self.remedy,
            icon_button(action(self, "Dismiss", "Dismiss this message", self.hide, picture="close")),
        )
        layout.setStretch(0, 1)
        layout.setContentsMargins(12, 8, 6, 8)
        for place in (1, 2):
            layout.itemAt(place).setAlignment(Qt.AlignmentFlag.AlignTop)  # type: ignore[union-attr]
        self.setLayout(layout)
        self.hide()
        messages.warned.connect(self._show)
        messages.offered.connect(self.offer)
        messages.withdrawn.connect(self.withdraw_offer)
        scheduler.changed.connect(self._drop_stale)

    def cover(self, parent: QWidget, *widgets: QWidget) -> None:
        """Be as wide as whichever of these is in view."""
        self.setParent(parent)
        self.hide()
        self._covered = widgets
        for widget in widgets:
            widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.Show) and not self.isHidden():
            self._place()
        return False

    def offer(self, text: str, caption: str, remedy: Callable[[], object]) -> None:
        """Show a warning with a button that puts it right."""
        self._show(text)
        self._remedy = remedy
        self.remedy.setText(caption)
        self.remedy.setAccessibleName(caption)
        self.remedy.show()
        self._place()

    def withdraw_offer(self) -> None:
        if not self.remedy.isHidden():
            self.hide()

    def _show(self, text: str) -> None:
        self.remedy.hide()
        self.text.setText(text)
        self.show()
        self._place()

    def _place(self) -> None:
        for widget in filter(QWidget.isVisible, self._covered):
            self.setGeometry(0, 0, widget.width(), min(self.heightForWidth(widget.width()), widget.height() // 2))
            self.raise_()

    def _drop_stale(self) -> None:
        """An analysis's complaint goes with its cause, as when the right score takes the place of a wrong one."""
        before, self._troubles = self._troubles, {self._scheduler.trouble(each) for each in (ROOM, MELODY, ALIGNMENT)}
        if self.text.text() in before - self._troubles:
            self.hide()


class JobMeter(QWidget):
    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self.name: str | None = None  # of its job
        self.title, self.bar = MessageLabel(role=""), QProgressBar(maximum=1000, textVisible=False)
        self.title.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.title.setFixedWidth(self.fontMetrics().horizontalAdvance(JOB_TITLE) + 8)
        self.bar.setFixedWidth(70)
        self.bar.setAccessibleName("Progress")
        self.cancel = icon_button(
            action(self, "Cancel", "Stop this job", lambda: jobs.cancel(self.name or ""), picture="close")
        )
        self.cancel.setFixedSize(20, 20)
        self.setLayout(row(self.title, self.bar, self.cancel))

    def show_job(self, job: Job | None, *, keeps_place: bool) -> None:
        self.name = job.name if job else None
        if keeps_place != self.sizePolicy().retainSizeWhenHidden():
            keep_place(self, keeps_place)
        self.setVisible(job is not None)
        if job:
            self.title.setText(job.title or "")
            self.bar.setUpdatesEnabled(False)  # or it paints at once, and with it all else that waits to be painted
            self.bar.setValue(round(1000 * job.fraction))
            self.bar.setUpdatesEnabled(True)


class StatusBar(QStatusBar):
    def __init__(self, jobs: Jobs, messages: Messages) -> None:
        super().__init__(sizeGripEnabled=False)
        self._jobs, self._hint = jobs, ""
        self.text = label(role="hint", wrap=False)
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.text.setMinimumHeight(22)
        self.text.setIndent(8)
        self.meters = [JobMeter(jobs) for _ in range(MOST_JOBS)]
        self.addWidget(self.text, 1)
        self.readout = label(role="hint", wrap=False)
        self.readout.setAccessibleName("Under the pointer")
        self.readout.setFixedWidth(self.fontMetrics().horizontalAdvance("0:00:00.00   00.0 kHz (C♯00)   −100 dB"))
        self.addWidget(self.readout)
        meters = holding(row(*reversed(self.meters)))
        meters.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)  # also while a menu's tip shows
        self.addPermanentWidget(meters)
        self._telling = QTimer(self, singleShot=True, interval=TOLD_MS)
        self._telling.timeout.connect(lambda: self.text.setText(self._hint))
        jobs.changed.connect(self._show_jobs)
        messages.told.connect(self._tell)
        self._show_jobs()

    def show_hint(self, text: str) -> None:
        self._hint = text
        if self._telling.remainingTime() < TOLD_MS / 2:  # news is not wiped by the first twitch of the mouse
            self.text.setText(text)

    def _tell(self, text: str) -> None:
        self.text.setText(text)
        self._telling.start()

    def _show_jobs(self) -> None:
        """A job keeps its meter, or the button under the pointer would come to cancel another."""
        latest = {job.name: job for job in self._jobs.shown[-MOST_JOBS:]}
        kept = [latest.pop(meter.name or "", None) for meter in self.meters]
        new = iter(latest.values())
        jobs = [job or next(new, None) for job in kept]
        for number, meter in enumerate(self.meters):
            meter.show_job(jobs[number], keeps_place=any(jobs[number + 1 :]))
