"""Typing a strip's new name in its place."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from studio.widgets.basics import described

LONGEST_NAME = 60


class NameField(QLineEdit):
    """Enter or a click elsewhere takes the name, and Escape leaves the old one."""

    def __init__(self, over: QWidget, name: str, take: Callable[[str], object]) -> None:
        super().__init__(name, over.parentWidget(), maxLength=max(LONGEST_NAME, len(name)))
        self._take: Callable[[str], object] | None = take
        described(self, "Strip's name", "Leave it empty for the stem's own name")
        self.setGeometry(over.geometry().adjusted(0, 0, 0, 4))
        self.selectAll()
        self.show()
        self.setFocus()

    def take_typed(self) -> None:
        take, self._take = self._take, None
        if self.hasFocus():
            self.window().setFocus()
        self.hide()
        self.deleteLater()
        if take:
            take(self.text())

    def event(self, event: QEvent) -> bool:
        is_plain_key = isinstance(event, QKeyEvent) and not event.modifiers() & Qt.KeyboardModifier.ControlModifier
        if is_plain_key and event.type() == QEvent.Type.ShortcutOverride:
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._take = None
        if event.key() in (Qt.Key.Key_Escape, Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.take_typed()
        else:
            super().keyPressEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if self._take and event.reason() != Qt.FocusReason.PopupFocusReason:
            self.take_typed()
