"""Numbers that can be dragged or typed."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QLocale, QObject, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QDoubleSpinBox, QSlider, QWidget

from engine.project.edits import Edits
from studio.document import Document
from studio.widgets.basics import column, described, label, row

NAME_WIDTH = 84


class NumberField(QDoubleSpinBox):
    """`entered` hears the user alone, once a number is complete."""

    entered = Signal(float)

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
        self.valueChanged.connect(self.entered)

    def show_value(self, value: float) -> None:
        if round(value, self.decimals()) != self.value():  # so that half-typed text survives other changes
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
        super().keyPressEvent(event)
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and (home := self.window().focusProxy()):
            home.setFocus()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Slider(QSlider):
    """A click takes the handle to the pointer, and a double click asks for the default."""

    reset = Signal()

    def __init__(self, orientation: Qt.Orientation = Qt.Orientation.Horizontal) -> None:
        super().__init__(orientation)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setSliderDown(event.button() == Qt.MouseButton.LeftButton)  # so that the jump is part of the drag
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self.setSliderDown(False)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.reset.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class NumberSlider(QWidget):
    """A name, a slider and a field for one number. A double click on the name or the slider resets it."""

    previewed = Signal(float)  # during a drag
    committed = Signal(float)  # at its end, or typed, stepped or reset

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
        self.slider.sliderReleased.connect(lambda: self.committed.emit(self.value))
        self.slider.reset.connect(lambda: self._enter(self._default))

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

    def bind(self, document: Document, read: Callable[[Edits], float], write: Callable[[Edits, float], Edits]) -> None:
        """Make this the control of one number of the edits: a drag is heard as it goes, and is one undo step."""
        self.previewed.connect(lambda value: document.preview(write(document.committed, value)))
        self.committed.connect(
            lambda value: document.commit(self.name, write(document.committed, value), merge=not document.is_previewing)
        )
        document.changed.connect(lambda: self.show_value(read(document.edits)))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.MouseButtonDblClick and self.isEnabled():
            self._enter(self._default)
        return False

    def _enter(self, value: float) -> None:
        self.show_value(value)
        self.committed.emit(value)

    def _slide(self, steps: int) -> None:
        self.field.show_value(steps / self._scale)
        (self.previewed if self.slider.isSliderDown() else self.committed).emit(self.value)
