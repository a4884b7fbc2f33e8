import os
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QPushButton

from engine.room.edits import MadeRoom
from studio.monitoring import Monitor
from tests.sounds import RATE, noise


@pytest.fixture
def edited(make_editor):
    editor = make_editor(tools=[])
    editor.open_samples(noise(3), RATE)
    editor.document.commit("Made room", editor.document.edits.with_room(made_room=MadeRoom(0.2)))
    return editor


def save_as(editor, name):
    editor.files.append(editor.folder / name)
    editor.keys("Ctrl+S")
    editor.settle()


def test_a_dropped_file_opens_and_names_the_window(make_editor, tmp_path):
    name = "&lt;Été & co.flac" if sys.platform == "win32" else "<b>Été & co.flac"  # Windows forbids < and >
    editor, data, path = make_editor(tools=[]), QMimeData(), tmp_path / name
    soundfile.write(path, noise(1), RATE)
    data.setUrls([QUrl.fromLocalFile(str(path))])
    how = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier

    QApplication.sendEvent(editor.window, QDragEnterEvent(QPoint(300, 300), *how))
    QApplication.sendEvent(editor.window, QDropEvent(QPointF(300, 300), *how))
    editor.settle()

    assert editor.window.windowHandle().title() == f"{name} – Secco" and editor.canvas.isVisible()


@pytest.mark.parametrize("name", ["words.mp3", "broken.secco", "absent.wav"])
def test_a_file_that_cannot_be_read_is_named_and_the_work_stays(edited, name):
    if name != "absent.wav":
        (edited.folder / name).write_text("These are the words of the song.\n" * 99)
    before = edited.heard()

    edited.open(edited.folder / name)

    assert name in edited.window.banner.text.text() and edited.window.banner.isVisible() and edited.questions == []
    np.testing.assert_array_equal(edited.heard(), before)


def test_a_saved_project_is_offered_as_recent_and_sounds_the_same(edited, make_editor):
    before = edited.heard()
    save_as(edited, "take")
    assert edited.window.windowHandle().title() == "take.secco – Secco"

    other = make_editor(tools=[])
    other.press(next(b for b in other.window.welcome.findChildren(QPushButton) if b.text() == "take.secco"))

    np.testing.assert_array_equal(other.heard(), before)
    assert not other.document.is_modified


@pytest.mark.parametrize(
    ("answer", "closes", "saves"), [("Cancel", False, False), ("Discard", True, False), ("Save", True, True)]
)
def test_closing_asks_about_unsaved_work(edited, answer, closes, saves):
    edited.answers.append(answer)
    edited.files.append(edited.folder / "take.secco")

    edited.keys("Ctrl+Q")
    edited.settle()
    edited.wait(0.1)

    assert edited.questions == ["Save the changes to song.wav as a project?"]
    assert (not edited.window.isVisible(), (edited.folder / "take.secco").exists()) == (closes, saves)


def test_a_save_that_fails_keeps_the_window_and_the_work(edited):
    edited.answers.append("Save")
    edited.files.append(edited.folder / "no such folder" / "take.secco")

    edited.keys("Ctrl+Q")
    edited.settle()

    assert edited.window.isVisible() and edited.document.is_modified and "take.secco" in edited.warnings[0]


def test_opening_another_song_can_be_called_off(edited):
    edited.answers.append("Cancel")

    edited.open_samples(noise(1), RATE, "other.wav")

    assert edited.document.path.name == "song.wav" and edited.document.is_modified


def test_a_missing_recording_is_asked_for(edited, make_editor):
    save_as(edited, "take.secco")
    moved = (edited.folder / "song.wav").rename(edited.folder / "moved.wav")
    other = make_editor(tools=[])

    other.files += [edited.folder / "take.secco", moved]
    other.keys("Ctrl+O")
    other.settle()

    assert "song.wav, is missing" in other.questions[0] and other.document.edits == edited.document.edits


def test_playback_export_and_render_give_the_same_samples(edited, secco_command):
    save_as(edited, "take.secco")

    assert secco_command("render", edited.folder / "take.secco", "-o", edited.folder / "rendered.wav")[0] == 0
    np.testing.assert_array_equal(edited.export(), edited.heard())
    np.testing.assert_array_equal(soundfile.read(edited.folder / "rendered.wav", dtype="float32")[0], edited.heard())


def test_the_selection_alone_can_be_exported(edited):
    edited.document.select((1, 2))
    edited.files.append(edited.folder / "part.flac")

    edited.keys("Ctrl+Alt+E")
    edited.settle()

    np.testing.assert_allclose(
        soundfile.read(edited.folder / "part.flac")[0], edited.heard()[RATE : 2 * RATE], atol=1e-4
    )


def test_an_export_follows_a_listening_aid_unless_told_not_to(edited):
    song = edited.heard()
    edited.bench.monitoring.listen(Monitor("the reverb alone", lambda song, sound: sound.minus(song.audio)))

    np.testing.assert_array_equal(edited.export("aid.wav"), edited.heard())
    edited.answers.append("The edited song")
    np.testing.assert_array_equal(edited.export("song again.wav"), song)


def test_enter_keeps_an_older_export_and_the_recording_is_never_replaced(edited):
    (edited.folder / "old.wav").write_text("earlier work")
    edited.files += [edited.folder / "old.wav", edited.folder / "song.wav"]
    edited.answers += ["Keep", "Replace"]

    edited.keys("Ctrl+Shift+E")
    edited.settle()

    assert (edited.folder / "old.wav").read_text() == "earlier work" and "song.wav" in edited.warnings[0]
    np.testing.assert_array_equal(soundfile.read(edited.folder / "song.wav", dtype="float32")[0], noise(3))


def test_a_format_that_is_only_read_is_asked_for_again(edited):
    edited.files += [edited.folder / "phone.wma", edited.folder / "take 1.2"]

    edited.keys("Ctrl+Shift+E")
    edited.settle()

    assert edited.questions == ["phone.wma cannot be written as .wma."]
    assert not list(edited.folder.glob("phone*")) and (edited.folder / "take 1.2.wav").exists()


DOOMED = """
import pathlib, sys
from engine.room.edits import MadeRoom
from studio.launch import start_application
from studio.window.window import Window
application, window = start_application(), Window(tools=[])
document = window.bench.document
edit = lambda: document.commit("Room", document.edits.with_room(made_room=MadeRoom(0.4)))
window.open_save.open(pathlib.Path(sys.argv[1]), edit)
application.exec()
"""


def test_work_is_offered_back_after_a_kill_but_not_while_its_editor_lives(make_editor, tmp_path):
    soundfile.write(tmp_path / "song.wav", noise(3), RATE)
    editor, copies = make_editor(tools=[]), tmp_path / "home" / "data" / "recovery"
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    with subprocess.Popen([sys.executable, "-c", DOOMED, tmp_path / "song.wav"], env=environment) as doomed:
        try:
            editor.wait_until(lambda: list(copies.glob("*.secco")))
            assert not editor.window.recovery.offer()
        finally:
            doomed.kill()

    assert editor.window.recovery.offer()
    editor.settle()

    assert editor.questions == ["Secco stopped before your changes to song.wav were saved."]
    assert editor.document.edits.room.made_room.level == 0.4 and editor.document.is_modified
    save_as(editor, "take.secco")
    editor.wait_until(lambda: not list(copies.glob("*.secco")))
