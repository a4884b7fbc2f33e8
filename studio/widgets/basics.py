"""Labels, buttons, lists and sections. Each control has a tooltip and a name for screen readers."""

from collections.abc import Callable, Iterable
from typing import Any

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QAction, QWheelEvent
from PySide6.QtWidgets import (
    QApplication,
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from studio.theme import icon

SPACING = 6


def label(text: str = "", role: str = "", *, wrap: bool = True) -> QLabel:
    """Always plain text, whatever a file's name holds. The theme knows the roles hint, heading and warning."""
    widget = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    widget.setProperty("role", role)
    return widget


def described(widget: QWidget, name: str, tip: str) -> None:
    widget.setAccessibleName(name)
    widget.setAccessibleDescription(tip)
    widget.setToolTip(tip)


def finish_typing() -> None:
    """Enter a number that is being typed. A click on a control that takes no focus would leave it waiting."""
    if take_typed := getattr(QApplication.focusWidget(), "take_typed", None):
        take_typed()


def button(text: str, tip: str, pressed: Callable[[], object] | None = None, role: str = "") -> QPushButton:
    widget = QPushButton(text)
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # a click leaves the keys with the canvas
    widget.pressed.connect(finish_typing)
    widget.setProperty("role", role)
    described(widget, text, tip)
    if pressed:
        widget.clicked.connect(lambda: pressed())
    return widget


def action_button(action: QAction, text: str = "", role: str = "") -> QPushButton:
    """Return a button that does what a menu's action does, and is enabled and checked with it."""
    widget = button(text or action.iconText(), action.toolTip(), role=role)
    widget.setCheckable(action.isCheckable())

    def follow() -> None:
        widget.setEnabled(action.isEnabled())
        widget.setChecked(action.isChecked())

    widget.clicked.connect(action.trigger)
    widget.clicked.connect(follow)
    action.changed.connect(follow)
    follow()
    return widget


def action_box(action: QAction, text: str = "") -> QCheckBox:
    """Return a box that switches a menu's action, and is enabled and checked with it."""
    widget = check_box(text or action.iconText(), action.toolTip(), lambda _: action.trigger())

    def follow() -> None:
        widget.setEnabled(action.isEnabled())
        widget.setChecked(action.isChecked())

    action.changed.connect(follow)
    follow()
    return widget


def icon_button(action: QAction) -> QToolButton:
    widget = QToolButton()
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    widget.setIconSize(QSize(20, 20))
    widget.setDefaultAction(action)
    widget.setAccessibleName(action.iconText())
    return widget


def check_box(text: str, tip: str, clicked: Callable[[bool], object]) -> QCheckBox:
    """`clicked` hears the user alone, so `setChecked` can follow the document without an echo."""
    widget = QCheckBox(text)
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    described(widget, text, tip)
    widget.pressed.connect(finish_typing)
    widget.clicked.connect(lambda: clicked(widget.isChecked()))
    return widget


class Choice(QComboBox):
    """A list of (value, title). `chosen` hears the user alone."""

    chosen = Signal(object)

    def __init__(self, name: str, tip: str, options: Iterable[tuple[Any, str]] = ()) -> None:
        super().__init__(minimumContentsLength=6)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        described(self, name, tip)
        self._options: list[tuple[Any, str]] = []
        self.set_options(options)
        self.activated.connect(lambda: self.chosen.emit(self.value))

    @property
    def value(self) -> Any:
        return self._options[self.currentIndex()][0] if self.currentIndex() >= 0 else None

    def set_options(self, options: Iterable[tuple[Any, str]]) -> None:
        if (options := list(options)) != self._options:
            self._options = options
            self.clear()
            self.addItems([title for _, title in options])
            self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 30)

    def show_value(self, value: Any) -> None:
        self.setCurrentIndex(next((index for index, option in enumerate(self._options) if option[0] == value), -1))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # the wheel scrolls the panel, and never changes a setting by accident


def row(*items: QWidget | QLayout | None) -> QHBoxLayout:
    """None stands for space that stretches."""
    layout = QHBoxLayout()
    _fill(layout, items)
    return layout


def column(*items: QWidget | QLayout | None) -> QVBoxLayout:
    layout = QVBoxLayout()
    _fill(layout, items)
    return layout


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def keep_place(widget: QWidget, keeps: bool = True) -> None:
    """Hold its room in the layout while it is hidden."""
    policy = widget.sizePolicy()
    policy.setRetainSizeWhenHidden(keeps)
    widget.setSizePolicy(policy)


def _fill(layout: QBoxLayout, items: Iterable[QWidget | QLayout | None]) -> None:
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(SPACING)
    for item in items:
        if item is None:
            layout.addStretch()
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)


class Section(QWidget):
    """A heading that folds away what is under it."""

    def __init__(self, title: str, *items: QWidget | QLayout, folded: bool = False) -> None:
        super().__init__()
        self.heading = QToolButton()
        self.heading.setText(title)
        self.heading.setCheckable(True)
        self.heading.setChecked(not folded)
        self.heading.setIconSize(QSize(12, 12))
        self.heading.setProperty("role", "fold")
        self.heading.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.heading.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        described(self.heading, title, "Show or hide this section")
        self.body = holding(column(*items))
        self.setLayout(column(self.heading, self.body))
        self.heading.toggled.connect(self._unfold)
        self._unfold(not folded)

    def _unfold(self, is_open: bool) -> None:
        self.body.setVisible(is_open)
        self.heading.setIcon(icon("unfolded" if is_open else "folded"))
