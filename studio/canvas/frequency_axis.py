"""The axis in hertz, which takes the keyboard's place where frequencies matter more than notes."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent

from engine.dsp.pitch import to_hz, to_midi
from studio import theme
from studio.canvas.keyboard import WIDTH, Keyboard
from studio.canvas.view import View
from studio.widgets.basics import described

TEXT_HEIGHT = 14
# Rounder numbers come first, and the others are named where there is room.
TICKS_HZ = [
    round(step * 10**power, 1)
    for steps in ((1,), (2, 5), (3, 7, 1.5), (4, 6, 8, 9, 1.2, 2.5), (1.1, 1.3, 1.4, 1.7, 2.2, 2.8, 3.5, 4.5, 5.5))
    for step in steps
    for power in range(1, 6)
]


def hertz_in_words(frequency_hz: float) -> str:
    return f"{frequency_hz:.0f} Hz" if frequency_hz < 999.5 else f"{frequency_hz / 1000:.3g} kHz"


class FrequencyAxis(Keyboard):
    def __init__(self, view: View) -> None:
        super().__init__(view)
        described(self, "Frequency axis", "Drag or turn the wheel to scroll. Hold Ctrl with the wheel to zoom.")

    def marks(self) -> dict[str, float]:
        """Return the y of each frequency that is named. The first is the top of the view."""
        view = self._view
        marks = {hertz_in_words(float(to_hz(view.highest))): 0.0}
        for frequency_hz in TICKS_HZ:
            y = float(view.y(to_midi(frequency_hz)))
            if 0 < y < view.height - TEXT_HEIGHT / 2 and all(
                abs(y - other) > 2 * TEXT_HEIGHT for other in marks.values()
            ):
                marks[hertz_in_words(frequency_hz)] = y
        return marks

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour(theme.WINDOW))
            painter.setFont(theme.small_font())
            painter.setPen(theme.colour(theme.FAINT))
            for text, y in self.marks().items():
                painter.fillRect(QRectF(WIDTH - 3, round(y), 3, 1), theme.colour(theme.FAINT))
                place = QRectF(0, max(y - TEXT_HEIGHT / 2, 0), WIDTH - 5, TEXT_HEIGHT)
                painter.drawText(place, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, text)
