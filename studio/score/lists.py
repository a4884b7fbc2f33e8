"""The panel's lists: places to go to, and the parts."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QIcon, QKeyEvent, QPainter, QPaintEvent, QPixmap, QResizeEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from studio import theme
from studio.formatting import as_tooltip
from studio.score.review import Reviewer
from studio.widgets.actions import action
from studio.widgets.basics import described

SWATCH, PADDING, TEXT_MARGINS = 10, 2, 10  # in pixels
MOST_PARTS = 6  # in view at once
STYLE = f"""
QListWidget {{ border: 1px solid {theme.LINE}; border-radius: 3px; }}
QListWidget:focus {{ border-color: {theme.ACCENT}; }}
QListWidget::item {{ padding: {PADDING}px; }}
QListWidget::item:hover {{ background: {theme.RAISED}; }}
QListWidget::item:selected {{ background: {theme.LINE}; color: {theme.TEXT}; }}
"""


class _ShortList(QListWidget):
    """Enter does what a click does, since Space belongs to playing."""

    picked = Signal(int)

    def __init__(self, name: str, tip: str) -> None:
        super().__init__()
        described(self, name, tip)
        self.setStyleSheet(STYLE)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentRow() >= 0:
            self.picked.emit(self.currentRow())
        else:
            super().keyPressEvent(event)


class PlaceList(_ShortList):
    """Its height is fixed, so that nothing moves as lines come and go."""

    def __init__(self, name: str, tip: str, *, wraps: bool = False, rows: int = 3) -> None:
        super().__init__(name, tip)
        self.lines: Sequence[str] = ()
        self.placeholder = ""
        self.setWordWrap(wraps)
        self.setUniformItemSizes(not wraps)
        self.setFixedHeight(rows * (self.fontMetrics().height() + 2 * PADDING) + 2)
        if wraps:
            self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.itemClicked.connect(lambda item: self.picked.emit(self.row(item)))

    def show_lines(self, lines: Sequence[str], placeholder: str = "") -> None:
        self.placeholder = placeholder
        self.viewport().update()
        if lines != self.lines:
            scrolled, self.lines = self.verticalScrollBar().value(), lines
            self.clear()
            self.addItems(lines)
            self._wrap()
            self.verticalScrollBar().setValue(scrolled)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.lines:
            with QPainter(self.viewport()) as painter:
                painter.setPen(theme.colour(theme.FAINT))
                place = self.viewport().rect().adjusted(TEXT_MARGINS // 2, PADDING, -TEXT_MARGINS // 2, 0)
                painter.drawText(place, Qt.TextFlag.TextWordWrap, self.placeholder)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._wrap()

    def _wrap(self) -> None:
        if self.wordWrap():  # Qt's own measure leaves out the padding, and so cuts a line short that just fits
            width = self.viewport().width() - TEXT_MARGINS
            for item in map(self.item, range(self.count())):
                text = self.fontMetrics().boundingRect(0, 0, width, 0, Qt.TextFlag.TextWordWrap, item.text())
                item.setSizeHint(QSize(width, text.height() + 2 * PADDING))
        self.doItemsLayout()


class PartList(_ShortList):
    def __init__(self, reviewer: Reviewer) -> None:
        super().__init__("Parts", "Click a part, or press Enter, to hide or show its notes and its sound")
        self._reviewer = reviewer
        self.show_all = action(self, "Show all parts", "Show every part", lambda: reviewer.hide(frozenset()))
        self.hide_all = action(
            self,
            "Hide all parts",
            "Hide every part, to see the sound or to show just one",
            lambda: reviewer.hide(frozenset(range(self.count()))),
        )
        self.setUniformItemSizes(True)
        self.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        self.itemPressed.connect(lambda item: self.picked.emit(self.row(item)))
        self.itemDoubleClicked.connect(lambda item: self.picked.emit(self.row(item)))
        self.picked.connect(lambda part: reviewer.hide(reviewer.hidden ^ {part}))
        reviewer.score_changed.connect(self._fill)
        reviewer.hidden_changed.connect(self._tick)
        self._tick()

    def _fill(self) -> None:
        self.clear()
        for number, part in enumerate(self._reviewer.score.parts if self._reviewer.score else ()):
            swatch = QPixmap(SWATCH, SWATCH)
            swatch.fill(theme.colour(theme.part_colour(number)))
            item = QListWidgetItem(QIcon(swatch), part.name, self)
            item.setFlags(Qt.ItemFlag.ItemIsEnabled)  # the whole row is the switch, not only its box
            item.setToolTip(as_tooltip(part.name))
        self._tick()
        self.setFixedHeight(min(self.count(), MOST_PARTS) * self.sizeHintForRow(0) + 2 * self.frameWidth())

    def _tick(self) -> None:
        self.show_all.setEnabled(bool(self._reviewer.hidden))
        self.hide_all.setEnabled(len(self._reviewer.hidden) < self.count())
        for part in range(self.count()):
            is_hidden = part in self._reviewer.hidden
            self.item(part).setCheckState(Qt.CheckState.Unchecked if is_hidden else Qt.CheckState.Checked)
