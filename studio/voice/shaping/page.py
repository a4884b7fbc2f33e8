"""The panel while the sound is being shaped."""

from PySide6.QtWidgets import QLayout, QMenu, QWidget

from engine.dsp.pitch import NOTE_NAMES, to_hz
from engine.voice.editing.curves import is_unsure
from engine.voice.editing.scales import SCALES, SEMITONES, Key
from studio.voice.controller import Mode, VoiceController
from studio.voice.note_names import chosen_words, count_of_notes
from studio.voice.shaping.commands import Shaping
from studio.voice.shaping.inspector import Inspector
from studio.widgets.basics import Choice, action_button, button, column, holding, label, row
from studio.widgets.numbers import NumberSlider

MOST_CHECKED = 64  # of the chosen notes, for the warning


class ShapingPage(QWidget):
    def __init__(self, controller: VoiceController, commands: Shaping) -> None:
        super().__init__()
        self._controller, self._commands = controller, commands
        self.heading, self.inspector = label(role="heading", wrap=False), Inspector(controller, commands)
        self.doubt = label(role="warning")
        self._warning = holding(row(self.doubt, button("Correct it", "Open the correction tools", self._correct)))
        self._warning.layout().setStretch(0, 1)  # type: ignore[union-attr]
        self._presets = button("Presets", "Shape the chosen notes in a named way")
        self._presets.setMenu(QMenu(self._presets))
        self._presets.menu().addActions(commands.presets)
        copying = [action_button(commands.copy, "Copy"), action_button(commands.paste, "Paste")]
        self.setLayout(
            column(
                row(self.heading, None, self.inspector.pitch),
                self._warning,
                self.inspector,
                row(self._presets, *copying, action_button(commands.restore)),
                self._tuning_rows(),
            )
        )
        policy = self.inspector.pitch.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.inspector.pitch.setSizePolicy(policy)
        for signal in (controller.changed, controller.chosen.changed, controller.document.changed):
            signal.connect(self._refresh)
        self._refresh()

    def _tuning_rows(self) -> QLayout:
        self._tonic = Choice("Key", "The key note of the scale", enumerate(NOTE_NAMES))
        self._tonic.setMinimumContentsLength(1)
        self._scale = Choice("Scale", "The pitches that notes snap to", ((name, name) for name in SCALES))
        for choice in (self._tonic, self._scale):
            choice.chosen.connect(self._choose_key)
        strength = NumberSlider("Strength", "How far Correct pitch moves a note.", 0, 100, default=100, unit="%")
        strength.committed.connect(lambda value: setattr(self._commands, "strength", value / 100))
        name, self._tuning = label("Snap to", wrap=False), label(role="hint", wrap=False)
        self._tuning.setToolTip("The recording's own tuning. Names, cents and snapping all follow it.")
        snapping = row(name, self._tonic, self._scale, action_button(self._commands.find_key, "Find"))
        snapping.setStretch(2, 1)
        return column(snapping, strength, row(self._tuning, None, action_button(self._commands.correct)))

    def _choose_key(self) -> None:
        """A key note means nothing in the chromatic scale, so whoever picks one is given the major."""
        tonic, scale = self._tonic.value, self._scale.value
        is_pointless = scale == SEMITONES.scale and tonic != self._controller.key.tonic
        self._controller.set_key(Key(tonic, "Major" if is_pointless else scale))

    def _correct(self) -> None:
        self._controller.take(Mode.CORRECT)

    def _refresh(self) -> None:
        controller, melody, chosen = self._controller, self._controller.melody, self._controller.chosen.indices
        self.heading.setText(chosen_words(melody, chosen))
        self.inspector.pitch.setVisible(bool(chosen))
        self._presets.setEnabled(bool(chosen))
        self._tonic.show_value(controller.key.tonic)
        self._scale.show_value(controller.key.scale)
        self._tuning.setText(f"Tuned to A = {to_hz(69 + melody.tuning_cents / 100):.1f} Hz")
        if not controller.document.is_previewing:
            unsure = sum(is_unsure(melody, index) for index in chosen[:MOST_CHECKED])
            which = (
                "this note" if len(chosen) == 1 else count_of_notes(unsure) if len(chosen) <= MOST_CHECKED else "some"
            )
            self.doubt.setText(f"Secco is unsure of {which}, so an edit may not be clean.")
            self._warning.setVisible(unsure > 0)
