"""Pitches that can be typed by name."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QSignalBlocker
from PySide6.QtGui import QKeyEvent, QValidator
from PySide6.QtWidgets import QDoubleSpinBox, QWidget

from engine.voice.editing.scales import SEMITONES
from engine.voice.melody import HIGHEST_MIDI, LOWEST_MIDI
from studio.voice.controller import VoiceController
from studio.voice.note_names import name_and_cents, typed_pitch
from studio.widgets.basics import button, label, row
from studio.widgets.numbers import NumberField

_NAME_KEYS = frozenset("abcdefgABCDEFG ")


class PitchField(NumberField):
    """Shows "A3 +12". `pitch` is against A = 440 Hz, and the name is in the recording's tuning and key."""

    _key = SEMITONES

    def __init__(self, controller: VoiceController, name: str, tip: str) -> None:
        tip = f"{tip} Type a name and cents, such as F#3 -20."
        super().__init__(name, tip, LOWEST_MIDI, HIGHEST_MIDI, decimals=2)
        self._controller = controller
        self.setSingleStep(1)
        self.setCorrectionMode(QDoubleSpinBox.CorrectionMode.CorrectToPreviousValue)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("G♯8 +50") + 20)
        controller.changed.connect(self._respell)

    @property
    def pitch(self) -> float:
        return self.value() + self._controller.melody.tuning_cents / 100

    def show_pitch(self, midi_pitch: float) -> None:
        self.show_value(round(100 * (midi_pitch - self._controller.melody.tuning_cents / 100)) / 100)

    def _respell(self) -> None:
        if self._key != self._controller.key:
            self._key = self._controller.key
            with QSignalBlocker(self):
                self.setValue(self.value())  # which writes its text again

    def textFromValue(self, value: float) -> str:
        return name_and_cents(value, self._key)

    def valueFromText(self, text: str) -> float:
        return typed_pitch(text) or self.value()

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        is_pitch = self.minimum() <= (typed_pitch(text) or 0) <= self.maximum()
        return QValidator.State.Acceptable if is_pitch else QValidator.State.Intermediate, text, position

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.text() in _NAME_KEYS:  # these are no shortcuts here
            return QDoubleSpinBox.event(self, event)
        return super().event(event)


class PitchPair(QWidget):
    """Two pitches and a button: the keyboard's way to a drag over the selection. They start from the chosen note."""

    def __init__(
        self,
        controller: VoiceController,
        names: tuple[str, str],
        text: str,
        tip: str,
        run: Callable[[float, float], None],
        spread: int,
    ) -> None:
        super().__init__()
        self.fields = [PitchField(controller, name, f"{tip}.") for name in names]
        self.button = button(text, tip, lambda: run(*(field.pitch for field in self.fields)))
        self.button.setFixedWidth(self.fontMetrics().horizontalAdvance("Redraw") + 32)
        first, second = self.fields
        self.setLayout(row(label("From", wrap=False), first, label("to", wrap=False), second, None, self.button))
        self._spread = spread
        self.start_from(60)

    def start_from(self, tuned_pitch: float) -> None:
        for field, side in zip(self.fields, (-1, 1), strict=True):
            field.show_value(round(tuned_pitch) + side * self._spread)
