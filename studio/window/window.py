"""The main window. It only wires its parts together."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QMainWindow, QSplitter, QStackedWidget, QWidget

from engine.project.project_file import EXTENSION
from studio.jobs import WRITING
from studio.playback.device import SoundCard
from studio.tool import Tool
from studio.widgets import dialogs
from studio.widgets.basics import column, holding
from studio.window.actions import Actions
from studio.window.desktop_switch import DesktopSwitch
from studio.window.menus import Menus
from studio.window.open_save import OpenSave
from studio.window.recovery import Recovery
from studio.window.side_panel import WIDTH, SidePanel
from studio.window.starting_jobs import StartingJob
from studio.window.status import Banner, StatusBar
from studio.window.tools import TOOLS
from studio.window.transport import Transport
from studio.window.view_memory import ViewMemory
from studio.window.welcome import Welcome
from studio.workbench import Workbench

FIRST_SIZE = (1280, 720)
ORIGINAL_KEY = Qt.Key.Key_O


class Window(QMainWindow):
    def __init__(self, card: SoundCard | None = None, tools: Sequence[type[Tool]] = TOOLS) -> None:
        super().__init__()
        self.bench = bench = Workbench(self, card or SoundCard())
        self.open_save = OpenSave(bench)
        self.recovery = Recovery(bench, self.open_save)
        self.commands = Actions(bench, self.open_save, self._choose_file)
        self.side = SidePanel(bench, [tool(bench) for tool in tools])
        self.views = ViewMemory(bench, self.side)
        self.open_save.current_view = self.views.current
        self.open_save.project_opened.connect(self.views.restore)
        self.menus = Menus(self, bench, self.commands, self.side, self.open)
        self.desktop = DesktopSwitch(bench)
        self.menus.by_title["&Help"].addAction(self.desktop.action)
        self.banner, self.status = Banner(bench.messages, bench.scheduler), StatusBar(bench.jobs, bench.messages)
        self.welcome, self.transport = (
            Welcome(self.commands, self.open, self._start, self.desktop.action),
            Transport(bench, self.commands),
        )
        self._may_close = False
        self._lay_out()
        self._restore()
        hold = QShortcut(QKeySequence(ORIGINAL_KEY), self, autoRepeat=False)
        hold.activated.connect(partial(bench.monitoring.hold_original, True))
        self.menus.escaped.connect(self.banner.hide)
        bench.canvas.readout.changed.connect(self.status.readout.setText)
        bench.canvas.hinted.connect(self.status.show_hint)
        bench.document.opened.connect(self._show_editor)
        bench.document.path_changed.connect(self._show_title)
        bench.document.history.cleanChanged.connect(self._show_title)
        self.open_save.recent_changed.connect(self._show_recent)
        self._show_title()
        self._show_recent()

    def open(self, *paths: Path) -> None:
        """Open recordings, projects and scores. A score dropped with its recording waits for it."""
        self.banner.hide()  # what it says may be about the file that this one is meant to replace
        songs = [path for path in paths if path.suffix.lower() in (*dialogs.RECORDINGS, EXTENSION)]
        if self.bench.document.early and len(songs) != 1:  # a score or stems, for the recording that is being read
            self.open_save.early.defer(partial(self.open, *paths))
            return
        if self.bench.separation.take_files(paths):
            return
        first, *others = sorted(paths, key=lambda path: path.suffix.lower() in dialogs.SCORES)
        takers = [*(tool.take_file for tool in self.side.tools), self.commands.practice.markers.take_file]
        if not (self.bench.document.is_open and any(take(first) for take in takers)):
            scores = [path for path in others if path.suffix.lower() in dialogs.SCORES]
            self.open_save.open(first, partial(self.open, scores[0]) if scores else None)

    def shut_down(self) -> None:
        """Close without a question."""
        self._may_close = True
        self.close()

    def stop_working(self) -> None:
        """End every thread. Any unsaved work is left in its recovery copy."""
        if not self._may_close:
            self.bench.take_typed()
        self._remember()
        self.bench.player.close()
        self.bench.jobs.close()
        self.bench.document.history.blockSignals(True)  # or it would report its own destruction
        if not self._may_close:
            self.recovery.keep_now()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._may_close:
            event.ignore()
            if self._may_stop_writing():
                self.open_save.leave(partial(self.bench.jobs.post, self.shut_down))
            return
        self.stop_working()
        self.recovery.close()
        event.accept()

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if event.key() == ORIGINAL_KEY and not event.isAutoRepeat():
            self.bench.monitoring.hold_original(False)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange and not self.isActiveWindow():
            self.bench.monitoring.hold_original(False)  # the key's release would go to another window
        super().changeEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.open(*(Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()))

    def _lay_out(self) -> None:
        self._splitter = QSplitter(childrenCollapsible=False, handleWidth=1)
        self._splitter.addWidget(_stacked(self.bench.canvas, self.transport))
        self._splitter.addWidget(self.side)
        self._splitter.setStretchFactor(0, 1)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(self._splitter)
        self.setCentralWidget(centre := _stacked(self._pages))
        self.banner.cover(centre, self.welcome, self.bench.canvas)
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)

    def _restore(self) -> None:
        settings = self.bench.settings
        self.resize(*FIRST_SIZE)
        self._splitter.setSizes([FIRST_SIZE[0] - WIDTH, WIDTH])
        self.restoreGeometry(settings.layout("window/geometry"))
        self._splitter.restoreState(settings.layout("window/panel"))
        self.bench.player.device = settings.text("device")
        for tool in sorted(self.side.tools, key=lambda tool: tool.name != settings.text("window/tool"))[:1]:
            self.side.open(tool)

    def _remember(self) -> None:
        settings = self.bench.settings
        settings.keep("window/geometry", self.saveGeometry())
        settings.keep("window/panel", self._splitter.saveState())
        settings.keep("window/tool", self.side.current.name if self.side.current else "")
        self.views.keep()
        settings.flush()

    def _may_stop_writing(self) -> bool:
        writing = [job.title for job in self.bench.jobs.shown if job.name.startswith(WRITING)]
        if not writing:
            return True
        detail = "If you quit now it is stopped, and any older file of that name stays as it was."
        return (
            dialogs.ask(f"{writing[0]} has not finished.", detail, ("Wait", "Quit"), default="Wait", escape="Wait")
            == "Quit"
        )

    def _choose_file(self) -> None:
        kinds = {
            "Songs, projects and scores": [*dialogs.RECORDINGS, EXTENSION, *dialogs.SCORES],
            "Projects": [EXTENSION],
        }
        if path := dialogs.choose_input(self.bench.settings, "Open", kinds):
            self.open(path)

    def _start(self, job: StartingJob) -> None:
        def opened() -> None:
            self.bench.messages.tell(job.next_step)
            if score:
                self.open(score)

        def choose(step: str, kinds: dialogs.Kinds) -> Path | None:
            return dialogs.choose_input(self.bench.settings, f"{job.title}: {step}", kinds)

        if path := choose("choose the recording", {"Recordings": dialogs.RECORDINGS}):
            score = choose("choose its score", {"Scores": dialogs.SCORES}) if job.needs_score else None
            tool = next(tool for tool in self.side.tools if tool.name == job.tool)
            self.side.open(tool)  # first, or another tool's analysis would start
            self.open_save.open(path, opened)

    def _show_editor(self) -> None:
        self.banner.hide()
        document = self.bench.document
        self._pages.setCurrentWidget(self._splitter if document.has_sound else self.welcome)
        for editing in (self.side, self.transport.practice):
            editing.setEnabled(document.is_open)
        self.setFocusProxy(self.bench.canvas)  # where the keys return after a number is typed
        self.bench.canvas.setFocus()

    def _show_title(self) -> None:
        document = self.bench.document
        name = document.path.name.replace("[*]", "[*][*]")  # Qt's mark for "modified" may be in a name too
        self.setWindowTitle(f"{name}[*] – Secco" if document.has_sound else "Secco[*]")
        self.setWindowModified(document.is_modified)

    def _show_recent(self) -> None:
        self.welcome.show_recent(self.bench.settings.recent)


def _stacked(*widgets: QWidget) -> QWidget:
    layout = column(*widgets)
    layout.setSpacing(0)
    layout.setStretch(0, 1)
    return holding(layout)
