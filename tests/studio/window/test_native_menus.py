"""The menu bar of macOS gives a key to the first enabled entry that has it, whatever the entry's context."""

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar

from tests.sounds import RATE, noise


def menus_with(editor, key):
    return {
        title.replace("&", "")
        for title, menu in editor.window.menus.by_title.items()
        for each in (menu, *menu.findChildren(QMenu))
        for action in each.actions()
        if QKeySequence(key) in action.shortcuts()
    }


def test_only_the_open_tool_has_keys_in_the_menus(editor):
    tools = {tool.name: tool for tool in editor.window.side.tools}

    for name in ("Room", "Mix", "Voice", "Room"):
        editor.window.side.open(tools[name])

        assert menus_with(editor, "Up") == {name}


def test_the_arrows_are_left_to_a_control_that_has_the_focus(make_editor, monkeypatch):
    monkeypatch.setattr(QMenuBar, "isNativeMenuBar", lambda bar: True)
    editor = make_editor()
    editor.open_samples(noise(1), RATE)
    amount = editor.document.edits.room.amount

    editor.window.side.tabs.setFocus()
    assert not menus_with(editor, "Up") and not menus_with(editor, "Home") and menus_with(editor, "Space")

    editor.canvas.setFocus()
    editor.keys("Up")
    assert menus_with(editor, "Up") == {"Room"} and editor.document.edits.room.amount > amount
