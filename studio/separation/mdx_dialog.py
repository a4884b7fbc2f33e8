"""Asks for the two things that an MDX-Net's file does not say."""

from dataclasses import replace

from PySide6.QtWidgets import QApplication, QDialog, QDialogButtonBox, QFormLayout

from engine.mixer.stem import INSTRUMENTS
from engine.stems.edits import ModelFile, mdx_outputs
from studio.widgets.basics import Choice, label

STEMS = ("voice", "backing", "drums", "bass", "other")
WINDOWS = (4096, 5120, 6144, 7680, 8192, 16384)


class MdxDialog(QDialog):
    def __init__(self, guess: ModelFile) -> None:
        super().__init__(QApplication.activeWindow())
        self.setWindowTitle("MDX-Net")
        self._guess = guess
        self.stem = Choice("It gives", "The model's primary stem", [(own, INSTRUMENTS[own].name) for own in STEMS])
        sizes = [(size, f"{size} samples") for size in sorted({*WINDOWS, guess.window})]
        self.window_size = Choice("Window", "Ultimate Vocal Remover calls it N_FFT scale", sizes)
        self.stem.show_value(guess.outputs[0])
        self.window_size.show_value(guess.window)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        form.addRow(label(f"{guess.title} does not say how it was trained. These are guesses from its name and shape."))
        form.addRow("It gives", self.stem)
        form.addRow("Window", self.window_size)
        form.addRow(buttons)

    @property
    def model(self) -> ModelFile:
        return replace(self._guess, outputs=mdx_outputs(self.stem.value), window=self.window_size.value)


def ask(guess: ModelFile) -> ModelFile | None:
    dialog = MdxDialog(guess)
    model = dialog.model if dialog.exec() else None
    dialog.deleteLater()
    return model
