"""What holds for every control and action, whichever tool it belongs to."""

from collections import Counter

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QDialog,
    QLabel,
    QLineEdit,
    QMenu,
    QPushButton,
    QScrollArea,
    QSlider,
    QTabBar,
    QTreeWidget,
)

from studio.widgets.actions import keys_of
from studio.widgets.basics import Section
from studio.window.side_panel import actions_in
from tests.sounds import RATE, noise

CONTROLS = (QAbstractButton, QAbstractSpinBox, QSlider, QComboBox, QTabBar, QAbstractItemView)
TOOLS = ("Room", "Voice", "Score", "Mix")


def controls(panel):
    return [each for kind in CONTROLS for each in panel.findChildren(kind) if each.isVisible()]


def unfolded(editor, name):
    panel = editor.tool(name).panel
    for section in panel.findChildren(Section):
        section.heading.setChecked(True)
    editor.wait(0.1)
    return panel


def test_each_control_is_named_explained_reachable_and_inside_its_panel(editor):
    editor.press(editor.window.welcome.demo_button)
    editor.settle()
    assert (editor.window.width(), editor.window.height()) == (1280, 720)
    for name in TOOLS:
        panel = unfolded(editor, name)
        page = next(page for page in editor.window.side.findChildren(QScrollArea) if page.isAncestorOf(panel))
        found = controls(panel)

        assert len(found) > 12
        assert [each for each in found if not (each.accessibleName() and each.toolTip())] == []
        assert [each.accessibleName() for each in found if not each.focusPolicy() & Qt.FocusPolicy.TabFocus] == []
        assert max(each.mapTo(page, QPoint(each.width(), 0)).x() for each in found) <= page.viewport().width()
        assert all(label.textFormat() == Qt.TextFormat.PlainText for label in panel.findChildren(QLabel))
    assert editor.warnings == []


def test_space_plays_wherever_the_focus_is(editor):
    editor.open_samples(noise(30), RATE)
    for name in ("Room", "Mix"):
        for widget in controls(unfolded(editor, name)):
            widget.setFocus()
            was_playing = editor.player.is_playing
            editor.keys("Space")
            assert editor.player.is_playing != was_playing, widget.accessibleName()
    assert not editor.document.is_modified


@pytest.mark.parametrize("number", range(len(TOOLS)))
def test_no_tool_takes_a_key_of_the_window(editor, number):
    own = [menu for title, menu in editor.window.menus.by_title.items() if title[1:] not in TOOLS]
    actions = {action for menu in own for each in (menu, *menu.findChildren(QMenu)) for action in each.actions()}
    # A tool may give one key a meaning in each of its modes.
    tool_keys = {
        keys.toString() for each in actions_in(editor.window.side.tools[number].menu) for keys in keys_of(each)
    }

    keys = Counter(["O", *tool_keys, *(keys.toString() for action in actions for keys in action.shortcuts())])

    assert len(keys) > 35 and [key for key, count in keys.items() if count > 1] == []


def test_the_layout_and_the_tool_are_remembered(editor, make_editor):
    editor.open_samples(noise(1), RATE)
    editor.tool("Score")
    editor.window.resize(780, 560)
    editor.keys("Ctrl+Q")
    editor.wait_until(lambda: not editor.window.isVisible())

    again = make_editor().window

    assert again.side.current.name == "Score" and again.height() == 560


def test_the_sheets_list_the_keys_and_clear_the_cache(editor):
    editor.open_samples(noise(3), RATE)
    editor.keys("F2")
    assert editor.window.findChild(QTreeWidget).findItems("Space", Qt.MatchFlag.MatchRecursive, 1)
    kept = list(editor.bench.cache.folder.iterdir())

    editor.window.menus.cache.trigger()
    editor.press(next(each for each in editor.window.findChildren(QPushButton) if each.text() == "Clear"))
    editor.settle()

    assert kept and not any(path.exists() for path in kept)  # work done ahead of the playhead may add others


def test_a_letter_in_an_open_menu_picks_its_entry_and_is_no_tools_key(editor):
    editor.open_samples(noise(1), RATE)
    editor.keys("Alt+F")
    editor.wait_until(QApplication.activePopupWidget)

    QTest.keyClick(QApplication.activePopupWidget(), Qt.Key.Key_C)  # also "Correct the analysis" in the Voice tool

    assert editor.window.side.current.name == "Room"
    assert [each.windowTitle() for each in editor.window.findChildren(QDialog)] == ["Analysis cache"]


def test_the_shortcuts_can_be_searched(editor):
    editor.keys("F2")
    sheet = editor.window.findChild(QDialog)
    lines = sheet.findChild(QTreeWidget).findItems("", Qt.MatchFlag.MatchContains | Qt.MatchFlag.MatchRecursive)

    QTest.keyClicks(sheet.findChild(QLineEdit), "KARAOKE")
    assert [line.text(0) for line in lines if not line.isHidden()] == ["Mix", "Karaoke"]

    sheet.findChild(QLineEdit).clear()
    assert not any(line.isHidden() for line in lines)


def test_escape_clears_the_selection_and_then_the_banner(editor):
    editor.open_samples(noise(1), RATE)
    editor.bench.messages.warn("Trouble")

    editor.keys("Ctrl+A", "Esc")
    assert editor.document.selection is None and editor.window.banner.isVisible()
    editor.keys("Esc")
    assert not editor.window.banner.isVisible()


def test_letting_go_of_alt_leaves_the_keys_with_the_canvas(editor):
    editor.open_samples(noise(30), RATE)

    QTest.keyPress(editor.focus(), Qt.Key.Key_Alt, Qt.KeyboardModifier.AltModifier)
    QTest.keyRelease(editor.focus(), Qt.Key.Key_Alt)
    editor.keys("Space")

    assert editor.player.is_playing
