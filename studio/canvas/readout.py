"""The time, frequency and level under the pointer, in words."""

from PySide6.QtCore import QEvent, QObject, QPointF, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QWidget

from engine.dsp.pitch import to_hz
from engine.voice.editing.scales import SEMITONES
from studio.canvas.frequency_axis import hertz_in_words
from studio.canvas.spectrogram import QUIETEST_DB, Spectrogram
from studio.canvas.view import View
from studio.formatting import clock


class Readout(QObject):
    changed = Signal(str)

    def __init__(self, roll: QWidget, view: View, spectrogram: Spectrogram) -> None:
        super().__init__(roll)
        self._view, self._spectrogram = view, spectrogram
        self.key = SEMITONES  # which spells the note
        self._at: QPointF | None = None
        roll.installEventFilter(self)
        view.changed.connect(self._tell)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Leave:
            self._at = None
            self._tell()
        elif event.type() == QEvent.Type.MouseMove and isinstance(event, QMouseEvent):
            self._at = event.position()
            self._tell()
        return False

    def _tell(self) -> None:
        self.changed.emit("" if self._at is None else self._words(self._at.x(), self._at.y()))

    def _words(self, x: float, y: float) -> str:
        view = self._view
        if not (0 <= x <= view.width and 0 <= y <= view.height):
            return ""
        time_s, pitch = view.time_at(x), view.pitch_at(y)
        level_db = self._spectrogram.level_db_at(time_s, pitch)
        level = "" if level_db is None else "silent" if level_db == QUIETEST_DB else f"{level_db} dB".replace("-", "−")
        name = self.key.note_name(round(pitch))
        return f"{clock(time_s, 2)}   {hertz_in_words(float(to_hz(pitch)))} ({name})   {level}"
