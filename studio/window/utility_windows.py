"""Small windows beside the main one: the shortcuts, the undo history and the cache."""

from collections.abc import Iterator

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QDialog, QLayout, QLineEdit, QMenu, QTreeWidget, QTreeWidgetItem, QUndoView, QWidget

from engine.progress import Progress
from studio.jobs import APPLICATION
from studio.widgets.actions import keys_of
from studio.widgets.basics import button, column, label, row
from studio.widgets.message_label import MessageLabel
from studio.widgets.numbers import NumberField
from studio.workbench import Workbench

MOUSE = (
    ("Scroll the pitch", "Wheel"),
    ("Scroll in time", "Shift+Wheel"),
    ("Zoom in time", "Ctrl+Wheel"),
    ("Zoom the pitch", "Alt+Wheel or Ctrl+Shift+Wheel"),
    ("Move the view", "Drag with the middle button"),
    ("Reset a slider", "Double-click"),
)


def _show(parent: QWidget, title: str, *items: QWidget | QLayout, size: tuple[int, int]) -> QDialog:
    sheet = QDialog(parent)
    sheet.setWindowTitle(title)
    sheet.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    close = button("Close", "Close this window", sheet.close)
    layout = column(*items, row(None, close))
    layout.setContentsMargins(12, 12, 12, 12)
    sheet.setLayout(layout)
    close.setDefault(True)
    sheet.resize(*size)
    sheet.show()
    return sheet


def show_shortcuts(parent: QWidget, menus: dict[str, QMenu]) -> QDialog:
    tree = QTreeWidget(columnCount=2)
    tree.setHeaderHidden(True)
    tree.setAccessibleName("Shortcuts")
    groups = {title.replace("&", ""): list(_shortcuts_in(menu)) for title, menu in menus.items()} | {
        "Mouse": list(MOUSE)
    }
    for title, lines in groups.items():
        if lines:
            group = QTreeWidgetItem(tree, [title])
            group.addChildren([QTreeWidgetItem(list(line)) for line in lines])
    tree.expandAll()
    tree.resizeColumnToContents(0)
    search = QLineEdit(placeholderText="Find an action, a tool or a key")
    search.setAccessibleName("Find a shortcut")
    search.textChanged.connect(lambda text: _show_matches(tree.invisibleRootItem(), text.casefold()))
    hint = label("A tool's keys work while that tool is open.", "hint")
    return _show(parent, "Shortcuts", hint, search, tree, size=(560, 600))


def _show_matches(item: QTreeWidgetItem, wanted: str) -> bool:
    """Hide the lines that neither hold this text nor lie in a group that does. Return whether any is left."""
    matches = wanted in f"{item.text(0)} {item.text(1)}".casefold()
    children = (item.child(index) for index in range(item.childCount()))
    shown = [_show_matches(child, "" if matches else wanted) for child in children if child]
    item.setHidden(not (matches or any(shown)))
    return not item.isHidden()


def _shortcuts_in(menu: QMenu) -> Iterator[tuple[str, str]]:
    for each in [menu, *menu.findChildren(QMenu)]:
        for action in each.actions():
            name, _, written = action.text().replace("&", "").partition("\t")
            bound = (keys.toString(QKeySequence.SequenceFormat.NativeText) for keys in keys_of(action))
            if keys := written or next(bound, ""):
                yield name.removesuffix("…"), keys


def show_history(parent: QWidget, bench: Workbench) -> QDialog:
    steps = QUndoView(bench.document.history)
    steps.setEmptyLabel("As opened")
    steps.setAccessibleName("Undo history")
    return _show(
        parent, "Undo history", label("Click a step to go back or forward to it.", "hint"), steps, size=(320, 420)
    )


def show_cache(parent: QWidget, bench: Workbench) -> QDialog:
    cache, size = bench.cache, MessageLabel(role="", text="Measuring…")
    job = f"{APPLICATION}cache"

    def tidy(*, clear: bool) -> None:
        def work(progress: Progress) -> float:
            (cache.clear if clear else cache.trim)()
            return cache.size_mb()

        bench.jobs.start(job, work, lambda size_mb: size.setText(f"It holds {size_mb:.0f} MB."))

    def set_limit(limit_mb: float) -> None:
        cache.limit_mb = limit_mb
        bench.settings.keep("cache_limit_mb", str(round(limit_mb)))
        tidy(clear=False)

    limit = NumberField("Size limit", "The results used least recently go first", 100, 1e6, unit="MB")
    limit.show_value(cache.limit_mb)
    limit.entered.connect(set_limit)
    sheet = _show(
        parent,
        "Analysis cache",
        label("Analyses are kept so that a song opens quickly again. Clearing them loses no work.", "hint"),
        row(label("Size limit"), None, limit),
        row(size, button("Clear", "Delete every kept analysis", lambda: tidy(clear=True))),
        size=(380, 160),
    )
    sheet.finished.connect(lambda: bench.jobs.drop(job))
    tidy(clear=False)
    return sheet
