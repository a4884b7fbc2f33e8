"""The tools' tabs and panels, and which of them is open."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import QEvent, QMargins, Qt, QTimer, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QScrollArea, QStackedWidget, QTabBar, QWidget

from studio.tool import Menu, Tool
from studio.widgets.actions import keys_of, switch_keys
from studio.widgets.basics import column, described, holding
from studio.widgets.plot import Plot
from studio.workbench import Workbench

WIDTH = 340
MARGINS = QMargins(12, 8, 12, 2)
STEP_MS = 80
MOVING_KEYS = {"Up", "Down", "Left", "Right", "Home", "End", "PgUp", "PgDown", "Return", "Enter", "Tab"}


def actions_in(menu: Menu) -> Iterator[QAction]:
    for entry in menu:
        if isinstance(entry, tuple):
            yield from actions_in(entry[1])
        elif entry:
            yield entry


def usual_context(action: QAction) -> Qt.ShortcutContext:
    """Keys that sliders and lists need too are shortcuts only while the canvas has the focus."""
    is_shared = any(keys.toString().removeprefix("Shift+") in MOVING_KEYS for keys in keys_of(action))
    return Qt.ShortcutContext.WidgetWithChildrenShortcut if is_shared else Qt.ShortcutContext.WindowShortcut


class SidePanel(QWidget):
    changed = Signal()

    def __init__(self, bench: Workbench, tools: list[Tool]) -> None:
        super().__init__()
        self._bench, self.tools = bench, tools
        self.current: Tool | None = None
        self._keyed = {tool: list(filter(keys_of, actions_in(tool.menu))) for tool in tools}
        self.tabs, self._pages = QTabBar(drawBase=False, expanding=True), QStackedWidget()
        self.tabs.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        described(self.tabs, "Tools", "Choose what to work on")
        for tool in tools:
            self.tabs.addTab(tool.name)
            self._pages.addWidget(_Page(tool.panel))
            bench.canvas.add_layer(tool.layer)
            for action in actions_in(tool.menu):
                action.setShortcutContext(usual_context(action))
                bench.canvas.addAction(action)
            tool.wanted.connect(partial(self.open, tool))
        layout = column(self.tabs, self._pages)
        layout.setSpacing(0)
        self.setLayout(layout)
        self.setMinimumWidth(WIDTH)
        self.tabs.currentChanged.connect(lambda index: self.open(tools[index]))
        bench.document.opened.connect(self._enter)

    def open(self, tool: Tool) -> None:
        if tool is self.current:
            return
        bench, previous, self.current = self._bench, self.current, tool
        bench.canvas.cancel_gesture()
        bench.monitoring.listen(None)
        if previous:
            previous.leave()
        for each in (previous, tool) if previous else self.tools:
            each.layer.is_active = each is tool
            for action in self._keyed[each]:
                switch_keys(action, on=each is tool)
        self.tabs.setCurrentIndex(self.tools.index(tool))
        self._pages.setCurrentIndex(self.tools.index(tool))
        bench.prefetcher.preparer = tool.prepare
        self._enter()
        bench.canvas.redraw()
        bench.canvas.roll.refresh_hint()
        self.changed.emit()

    def prepare_panels(self) -> None:
        """Do now, a step at a time, what would stall the window when each panel is first shown."""
        steps = [plot.build for plot in self.findChildren(Plot)] + [tool.panel.grab for tool in self.tools]
        for number, step in enumerate(steps):
            QTimer.singleShot(STEP_MS * number, self, step)

    def _enter(self) -> None:
        if self.current and self._bench.document.is_open:
            self.current.enter()


class _Page(QScrollArea):
    """Its scroll bar lies in the margin, so the panel keeps its width when it grows too tall."""

    def __init__(self, panel: QWidget) -> None:
        super().__init__(widgetResizable=True)
        self._layout = column(panel, None)
        self._layout.setSpacing(0)
        self._layout.setContentsMargins(MARGINS)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setWidget(holding(self._layout))

    def viewportEvent(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            bar_width = self.maximumViewportSize().width() - self.viewport().width()
            self._layout.setContentsMargins(MARGINS - QMargins(0, 0, min(bar_width, MARGINS.right()), 0))
        return super().viewportEvent(event)
