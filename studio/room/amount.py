"""The large slider, from more room to dry."""

from dataclasses import replace

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QSlider, QWidget

from engine.project.edits import Edits
from engine.room.edits import AMOUNT_RANGE
from studio import theme
from studio.document import Document
from studio.room import curve
from studio.widgets.basics import column
from studio.widgets.numbers import NumberSlider

LANDMARKS = {-1.0: "More room", 0.0: "As recorded", 1.0: "Dry"}
CATCH = 0.035  # a drag that comes this near to a landmark rests on it
HANDLE, GROOVE = 22, 8
STYLE = f"""
QSlider:horizontal {{ min-height: {HANDLE + 2}px; }}
QSlider::groove:horizontal {{ height: {GROOVE}px; border-radius: {GROOVE // 2}px; }}
QSlider::handle:horizontal {{
    width: {HANDLE}px; margin: {(GROOVE - HANDLE) // 2}px 0; border-radius: {HANDLE // 2}px;
}}
"""


def caught(amount: float) -> float:
    return next((landmark for landmark in LANDMARKS if abs(amount - landmark) <= CATCH), amount)


class AmountSlider(NumberSlider):
    """With a curve, it scales the curve: in the selection if there is one, and otherwise all of it."""

    def __init__(self, document: Document) -> None:
        tip = "How much of the room to take out. 100 % is dry, and below 0 the recording's own room is turned up."
        super().__init__("Amount", tip, 100 * AMOUNT_RANGE[0], 100 * AMOUNT_RANGE[1], unit="%", stacked=True)
        self._document = document
        self._shape: tuple[curve.Point, ...] = ()  # the last curve that was not all 0
        self.slider.setStyleSheet(STYLE)
        self.slider.setPageStep(25)
        self.slider.actionTriggered.connect(self._catch)
        self.slider.setLayout(column(_Fill(self.slider)))
        self.layout().addWidget(_Scale(self.slider))  # type: ignore[union-attr]
        self.bind(document, self._read, self._write)
        document.selection_changed.connect(lambda: self.show_value(self._read(document.edits)))

    def _read(self, edits: Edits) -> float:
        return 100 * curve.strongest(edits.room, self._document.selection)

    def _write(self, edits: Edits, value: float) -> Edits:
        room, span = edits.room, self._document.selection
        if curve.strongest(room):
            self._shape = room.curve
        elif span is None and [point[0] for point in room.curve] == [point[0] for point in self._shape]:
            room = replace(room, curve=self._shape)  # a stop at 0 does not flatten the curve for good
        return replace(edits, room=curve.with_strongest(room, value / 100, span, self._document.seconds))

    def _catch(self) -> None:
        if self.slider.isSliderDown():
            self.slider.setSliderPosition(round(100 * caught(self.slider.sliderPosition() / 100)))


def x_of(slider: QSlider, amount: float) -> float:
    lowest, highest = AMOUNT_RANGE
    return HANDLE / 2 + (slider.width() - HANDLE) * (amount - lowest) / (highest - lowest)


class _Fill(QWidget):
    """Colours the groove from "As recorded" to the handle. A style sheet can only fill it from one end."""

    def __init__(self, slider: QSlider) -> None:
        super().__init__()
        self._slider = slider
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)

    def paintEvent(self, event: QPaintEvent) -> None:
        zero, handle = x_of(self._slider, 0.0), x_of(self._slider, self._slider.value() / 100)
        length = abs(handle - zero) - HANDLE / 2 + 1
        if length > 0:
            with QPainter(self) as painter:
                place = QRectF(zero if handle > zero else zero - length, (self.height() - GROOVE) / 2, length, GROOVE)
                painter.fillRect(place, theme.colour(theme.ACCENT))


class _Scale(QWidget):
    """The landmarks' names under the slider."""

    def __init__(self, slider: QSlider) -> None:
        super().__init__()
        self._slider = slider
        self.setFixedHeight(self.fontMetrics().height() + 6)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setPen(theme.colour(theme.FAINT))
            for amount, name in LANDMARKS.items():
                x = round(x_of(self._slider, amount))
                painter.fillRect(x, 0, 1, 5, theme.colour(theme.FAINT))
                width = self.fontMetrics().horizontalAdvance(name) + 2
                place = QRectF(max(x - width / 2, 0), 6, width, self.height() - 6)
                painter.drawText(place, Qt.AlignmentFlag.AlignCenter, name)
