"""A label whose size does not depend on its text, so that no control moves when a message appears."""

from bisect import bisect_left

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QHelpEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QSizePolicy, QToolTip

from studio.formatting import as_tooltip

WRAPPING = Qt.TextFlag.TextWordWrap.value


class MessageLabel(QLabel):
    """It takes the width that it is given. What does not fit ends in an ellipsis, and is whole in the tooltip."""

    def __init__(self, lines: int = 1, role: str = "hint", text: str = "") -> None:
        super().__init__(text, textFormat=Qt.TextFormat.PlainText)
        self._lines = lines
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        if lines > 1:
            self.setAlignment(Qt.AlignmentFlag.AlignTop)

    def sizeHint(self) -> QSize:
        return QSize(1, self.fontMetrics().size(0, "\n".join("M" * self._lines)).height())

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def set_role(self, role: str) -> None:
        if role != self.property("role"):
            self.setProperty("role", role)
            self.style().unpolish(self)
            self.style().polish(self)

    def fits(self, text: str) -> bool:
        size = self.fontMetrics().boundingRect(self.rect(), WRAPPING, text).size()
        return size.width() <= self.width() and size.height() <= self.height()

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.text()
        if not self.fits(text):
            length = bisect_left(range(len(text)), True, key=lambda length: not self.fits(f"{text[: length + 1]}…"))
            text = f"{text[:length]}…"
        with QPainter(self) as painter:
            painter.setPen(self.palette().windowText().color())
            painter.drawText(self.rect(), self.alignment().value | WRAPPING, text)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip and not self.fits(self.text()):
            QToolTip.showText(event.globalPos(), as_tooltip(self.text()), self)
            return True
        return super().event(event)
