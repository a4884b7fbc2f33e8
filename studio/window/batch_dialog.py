"""Running a preset over many files, with each one's progress and result."""

from collections import Counter
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QDialog, QLineEdit, QPushButton, QTreeWidget, QTreeWidgetItem, QWidget

from engine.audio.listing import recordings_in
from engine.errors import Cancelled, SeccoError
from engine.jobs.batch import Batch, Outcome
from engine.jobs.presets import preset_batch
from engine.progress import Progress
from studio import theme
from studio.export.fields import ExportFields
from studio.formatting import as_tooltip
from studio.jobs import WRITING
from studio.messages import describe
from studio.widgets import dialogs
from studio.widgets.basics import button, check_box, column, described, holding, label, row
from studio.widgets.message_label import MessageLabel
from studio.window.preset_picker import PresetPicker
from studio.workbench import Workbench

JOB = f"{WRITING}batch"
FILE, STATE, NOTICES = range(3)
SETTINGS_WIDTH = 350


class BatchDialog(QDialog):
    """Closing it only hides it. The batch goes on, and the list is kept for the next start of Secco too."""

    def __init__(self, parent: QWidget | None, bench: Workbench) -> None:
        super().__init__(parent)
        self.setWindowTitle("Presets and batches")
        self.setAcceptDrops(True)
        self._bench, self._paths, self._states = bench, list[Path](), Counter[str]()
        self.files = QTreeWidget()
        self.files.setRootIsDecorated(False)
        self.files.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        self.files.setHeaderLabels(["File", "State", "Notices"])
        self.files.setColumnWidth(FILE, 240)
        self.files.setColumnWidth(STATE, 80)
        described(self.files, "Files", "The recordings to work on. Drop files or folders here")
        self.details = MessageLabel(
            4, text="Add recordings, or drop them on the list. Then choose a folder for the results."
        )
        self.presets, self.fields = PresetPicker(bench), ExportFields(bench.settings, "batch", None)
        self.stems = check_box(
            "Write the stems, not the mix", "A file for each stem", lambda is_on: self.fields.set_is_mix(not is_on)
        )
        self.folder = QLineEdit(bench.settings.text("batch/folder"), placeholderText="A folder for the results")
        described(self.folder, "Folder", "Where the results go. No input is ever replaced")
        self.start = button(
            "Start", "Work through the list. What is finished already is passed over", self._start, "primary"
        )
        self.stop = button("Stop", "Stop now. Start goes on from here", partial(bench.jobs.cancel, JOB))
        self._lay_out()
        self.presets.said.connect(self.details.setText)
        self.files.currentItemChanged.connect(lambda item: self.details.setText(item.text(NOTICES) if item else ""))
        if name := bench.settings.text("batch/preset"):
            self.presets.list_presets(name)
        self._list(Path(name) for name in bench.settings.text("batch/files").split("\n") if name)
        self._set_running(False)

    def add(self, paths: Iterable[Path]) -> None:
        try:
            self._list([*self._paths, *recordings_in(paths)])
        except SeccoError as error:
            self.details.setText(str(error))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if self.start.isEnabled() and any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.add(Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile())

    def _lay_out(self) -> None:
        self._list_buttons = holding(
            row(
                button("Add files…", "Add recordings to the list", self._add_files),
                button("Add a folder…", "Add each recording in a folder", self._add_folder),
                button("Remove", "Take the chosen files off the list", self._remove),
                button("Clear", "Empty the list", lambda: self._list([])),
                None,
            )
        )
        choose = button("Choose…", "Choose the folder for the results", self._choose_folder)
        headings = label("Preset", "heading"), label("Results", "heading")
        self._settings = holding(
            column(headings[0], self.presets, headings[1], row(self.folder, choose), self.stems, self.fields, None)
        )
        self._settings.setFixedWidth(SETTINGS_WIDTH)
        sides = row(column(self.files, self._list_buttons, self.details), self._settings)
        sides.setSpacing(16)
        close = button("Close", "Hide this window. A batch goes on meanwhile", self.close)
        layout = column(sides, row(None, close, self.stop, self.start))
        layout.setContentsMargins(14, 14, 14, 14)
        self.setLayout(layout)
        for each in self.findChildren(QPushButton):
            each.setAutoDefault(False)
        self.resize(940, 520)

    def _list(self, paths: Iterable[Path]) -> None:
        self._paths = list(dict.fromkeys(paths))
        self.files.clear()
        for path in self._paths:
            QTreeWidgetItem(self.files, [path.name, "Waiting"]).setToolTip(FILE, as_tooltip(str(path)))
        self._bench.settings.keep("batch/files", "\n".join(map(str, self._paths)))

    def _add_files(self) -> None:
        self.add(dialogs.choose_inputs(self._bench.settings, "Add files", {"Recordings": dialogs.RECORDINGS}))

    def _add_folder(self) -> None:
        if folder := dialogs.choose_folder(self._bench.settings, "Add a folder", "opened"):
            self.add([folder])

    def _remove(self) -> None:
        chosen = {self.files.indexOfTopLevelItem(item) for item in self.files.selectedItems()}
        self._list([path for index, path in enumerate(self._paths) if index not in chosen])

    def _choose_folder(self) -> None:
        if folder := dialogs.choose_folder(self._bench.settings, "Choose a folder for the results"):
            self.folder.setText(str(folder))

    def _start(self) -> None:
        bench = self._bench
        if self._paths and not Path(self.folder.text()).is_absolute():
            self._choose_folder()
        if not (self._paths and Path(self.folder.text()).is_absolute()):
            self.details.setText("Add some recordings, and choose a folder for the results.")
            return
        self.fields.remember()
        bench.settings.keep("batch/folder", self.folder.text())
        bench.settings.keep("batch/preset", name if isinstance(name := self.presets.choice.value, str) else "")
        choice, folder = self.fields.choice, Path(self.folder.text())
        others = [*bench.document.song.source_paths, *(source.path for source in bench.sources.in_use.values())]
        try:
            preset, as_stems = self.presets.chosen()[0], self.stems.isChecked()
            batch = preset_batch(
                self._paths, folder, preset, choice.suffix, choice.settings, as_stems=as_stems, others=others
            )
            batch.make_folders()
        except SeccoError as error:
            self.details.setText(str(error))
            return
        due = {path for task in batch.tasks if not batch.is_done(task) for path in task.outputs}
        if dialogs.may_replace(sorted(due.difference(self._paths))):  # an input is refused whatever the answer
            self._list(self._paths)
            self._states.clear()
            self._set_running(True)
            title = f"Writing {len(batch.tasks)} files" if batch.tasks[1:] else f"Writing {self._paths[0].name}"
            bench.jobs.start(JOB, partial(self._work, batch), self._finish, title=title, failed=self._finish)

    def _work(self, batch: Batch, progress: Progress) -> None:
        post, shown = self._bench.jobs.post, [(-1, -1)]

        def step(index: int, fraction: float) -> None:
            progress((index + fraction) / len(batch.tasks))
            if shown[0] != (index, percent := int(100 * fraction)):
                shown[0] = index, percent
                post(partial(self._show_progress, batch.tasks[index].input, percent))

        for index, task in enumerate(batch.tasks):
            step(index, 0)
            post(partial(self._show_outcome, task.input, batch.run(task, partial(step, index))))

    def _item(self, path: Path) -> QTreeWidgetItem | None:
        """After a stop, news may still come of a file that has since left the list."""
        return self.files.topLevelItem(self._paths.index(path)) if path in self._paths else None

    def _show_progress(self, path: Path, percent: int) -> None:
        if self.stop.isEnabled() and (item := self._item(path)):
            item.setText(STATE, f"{percent} %")

    def _show_outcome(self, path: Path, outcome: Outcome) -> None:
        if item := self._item(path):
            causes = (notice.removeprefix(f"{path}: ").removeprefix(f"{path.name}: ") for notice in outcome.notices)
            notices = " ".join(f"{cause[0].upper()}{cause[1:].rstrip('.')}." for cause in causes)
            item.setText(STATE, outcome.state.capitalize())
            item.setText(NOTICES, notices)
            item.setToolTip(NOTICES, notices and as_tooltip(notices))
            if outcome.state == "failed":
                item.setForeground(STATE, QColor(theme.WARNING))
            self._states[outcome.state] += 1

    def _finish(self, error: Exception | None) -> None:
        self._set_running(False)
        for item in self.files.findItems(" %", Qt.MatchFlag.MatchEndsWith, STATE):
            item.setText(STATE, "Stopped")
        failed, count = self._states["failed"], len(self._paths)
        summary = f"{self._states.total() - failed} of {count} files are done" + f", and {failed} failed" * bool(failed)
        ending = " Start goes on from here." if isinstance(error, Cancelled) else f" {describe(error)}" if error else ""
        self.details.setText(f"{summary}.{ending}")
        (self._bench.messages.warn if failed and not self.isVisible() else self._bench.messages.tell)(summary)

    def _set_running(self, is_running: bool) -> None:
        self.stop.setEnabled(is_running)
        for each in (self.start, self._settings, self._list_buttons):
            each.setEnabled(not is_running)
        if is_running:
            self.details.clear()


def show_batch_dialog(window: QWidget, bench: Workbench) -> BatchDialog:
    dialog = window.findChild(BatchDialog) or BatchDialog(window, bench)
    dialog.presets.list_presets(dialog.presets.choice.value)
    dialog.show()
    dialog.raise_()
    dialog.activateWindow()
    return dialog
