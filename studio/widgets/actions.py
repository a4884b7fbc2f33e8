"""Making the actions of menus and buttons."""

from collections.abc import Callable

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence

from studio.theme import action_icon

Keys = str | QKeySequence.StandardKey
KEYS_OFF = "keys_off"  # the property in which an action keeps its keys while they are off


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


def keys_of(action: QAction) -> list[QKeySequence]:
    """Its shortcuts, even while they are off."""
    return action.shortcuts() or [QKeySequence(text) for text in action.property(KEYS_OFF) or ()]


def switch_keys(action: QAction, *, on: bool) -> None:
    """The only sure way to silence a key: a native menu bar, as on macOS, ignores a shortcut's context."""
    keys = keys_of(action)
    action.setProperty(KEYS_OFF, [each.toString() for each in keys])
    action.setShortcuts(keys if on else [])
