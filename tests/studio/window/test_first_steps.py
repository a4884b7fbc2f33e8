"""The welcome screen's jobs, the manual and the desktop's menu."""

import configparser
import re
import shlex
import subprocess
import sys

import pytest
from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLabel, QTabBar

from engine import VERSION
from engine.project.analyses import ROOM
from studio import desktop_entry
from studio.window.batch_dialog import show_batch_dialog
from studio.window.manual import FIRST_PAGES, Manual, manual_folder


@pytest.mark.parametrize(
    ("job", "tool"),
    [
        ("Fix a sung note", "Voice"),
        ("Make a karaoke track", "Mix"),
        ("Take out the echo", "Room"),
        ("Practise with a score", "Score"),
    ],
)
def test_a_job_asks_for_its_files_and_opens_its_tool(editor, demo, job, tool):
    editor.window.side.open(editor.window.side.tools[tool == "Room"])
    editor.files += demo if tool == "Score" else demo[:1]

    editor.press(editor.window.welcome.job_buttons[job])

    editor.wait_until(lambda: editor.document.is_open and (tool != "Score" or editor.document.edits.score.score))
    assert editor.window.side.current.name == tool and editor.window.side.current.panel.isVisible()
    assert editor.bench.scheduler.is_running(ROOM) <= (tool in ("Room", "Mix"))


def test_help_opens_the_open_tools_page_and_follows_links_and_searches(editor, demo):
    editor.open(demo[0])
    editor.keys("F1")
    manual = editor.window.findChild(Manual)
    assert manual.isVisible() and manual.text.toPlainText().startswith("Room")

    manual.text.anchorClicked.emit(QUrl("voice.md#timing"))
    assert manual.text.cursorForPosition(QPoint(30, 20)).block().text().startswith(("Timing", "Drag a note sideways"))

    QTest.keyClicks(manual.search, "SECCO_HOME")
    QTest.keyClick(manual.search, Qt.Key.Key_Return)
    assert manual.text.textCursor().selectedText() == "SECCO_HOME"
    assert manual.contents.currentItem().text() == "Installing" and manual.contents.item(0).isHidden()


def test_every_bold_word_of_the_how_tos_is_a_label_in_the_window(editor):
    show_batch_dialog(editor.window, editor.bench)
    find = editor.window.findChildren
    texts = [each.text() for kind in (QAction, QAbstractButton, QLabel) for each in find(kind)]
    texts += [each.itemText(number) for each in find(QComboBox) for number in range(each.count())]
    texts += [each.tabText(number) for each in find(QTabBar) for number in range(each.count())]
    labels = {text.replace("&", "").removesuffix("…") for text in texts}

    pages = [(manual_folder() / f"{name}.md").read_text("utf-8") for name in (*FIRST_PAGES, "install")]
    bold = {word for page in pages for path in re.findall(r"\*\*(.+?)\*\*", page) for word in path.split(" ▸ ")}

    assert len(bold) > 100 and bold - labels == set()


def test_every_link_of_the_manual_leads_somewhere():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
        return {"", *(re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings)}

    broken = []
    for page in [*manual_folder().rglob("*.md"), *manual_folder().parent.glob("*.md")]:
        for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / name if name else page
            if not target.exists() or (target.suffix == ".md" and anchor not in anchors(target)):
                broken.append(f"{page.name}: {name}#{anchor}")
    assert broken == []


@pytest.mark.skipif(sys.platform != "linux", reason="the other systems have no desktop files")
def test_secco_is_added_to_the_desktop_and_taken_off_again(make_editor, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "share"))
    editor, path = make_editor(), tmp_path / "share" / "applications" / "secco.desktop"

    editor.press(editor.window.welcome.desktop_button)
    editor.settle()

    entry = configparser.ConfigParser(interpolation=None)
    entry.read(path)
    command = shlex.split(entry["Desktop Entry"]["Exec"].replace("%f", "--version"))
    assert VERSION in subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert {"audio/mpeg", "video/mp4", "application/x-secco-project"} <= set(
        entry["Desktop Entry"]["MimeType"].split(";")
    )
    assert not editor.window.welcome.desktop_button.isVisible()
    editor.window.desktop.action.trigger()
    editor.settle()
    assert not path.exists() and not desktop_entry.is_added()


@pytest.mark.skipif(sys.platform != "win32", reason="it needs the registry")
def test_secco_is_added_to_the_start_menu_and_the_registry(qapp, monkeypatch, tmp_path):
    import winreg

    monkeypatch.setattr(desktop_entry, "CLASSES", r"HKEY_CURRENT_USER\Software\SeccoTest")
    monkeypatch.setattr(desktop_entry, "_menu_entry", lambda: tmp_path / "Secco.lnk")
    monkeypatch.setattr("shutil.which", lambda *_, **__: sys.executable)
    command = r"Software\SeccoTest\Secco.Recording\shell\open\command"

    desktop_entry.add()
    assert (
        desktop_entry.is_added() and winreg.QueryValue(winreg.HKEY_CURRENT_USER, command) == f'"{sys.executable}" "%1"'
    )

    desktop_entry.remove()
    assert not desktop_entry.is_added()
    with pytest.raises(FileNotFoundError):
        winreg.QueryValue(winreg.HKEY_CURRENT_USER, command)
