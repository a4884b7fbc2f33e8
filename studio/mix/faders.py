"""A strip's controls: a fader marked in decibels, a pan, switches and a meter."""

import math

import numpy as np
from PySide6.QtCore import QRectF, Qt, Signal, SignalInstance
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QPushButton, QSizePolicy, QWidget

from engine.mixer.edits import SILENT_DB
from studio import theme
from studio.widgets.basics import button, described
from studio.widgets.numbers import NumberField, Slider

CUTS_DB = (SILENT_DB, *np.arange(-60, -30, 2.0), *np.arange(-30, 0, 0.5))
BOOST_STEPS = 24
HANDLE = 14  # pixels across, as the theme has it
PAN_STEPS = 20
METER_FLOOR_DB, METER_HOT_DB = -60.0, -6.0
METER_FALL_DB = 3.0  # at each reading


class _Notched(Slider):
    """A slider with a mark where it rests. It tells a drag from a finished move."""

    previewed = Signal(float)
    committed = Signal(float)

    def __init__(self, name: str, tip: str, values: list[float]) -> None:
        super().__init__()
        self._values = np.array(values)
        self.setRange(0, len(values) - 1)
        self.setPageStep(6)
        described(self, name, f"{tip} Double-click to reset.")
        self.show_value(0.0)
        self.valueChanged.connect(lambda: self._tell(self.previewed if self.isSliderDown() else self.committed))
        self.sliderPressed.connect(self._note_press)
        self.sliderReleased.connect(self._release)
        self.reset.connect(lambda: self.committed.emit(0.0))
        self._has_moved = self._is_pressed = False

    def show_value(self, value: float) -> None:
        if not self.isSliderDown():
            self._shown = value
            self.blockSignals(True)
            self.setValue(self._step_of(value))
            self.blockSignals(False)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            x = HANDLE / 2 + (self.width() - HANDLE) * self._step_of(0.0) / self.maximum()
            painter.fillRect(QRectF(x - 0.5, self.height() / 2 - 6, 1, 12), theme.colour(theme.DISABLED))
        super().paintEvent(event)

    def _step_of(self, value: float) -> int:
        return int(np.abs(self._values - value).argmin())

    def _note_press(self) -> None:
        self._has_moved, self._is_pressed = False, True

    def _release(self) -> None:
        if self._has_moved:  # a typed value may lie between two steps, and a mere click must not round it
            self._tell(self.committed)
        self._is_pressed = False

    def _tell(self, signal: SignalInstance) -> None:
        self._has_moved = True
        is_back = self._is_pressed and self.value() == self._step_of(self._shown)  # a drag that returns rounds nothing
        signal.emit(self._shown if is_back else float(self._values[self.value()]))


class Fader(_Notched):
    """Its steps are finest near 0 dB, which lies at the same place on every strip."""

    def __init__(self, name: str, tip: str, top_db: float) -> None:
        super().__init__(name, tip, [*CUTS_DB, *np.linspace(0, top_db, BOOST_STEPS + 1).round(1)])


class Pan(_Notched):
    def __init__(self, name: str) -> None:
        self._tip = "Move it to the left or the right."
        super().__init__(name, self._tip, [step / PAN_STEPS for step in range(-PAN_STEPS, PAN_STEPS + 1)])
        self.setFixedWidth(62)

    def set_possible(self, is_possible: bool) -> None:
        self.setEnabled(is_possible)
        tip = f"{self._tip} Double-click to reset." if is_possible else "A mono recording has no left or right."
        described(self, self.accessibleName(), tip)


def pan_in_words(pan: float) -> str:
    return f"{'L' if pan < 0 else 'R'}{abs(pan) * 100:.0f}" if pan else "C"


class GainField(NumberField):
    def __init__(self, name: str, tip: str, top_db: float) -> None:
        super().__init__(name, tip, SILENT_DB, top_db, unit="dB", decimals=1)
        self.setSingleStep(0.5)
        self.setSpecialValueText("−∞ dB")
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("-100.0 dB") + 12)

    def textFromValue(self, value: float) -> str:
        return f"{value:+.1f}" if value else "0.0"


def switch(letter: str, name: str, tip: str, colour: str) -> QPushButton:
    widget = button(letter, tip)
    widget.setAccessibleName(name)
    widget.setCheckable(True)
    widget.setFixedHeight(20)
    widget.setMinimumWidth(24)
    widget.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
    widget.setStyleSheet(
        "QPushButton { padding: 0 5px; }"
        f"QPushButton:checked {{ background: {colour}; border-color: {colour}; color: {theme.CANVAS}; }}"
        f"QPushButton:checked:focus {{ border-color: {theme.TEXT}; }}"
    )
    return widget


class Meter(QWidget):
    """The peak level, from -60 dB to full scale."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.level_db = -math.inf
        self.setFixedHeight(4)
        described(self, name, f"The peak level at the playhead, from {METER_FLOOR_DB:g} dB to full scale")

    def show_peak(self, peak: float, *, falls_slowly: bool) -> None:
        level_db = 20 * math.log10(peak) if peak > 0 else -math.inf
        level_db = max(level_db, self.level_db - METER_FALL_DB) if falls_slowly else level_db
        is_seen = max(level_db, METER_FLOOR_DB) != max(self.level_db, METER_FLOOR_DB)
        self.level_db = level_db
        if is_seen:
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        hot = theme.WARNING if self.level_db > 0 else theme.ACCENT
        with QPainter(self) as painter:
            for up_to_db, colour in (
                (0, theme.CANVAS),
                (self.level_db, hot),
                (min(self.level_db, METER_HOT_DB), theme.GOOD),
            ):
                share = min(max(1 - up_to_db / METER_FLOOR_DB, 0), 1)
                painter.fillRect(QRectF(2, 0, share * (self.width() - 4), self.height()), theme.colour(colour))


class Title(QWidget):
    """A colour and a name, cut short if need be. It is struck through while its strip is not heard."""

    double_clicked = Signal()

    def __init__(self, text: str, colour: str) -> None:
        super().__init__()
        self._text, self._colour, self.is_heard = text, colour, True
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.setAccessibleName(text)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.double_clicked.emit()

    def set_heard(self, is_heard: bool) -> None:
        self.is_heard = is_heard
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        font = self.font()
        font.setStrikeOut(not self.is_heard)
        font.setWeight(font.Weight.DemiBold)
        with QPainter(self) as painter:
            painter.setFont(font)
            chip = QRectF(2, self.height() / 2 - 6, 4, 12)
            painter.fillRect(chip, theme.colour(self._colour, 1 if self.is_heard else 0.35))
            painter.setPen(theme.colour(theme.TEXT if self.is_heard else theme.FAINT))
            place = self.rect().adjusted(12, 0, 0, 0)
            text = painter.fontMetrics().elidedText(self._text, Qt.TextElideMode.ElideMiddle, place.width())
            painter.drawText(place, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, text)
