"""The inspector's page for when the chosen notes are heard."""

from functools import partial

from PySide6.QtWidgets import QWidget

from engine.voice.editing.note_timing import Ends, move_notes
from engine.voice.expression import LONGEST_DELAY_S, NoteEdit
from engine.voice.melody import Melody
from studio.voice.controller import VoiceController
from studio.voice.shaping.timing_commands import Timing
from studio.widgets.basics import action_button, column, label, row
from studio.widgets.numbers import NumberSlider

SLIDER_MS = 300  # more can be typed
SLIDERS: dict[Ends, tuple[str, str]] = {
    "both": ("Move", "How much later than it was sung the note starts. Below 0 it is earlier."),
    "end": ("Lengthen", "How much longer than it was sung the note lasts. Below 0 it is shorter."),
}


def _milliseconds(edit: NoteEdit, ends: Ends) -> float:
    return 1000 * (edit.start_delay_s if ends == "both" else edit.end_delay_s - edit.start_delay_s)


class TimePage(QWidget):
    """It shows the note that was chosen last, and the others move as far."""

    def __init__(self, controller: VoiceController, timing: Timing) -> None:
        super().__init__()
        self._controller, self._timing, self._sliders = controller, timing, dict[Ends, NumberSlider]()
        for ends, (name, tip) in SLIDERS.items():
            slider = NumberSlider(name, tip, -1000 * LONGEST_DELAY_S, 1000 * LONGEST_DELAY_S, unit="ms")
            slider.slider.setRange(-SLIDER_MS, SLIDER_MS)
            slider.previewed.connect(partial(self._try_out, ends))
            slider.committed.connect(partial(self._enter, ends))
            slider.abandoned.connect(controller.document.drop_preview)
            self._sliders[ends] = slider
        hint = label("Or drag a note sideways, or drag one of its ends. Its neighbours give way.", "hint")
        self.setLayout(column(*self._sliders.values(), hint, row(action_button(timing.restore), None)))
        for signal in (controller.chosen.changed, controller.document.changed):
            signal.connect(self._refresh)
        self._refresh()

    def _moved(self, ends: Ends, shown: float, melody: Melody, chosen: tuple[int, ...]) -> Melody:
        if (lead := self._controller.chosen.lead) is None:
            return melody
        return move_notes(melody, chosen, (shown - _milliseconds(melody.notes[lead].edit, ends)) / 1000, ends)

    def _try_out(self, ends: Ends, shown: float) -> None:
        if not self._controller.document.is_previewing:
            self._timing.hold_choice()
        self._controller.try_out(partial(self._moved, ends, shown))

    def _enter(self, ends: Ends, shown: float) -> None:
        is_typed = not self._controller.document.is_previewing
        self._timing.apply(SLIDERS[ends][0], partial(self._moved, ends, shown), merge=is_typed)
        self._refresh()  # a neighbour may have stopped it short

    def _refresh(self) -> None:
        note = self._controller.chosen.lead_note
        for ends, slider in self._sliders.items():
            slider.setEnabled(note is not None)
            slider.show_value(_milliseconds(note.edit, ends) if note else 0)
