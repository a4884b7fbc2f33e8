"""Numbers that can be dragged or typed."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QLocale, QObject, QRect, QRectF, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QKeySequence, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QDoubleSpinBox, QLabel, QSlider, QStyle, QStyleOptionSlider, QWidget

from engine.project.edits import Edits
from studio import theme
from studio.document import Document
from studio.widgets.basics import column, described, finish_typing, label, row

NAME_WIDTH = 84
STEADY_PIXELS = 2  # how far a hand slips during a click
Spread = tuple[float, float]
"""The lowest and the highest of several values that one control stands for."""


class NumberField(QDoubleSpinBox):
    """`entered` hears the user alone, once a number is complete."""

    entered = Signal(float)
    levelled = Signal(float)  # the several values that it stands for should all become this

    def __init__(
        self, name: str, tip: str, lowest: float, highest: float, *, unit: str = "", decimals: int = 0
    ) -> None:
        super().__init__(decimals=decimals, minimum=lowest, maximum=highest, singleStep=10**-decimals)
        self.setSuffix(f" {unit}" if unit else "")
        self.setLocale(QLocale.c())
        self.setKeyboardTracking(False)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setButtonSymbols(QDoubleSpinBox.ButtonSymbols.NoButtons)
        self.setCorrectionMode(QDoubleSpinBox.CorrectionMode.CorrectToNearestValue)
        described(self, name, tip)
        self.is_typed_in = False  # and not yet entered
        self.spread: Spread | None = None
        self._tip = ""
        self._mark: QLabel | None = None
        self.valueChanged.connect(self.entered)
        self.lineEdit().textEdited.connect(self._note_typing)

    def take_typed(self) -> None:
        """Enter what has been typed. A field that was left with no number in it keeps its value."""
        if self.is_typed_in:
            self._drop_blank()
            self.interpretText()

    def show_spread(self, spread: Spread | None) -> None:
        """Mark the number as one of several that differ, or with None as the only one."""
        if spread == self.spread:
            return
        if self._mark is None:
            self._mark = QLabel("≠", self, textFormat=Qt.TextFormat.PlainText)
            self._mark.setStyleSheet(f"color: {theme.ACCENT}; background: transparent; font-weight: bold")
            self._mark.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        if self.spread is None:
            self._tip = self.toolTip()
        self.spread, tip = spread, self._tip
        if spread:
            lowest, highest = (self.textFromValue(value) + self.suffix() for value in spread)
            reach = f", from {lowest} to {highest}" if lowest != highest else ""
            tip += f" They differ{reach}. A change moves each from its own value, and = gives them all this one."
        described(self, self.accessibleName(), tip)
        self._mark.adjustSize()
        self._mark.move(1, 5 - self._mark.height() // 2)  # in the corner, clear of a minus sign
        self._mark.setVisible(spread is not None)

    def show_value(self, value: float) -> None:
        if round(value, self.decimals()) != self.value():  # so that half-typed text survives other changes
            self.is_typed_in = False
            self.blockSignals(True)
            self.setValue(value)
            self.blockSignals(False)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            undoes = event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo)
            if undoes or event.key() == Qt.Key.Key_Space or event.text().isalpha():  # none is part of a number
                event.ignore()
                return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.text() == ",":
            event = QKeyEvent(event.type(), Qt.Key.Key_Period, event.modifiers(), ".")
        levels = event.text() == "=" and self.spread is not None
        enters = levels or event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if enters:
            self._drop_blank()
        if levels:
            with QSignalBlocker(self):
                self.interpretText()
            self.levelled.emit(self.value())
        else:
            super().keyPressEvent(event)
        if enters and (home := self.window().focusProxy()):
            home.setFocus()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self.take_typed()
        super().focusOutEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def _note_typing(self) -> None:
        self.is_typed_in = True

    def _drop_blank(self) -> None:
        """Qt would take an empty field, or a lone sign, for one end of the range."""
        if self.is_typed_in and not any(map(str.isalnum, self.cleanText())):
            with QSignalBlocker(self):
                self.setValue(self.value())
        self.is_typed_in = False


class Slider(QSlider):
    """A click on the handle changes nothing, and one beside it takes it there. A double click asks for the default."""

    reset = Signal()

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._grip: tuple[float, int] | None = None  # the pixel and the value at which the handle was taken
        self._is_dragged = False
        self._spread: Spread | None = None

    def handle_rect(self) -> QRect:
        option = QStyleOptionSlider()
        self.initStyleOption(option)
        control, part = QStyle.ComplexControl.CC_Slider, QStyle.SubControl.SC_SliderHandle
        return self.style().subControlRect(control, option, part, self)

    def show_spread(self, spread: Spread | None) -> None:
        """Draw a bracket under the slider, over the steps that its several values cover."""
        if spread != self._spread:
            self._spread = spread
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._spread:
            size, lowest, highest = self.handle_rect().width(), self.minimum(), self.maximum()
            shares = (min(max((step - lowest) / max(highest - lowest, 1), 0), 1) for step in self._spread)
            left, right = (share * (self.width() - size) for share in shares)
            with QPainter(self) as painter:
                painter.fillRect(QRectF(left, self.height() - 2, right - left + size, 2), theme.colour(theme.ACCENT))
        super().paintEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            event.ignore()
            return
        finish_typing()
        self.setSliderDown(True)  # so that a jump is part of the drag
        pixel, handle = event.position().x(), self.handle_rect()
        # Qt would centre the handle on the pointer, and a pixel may be many steps.
        if 0 <= pixel - handle.x() <= handle.width():
            self._grip, self._is_dragged = (pixel, self.value()), False
        else:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grip is None:
            super().mouseMoveEvent(event)
            return
        pixel, (pressed_at, value) = event.position().x(), self._grip
        self._is_dragged |= abs(pixel - pressed_at) > STEADY_PIXELS
        if self._is_dragged:
            steps_per_pixel = (self.maximum() - self.minimum()) / max(self.width() - self.handle_rect().width(), 1)
            self.setSliderPosition(value + round((pixel - pressed_at) * steps_per_pixel))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if event.button() == Qt.MouseButton.LeftButton:
            self._grip = None
            self.setSliderDown(False)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.reset.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class NumberSlider(QWidget):
    """A name, a slider and a field for one number. A double click on the name or the slider resets it."""

    previewed = Signal(float)  # during a drag
    committed = Signal(float)  # at its end, or typed, stepped or reset
    abandoned = Signal()  # instead, if the handle was let go where it was taken

    def __init__(
        self,
        name: str,
        tip: str,
        lowest: float,
        highest: float,
        *,
        default: float = 0.0,
        unit: str = "",
        decimals: int = 0,
        stacked: bool = False,  # the slider has a line to itself
    ) -> None:
        super().__init__()
        self.name, self._default, self._scale = name, default, 10**decimals
        tip = f"{tip} Double-click to reset."
        self.field = NumberField(name, tip, lowest, highest, unit=unit, decimals=decimals)
        self.field.setFixedWidth(self.fontMetrics().horizontalAdvance("-1200 cents") + 8)
        self.slider = Slider()
        self.set_range(lowest, highest, default)
        described(self.slider, name, tip)
        title = label(name, "heading" if stacked else "", wrap=False)
        title.setMinimumWidth(NAME_WIDTH)
        title.setToolTip(tip)
        title.installEventFilter(self)
        self.setLayout(
            column(row(title, None, self.field), self.slider) if stacked else row(title, self.slider, self.field)
        )
        self.show_value(default)
        self.field.entered.connect(self._enter)
        self.slider.valueChanged.connect(self._slide)
        self._pressed = (self.slider.value(), self.value)
        self.slider.sliderPressed.connect(self._press)
        self.slider.sliderReleased.connect(self._release)
        self.slider.reset.connect(self._reset)

    @property
    def value(self) -> float:
        return self.field.value()

    def set_range(self, lowest: float, highest: float, default: float) -> None:
        self._default = default
        with QSignalBlocker(self.field), QSignalBlocker(self.slider):
            self.field.setRange(lowest, highest)
            self.slider.setRange(round(lowest * self._scale), round(highest * self._scale))
        self.slider.setPageStep(max(1, (self.slider.maximum() - self.slider.minimum()) // 10))

    def show_value(self, value: float) -> None:
        """Follow the document, without any signal."""
        self.field.show_value(value)
        if not self.slider.isSliderDown():
            self.slider.blockSignals(True)
            self.slider.setValue(round(value * self._scale))
            self.slider.blockSignals(False)

    def show_spread(self, spread: Spread | None) -> None:
        self.field.show_spread(spread)
        self.slider.show_spread(spread and (spread[0] * self._scale, spread[1] * self._scale))

    def bind(self, document: Document, read: Callable[[Edits], float], write: Callable[[Edits, float], Edits]) -> None:
        """Make this the control of one number of the edits: a drag is heard as it goes, and is one undo step."""
        self.previewed.connect(lambda value: document.preview(write(document.committed, value)))
        self.committed.connect(
            lambda value: document.commit(self.name, write(document.committed, value), merge=not document.is_previewing)
        )
        self.abandoned.connect(document.drop_preview)
        document.changed.connect(lambda: self.show_value(read(document.edits)))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.MouseButtonDblClick and self.isEnabled():
            self._reset()
        return False

    def _reset(self) -> None:
        if self.field.spread:
            self.field.levelled.emit(self._default)
        else:
            self._enter(self._default)

    def _press(self) -> None:
        self._pressed = (self.slider.value(), self.value)

    def _release(self) -> None:
        """The number that is shown may be rounded, or one of several, so it is written only if it has moved."""
        steps, value = self._pressed
        if self.slider.value() == steps:
            self.field.show_value(value)
            self.abandoned.emit()
        else:
            self.committed.emit(self.value)

    def _enter(self, value: float) -> None:
        self.show_value(value)
        self.committed.emit(value)

    def _slide(self, steps: int) -> None:
        self.field.show_value(steps / self._scale)
        (self.previewed if self.slider.isSliderDown() else self.committed).emit(self.value)
