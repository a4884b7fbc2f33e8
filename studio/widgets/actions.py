"""Making the actions of menus and buttons."""

from collections.abc import Callable

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence

from studio.theme import action_icon

Keys = str | QKeySequence.StandardKey


def action(
    owner: QObject,
    text: str,
    tip: str,
    run: Callable[[], object],
    *keys: Keys,
    checkable: bool = False,
    picture: str = "",
) -> QAction:
    """Write Ctrl in `keys`: on a Mac, Qt makes it Command. A checkable action has changed by the time of `run`."""
    made = QAction(text, owner, checkable=checkable)
    bindings = (
        QKeySequence.keyBindings(key) if isinstance(key, QKeySequence.StandardKey) else [QKeySequence(key)]
        for key in keys
    )
    made.setShortcuts(list({each.toString(): each for binding in bindings for each in binding}.values()))
    shortcut = made.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    made.setToolTip(f"{tip} ({shortcut})" if shortcut else tip)
    made.setStatusTip(tip)
    if picture:
        made.setIcon(action_icon(picture))
        made.setIconVisibleInMenu(False)
    made.triggered.connect(lambda: run())
    return made
