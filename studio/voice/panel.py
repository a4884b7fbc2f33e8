"""The Voice tool's panel: the mode, its pointers and its page, then what both modes share."""

from collections.abc import Mapping

from PySide6.QtWidgets import QWidget

from engine.project.lines import lines_of
from engine.voice.edits import LEAD
from studio.voice.controller import Mode, VoiceController
from studio.voice.hit_testing import is_detailed
from studio.voice.mode import CanvasMode
from studio.voice.monitor import VoiceMonitor
from studio.voice.palette import Palette, tint
from studio.voice.selection_commands import SelectionCommands
from studio.widgets.advice import Advice
from studio.widgets.basics import SPACING, Choice, action_button, column, holding, label, row


class VoicePanel(QWidget):
    def __init__(
        self,
        controller: VoiceController,
        canvas_modes: Mapping[Mode, CanvasMode],
        choosing: SelectionCommands,
        monitor_actions: VoiceMonitor,
        pages: Mapping[Mode, QWidget],
        sections: QWidget,
    ) -> None:
        super().__init__()
        self._controller, self._canvas_modes = controller, canvas_modes
        self.advice = Advice(controller.bench.scheduler, lambda: controller.line.analyses)
        switches = [action_button(choosing.modes[mode]) for mode in Mode]
        for mode, switch in zip(Mode, switches, strict=True):
            tint(switch, mode)
        self._palettes = {mode: Palette(choosing.pointers[mode], mode) for mode in Mode}
        self._pages = pages
        aids = zip(monitor_actions.aids.values(), ("Voice", "Backing", "Contour"), strict=True)
        monitoring = holding(row(label("Listen to", wrap=False), *(action_button(*each) for each in aids)))
        self._lines = Choice("Line", "Whose notes are shown and edited")
        self._lines.chosen.connect(controller.edit_line)
        choosing_line = row(label("Line", wrap=False), self._lines)
        choosing_line.setStretch(1, 1)
        self.setLayout(
            column(
                self.advice,
                choosing_line,
                row(*switches),
                *self._palettes.values(),
                monitoring,
                *pages.values(),
                sections,
            )
        )
        self.layout().setSpacing(SPACING - 2)  # type: ignore[union-attr]
        controller.changed.connect(self._show_mode)
        for signal in (controller.changed, controller.document.changed):
            signal.connect(self._show_lines)
        for signal in (
            controller.changed,
            controller.chosen.changed,
            controller.view.changed,
            controller.document.changed,
        ):
            signal.connect(self._advise)
        controller.bench.scheduler.changed.connect(self._advise)
        self._show_lines()
        self._show_mode()

    def _show_lines(self) -> None:
        if not self._controller.document.is_previewing:
            lines = lines_of(self._controller.document.edits)
            self._lines.set_options([(line.id, line.name) for line in lines])
            self._lines.show_value(self._controller.line.id)
            self._lines.setEnabled(len(lines) > 1)

    def _show_mode(self) -> None:
        for mode in sorted(
            Mode, key=lambda mode: mode is self._controller.mode
        ):  # hidden first, so that it never grows
            self._palettes[mode].setVisible(mode is self._controller.mode)
            self._pages[mode].setVisible(mode is self._controller.mode)

    def _advise(self) -> None:
        controller, scheduler, line = self._controller, self._controller.bench.scheduler, self._controller.line
        if not controller.melody.notes and not all(map(scheduler.is_done, line.analyses)):
            advice = "The notes appear on the canvas as they are found."
        elif not controller.melody.notes and line.id == LEAD and self._lines.count() > 1:
            advice = "No singing was found. To edit a player, choose the part under Line."
        elif not controller.melody.notes and controller.mode is Mode.SHAPE:
            none = "No singing was found" if line.id == LEAD else "No notes were found"
            advice = f"{none}. Mark what was missed under {Mode.CORRECT.value}."
        elif controller.melody.notes and not is_detailed(controller.view):
            advice = "Zoom in with Ctrl+wheel to see the notes, or click one and press Z."
        else:
            advice = self._canvas_modes[controller.mode].pointer.hint
        self.advice.advise(advice)
