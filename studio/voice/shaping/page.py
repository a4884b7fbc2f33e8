"""The panel while the sound is being shaped."""

from PySide6.QtWidgets import QMenu, QWidget

from engine.voice.editing.curves import is_unsure
from studio import theme
from studio.formatting import count_of_notes
from studio.voice.controller import Mode, VoiceController
from studio.voice.note_names import chosen_words
from studio.voice.shaping.commands import Shaping
from studio.voice.shaping.inspector import Inspector
from studio.voice.shaping.tasks import Tasks
from studio.widgets.basics import action_button, button, column, keep_place, row
from studio.widgets.message_label import MessageLabel

MOST_CHECKED = 64  # of the chosen notes, for the warning


class ShapingPage(QWidget):
    def __init__(self, controller: VoiceController, commands: Shaping) -> None:
        super().__init__()
        self._controller = controller
        self.heading, self.inspector = MessageLabel(role="heading"), Inspector(controller, commands)
        self._doubt = button(
            "Unsure: check", "Check the analysis of these notes", lambda: controller.take(Mode.CORRECT)
        )
        self._doubt.setStyleSheet(f"color: {theme.WARNING}; padding: 2px 6px;")
        self._presets = button("Presets", "Shape the chosen notes in a named way")
        self._presets.setMenu(QMenu(self._presets))
        self._presets.menu().addActions(commands.presets)
        self._copy = button("Copy", "Copy a note's edits, or the singer's own expression")
        self._copy.setMenu(QMenu(self._copy))
        self._copy.menu().addActions([commands.copy, commands.take])
        self.setLayout(
            column(
                row(self.heading, self._doubt, self.inspector.pitch),
                self.inspector,
                row(self._presets, self._copy, action_button(commands.paste, "Paste"), action_button(commands.restore)),
                Tasks(controller, commands),
            )
        )
        keep_place(self.inspector.pitch)
        for signal in (controller.changed, controller.chosen.changed, controller.document.changed):
            signal.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        controller, melody, chosen = self._controller, self._controller.melody, self._controller.chosen.indices
        self.heading.setText(chosen_words(controller.shown, chosen))
        self.inspector.pitch.setVisible(bool(chosen))
        for each in (self._presets, self._copy):
            each.setEnabled(bool(chosen))
        if not controller.document.is_previewing:
            unsure = sum(is_unsure(melody, index) for index in chosen[:MOST_CHECKED])
            which = (
                "this note" if len(chosen) == 1 else count_of_notes(unsure) if len(chosen) <= MOST_CHECKED else "some"
            )
            self._doubt.setToolTip(f"Secco is unsure of {which}, so an edit may not be clean. Check the analysis first")
            self._doubt.setVisible(unsure > 0)
