"""Choosing, keeping and deleting presets."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QInputDialog, QWidget

from engine.errors import SeccoError
from engine.project.presets import Preset, find_preset, preset_names, preset_of, preset_path, remove_preset, save_preset
from studio.widgets import dialogs
from studio.widgets.basics import Choice, button, column, row
from studio.widgets.message_label import MessageLabel
from studio.workbench import Workbench

OPEN_SONG, UNCHANGED = 0, 1  # any other value of the list is a preset's name


class PresetPicker(QWidget):
    said = Signal(str)

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.choice = Choice("Preset", "The room, mix, speed and key to give each recording")
        self.summary = MessageLabel(3)
        self.keep = button("Keep as…", "Keep these settings under a name", self._keep)
        self.apply = button("Use on the song", "Give these settings to the open song", self._apply)
        self.delete = button("Delete", "Delete this preset", self._delete)
        self.setLayout(column(self.choice, row(self.keep, self.apply, self.delete), self.summary))
        self.choice.chosen.connect(self._describe)
        bench.document.changed.connect(self._follow_song)
        self.list_presets(OPEN_SONG)

    def chosen(self) -> tuple[Preset, list[str]]:
        if isinstance(name := self.choice.value, str):
            return find_preset(name)
        return preset_of(self._bench.document.committed) if name == OPEN_SONG else (Preset(), [])

    def list_presets(self, wanted: str | int) -> None:
        options: list[tuple[str | int, str]] = [(OPEN_SONG, "The open song's settings")] * self._bench.document.is_open
        options += [*((name, name) for name in preset_names()), (UNCHANGED, "None: only convert")]
        self.choice.set_options(options)
        self.choice.show_value(wanted if wanted in dict(options) else options[0][0])
        self._describe()

    def _follow_song(self) -> None:
        if self.isVisible() and self.choice.value == OPEN_SONG:
            self._describe()

    def _describe(self) -> None:
        is_named = isinstance(self.choice.value, str)
        self.keep.setEnabled(self.choice.value == OPEN_SONG)
        self.apply.setEnabled(is_named and self._bench.document.is_open)
        self.delete.setEnabled(is_named)
        try:
            preset, notices = self.chosen()
            words = preset.in_words()
            self.summary.setText(" ".join([f"{words[0].upper()}{words[1:]}.", *notices]))
        except SeccoError as error:
            self.summary.setText(str(error))

    def _keep(self) -> None:
        self._bench.take_typed()
        name, is_given = QInputDialog.getText(self, "Keep as a preset", "Its name")
        try:
            if is_given and dialogs.may_replace([path := preset_path(name)]):
                save_preset(name, self.chosen()[0])
                self.list_presets(path.stem)
        except SeccoError as error:
            self.said.emit(str(error))

    def _apply(self) -> None:
        document = self._bench.document
        try:
            document.commit(f"Preset {self.choice.value}", self.chosen()[0].applied_to(document.committed))
        except SeccoError as error:
            self.said.emit(str(error))

    def _delete(self) -> None:
        name, answers = self.choice.value, ("Keep", "Delete")
        if dialogs.ask(f"Delete {name}?", "That cannot be undone.", answers, default="Keep", escape="Keep") == "Delete":
            try:
                remove_preset(name)
            except SeccoError as error:
                self.said.emit(str(error))
            self.list_presets(OPEN_SONG)
