"""Says on the canvas what key is being heard, since everything there is drawn as it was recorded."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from engine.dsp.pitch import NOTE_NAMES
from engine.project.song import Song
from engine.project.tonality import TONALITY, heard_key
from studio import theme
from studio.practice.speed_commands import whole_and_cents
from studio.workbench import Workbench

MARGIN = 8
STYLE = f"background: {theme.RAISED}; color: {theme.ACCENT}; border: 1px solid {theme.LINE}; padding: 3px 6px"


def key_in_words(song: Song) -> str:
    semitones = song.edits.practice.semitones
    whole, cents = whole_and_cents(semitones)
    if cents:
        distance = f"{abs(semitones):.2f} semitones" if whole else f"{abs(cents)} cent{'s' * (abs(cents) > 1)}"
    else:
        distance = f"{abs(whole)} semitone{'s' * (abs(whole) != 1)}"
    key = heard_key(song)
    name = f"{NOTE_NAMES[key.tonic]} {key.scale.lower()}, " if key else ""
    return f"Hearing {name}{distance} {'higher' if semitones > 0 else 'lower'} than drawn"


class KeyBadge(QLabel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.canvas.roll)
        self._bench = bench
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setStyleSheet(STYLE)
        self.hide()
        bench.document.changed.connect(self._follow)
        bench.canvas.view.changed.connect(self._place)

    def _follow(self) -> None:
        song = self._bench.document.song
        self.setVisible(song.edits.practice.semitones != 0)
        if song.edits.practice.semitones:
            self._bench.scheduler.want(TONALITY)
            self.setText(key_in_words(song))
            self.adjustSize()
            self._place()

    def _place(self) -> None:
        self.move(self._bench.canvas.view.width - self.width() - MARGIN, MARGIN)
