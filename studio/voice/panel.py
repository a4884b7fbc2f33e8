"""The Voice tool's panel: the mode, its pointers and its page, then what both modes share."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from engine.project.analyses import MELODY
from engine.project.lines import lines_of
from studio.voice.controller import Desk, Mode
from studio.voice.hit_testing import is_detailed
from studio.voice.mode import Face
from studio.voice.monitor import Hearing
from studio.voice.palette import Palette, tint
from studio.voice.selection_commands import Choosing
from studio.widgets.analysis_note import AnalysisNote
from studio.widgets.basics import Choice, action_button, column, holding, label, row

ADVICE_LINES = 2


class VoicePanel(QWidget):
    def __init__(
        self,
        desk: Desk,
        faces: Mapping[Mode, Face],
        choosing: Choosing,
        hearing: Hearing,
        pages: Mapping[Mode, QWidget],
        sections: QWidget,
    ) -> None:
        super().__init__()
        self._desk, self._faces = desk, faces
        self.advice = label(role="hint")
        self.advice.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.advice.setMinimumHeight(ADVICE_LINES * self.fontMetrics().lineSpacing())  # so that nothing jumps
        switches = [action_button(choosing.modes[mode]) for mode in Mode]
        for mode, switch in zip(Mode, switches, strict=True):
            tint(switch, mode)
        self._palettes = {mode: Palette(choosing.pointers[mode], mode) for mode in Mode}
        self._pages = pages
        aids = zip(hearing.aids.values(), ("Voice", "Backing", "Contour"), strict=True)
        listening = holding(row(label("Listen to", wrap=False), *(action_button(*each) for each in aids)))
        note = AnalysisNote(desk.bench.analyst, MELODY)
        self._lines = Choice("Line", "Whose notes are shown and edited")
        self._lines.chosen.connect(desk.edit_line)
        self.setLayout(
            column(
                self.advice,
                note,
                self._lines,
                row(*switches),
                *self._palettes.values(),
                listening,
                *pages.values(),
                sections,
            )
        )
        desk.changed.connect(self._show_mode)
        for signal in (desk.changed, desk.chosen.changed, desk.view.changed, desk.document.changed):
            signal.connect(self._advise)
        desk.bench.analyst.changed.connect(self._advise)
        for signal in (desk.changed, desk.document.changed):
            signal.connect(self._show_lines)
        self._show_lines()
        self._show_mode()

    def _show_lines(self) -> None:
        if not self._desk.document.is_previewing:
            lines = lines_of(self._desk.document.edits)
            self._lines.set_options([(line.id, line.name) for line in lines])
            self._lines.show_value(self._desk.line.id)
            self._lines.setVisible(len(lines) > 1)

    def _show_mode(self) -> None:
        for mode in sorted(Mode, key=lambda mode: mode is self._desk.mode):  # hidden first, so that it never grows
            self._palettes[mode].setVisible(mode is self._desk.mode)
            self._pages[mode].setVisible(mode is self._desk.mode)

    def _advise(self) -> None:
        desk = self._desk
        if not desk.melody.notes and desk.bench.analyst.trouble(MELODY):
            advice = "The search for the singer has stopped."
        elif not desk.melody.notes and not desk.bench.analyst.is_done(MELODY):
            advice = "The sung notes appear on the canvas as they are found."
        elif not desk.melody.notes and desk.mode is Mode.SHAPE:
            advice = "No singing was found. If there is some, mark it under Correct the analysis."
        elif desk.melody.notes and not is_detailed(desk.view):
            advice = "Zoom in with Ctrl+wheel to see the notes, or click one and press Z."
        else:
            advice = self._faces[desk.mode].pointer.hint
        self.advice.setText(advice)
