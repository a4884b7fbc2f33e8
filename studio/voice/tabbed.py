"""Pages of controls under a slim bar of tabs. All take the room of the tallest, so nothing moves."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLayout, QStackedWidget, QTabBar, QWidget

from studio.widgets.basics import column, described, holding


class Tabbed(QWidget):
    def __init__(self, name: str, tip: str, pages: Mapping[str, QLayout | QWidget]) -> None:
        super().__init__()
        self._tabs, stack = QTabBar(drawBase=False, expanding=True, usesScrollButtons=False), QStackedWidget()
        self._tabs.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._tabs.setStyleSheet("QTabBar::tab { padding: 2px 5px; }")
        described(self._tabs, name, tip)
        for title, page in pages.items():
            self._tabs.addTab(title)
            layout = column(page, None)
            layout.setSpacing(0)
            stack.addWidget(holding(layout))
        self._titles = list(pages)
        self._tabs.currentChanged.connect(stack.setCurrentIndex)
        self.setLayout(column(self._tabs, stack))

    def show_page(self, title: str) -> None:
        if title in self._titles:
            self._tabs.setCurrentIndex(self._titles.index(title))
