"""The empty window, which invites a file."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLabel, QWidget

from studio.formatting import as_caption, as_tooltip
from studio.theme import icon
from studio.widgets.basics import action_button, button, column, holding, keep_place, label, row
from studio.window.actions import Actions
from studio.window.starting_jobs import STARTING_JOBS, StartingJob

MOST_RECENT = 5


class Welcome(QWidget):
    def __init__(
        self,
        actions: Actions,
        open_path: Callable[[Path], None],
        start: Callable[[StartingJob], None],
        desktop: QAction,
    ) -> None:
        super().__init__()
        self._open_path = open_path
        logo = QLabel()
        logo.setPixmap(icon("secco").pixmap(88, 88))
        self.open_button = action_button(actions.open, "Open a song…", "primary")
        self.demo_button = action_button(actions.open_demo, "Try the demo")
        for widget in (self.open_button, self.demo_button):
            widget.setMinimumSize(150, 36)
        self.job_buttons = {
            job.title: button(job.title, f"Choose a recording, and open it in the {job.tool} tool", partial(start, job))
            for job in STARTING_JOBS
        }
        for widget in self.job_buttons.values():
            widget.setMinimumSize(190, 56)
        self.desktop_button = button("Add Secco to the desktop's menu", desktop.toolTip(), desktop.trigger, "link")
        keep_place(self.desktop_button)
        desktop.toggled.connect(self.desktop_button.setHidden)
        if desktop.isChecked() or not desktop.isVisible():
            self.desktop_button.hide()
        self._recent = holding(column())
        lines = (
            logo,
            label("Secco", "title"),
            label("Change a finished recording: its room, its sung notes and its balance."),
            holding(row(None, *self.job_buttons.values(), None)),
            holding(row(None, self.open_button, self.demo_button, None)),
            label("Or drop a recording, a video or a project here.", "hint"),
        )
        for line in lines:
            if isinstance(line, QLabel):
                line.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._lines = column(None, *lines, self._recent, None, row(None, self.desktop_button, None))
        self._lines.setSpacing(14)
        self.setLayout(self._lines)

    def show_recent(self, paths: list[Path]) -> None:
        links = [
            row(
                None, button(as_caption(path.name), as_tooltip(str(path)), partial(self._open_path, path), "link"), None
            )
            for path in paths[:MOST_RECENT]
        ]
        layout = column(*([row(None, label("Recent", "heading"), None), *links] if links else []))
        layout.setSpacing(2)
        layout.setContentsMargins(0, 12, 0, 0)
        old, self._recent = self._recent, holding(layout)
        self._lines.replaceWidget(old, self._recent)
        old.hide()
        old.deleteLater()
