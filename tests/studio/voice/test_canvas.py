import threading
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QAction, QContextMenuEvent
from PySide6.QtWidgets import QAbstractButton, QAbstractSpinBox, QApplication, QComboBox, QMenu, QSlider, QTabBar

from studio.voice.note_names import typed_pitch
from studio.voice.tool import VoiceTool
from studio.window.side_panel import WIDTH, actions_in
from tests.studio.driving import PATIENCE_S
from tests.studio.voice.singer import RATE, Singer, backing, pitch_in, true_melody, voice


def colour_at(singer, time_s, midi_pitch):
    picture = singer.editor.canvas.roll.grab().toImage()
    return picture.pixelColor((singer.editor.point(time_s, midi_pitch) * picture.devicePixelRatio()).toPoint())


def is_warm(colour):
    return colour.red() > colour.blue() + 50


def test_a_blob_follows_the_drag_and_the_other_mode_has_its_own_look(singer):
    assert is_warm(colour_at(singer, 0.9, 57.25)) and not is_warm(colour_at(singer, 0.9, 61.25))
    singer.lift(0, 4, release=False)
    assert is_warm(colour_at(singer, 0.7, 61.25)) and not is_warm(colour_at(singer, 0.7, 57.25))
    singer.keys("C")
    box = colour_at(singer, 0.9, 57.25)
    assert box.green() > box.red() and singer.steps == []


def test_a_note_under_the_pointer_is_made_ready_and_has_a_menu(singer, monkeypatch):
    editor, warmed = singer.editor, []
    monkeypatch.setattr("engine.project.line_sound.warm_notes", lambda *given, **_: warmed.extend(given[2]))
    at = editor.point(*singer.place(2)).toPoint()
    editor.mouse(QEvent.Type.MouseMove, editor.canvas.roll, at, is_down=False)
    editor.wait_until(lambda: 2 in warmed)

    QApplication.sendEvent(editor.canvas.roll, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, at))
    menu = editor.canvas.roll.findChild(QMenu)
    editor.drag_pixels(menu, menu.actionGeometry(next(a for a in menu.actions() if a.text() == "Fall")).center())
    assert singer.steps == ["Fall"] and singer.melody.notes[2].edit.fall
    editor.double_click(editor.canvas.roll, singer.tool.layer.canvas_mode.handles()[0].at)
    np.testing.assert_array_equal(singer.heard(), singer.original)


def test_a_pitch_axis_that_the_user_has_moved_stays(make_editor, hold_back):
    release = hold_back("engine.voice.pitch.analysis.find_melody")
    editor = make_editor(tools=[VoiceTool])
    soundfile.write(editor.folder / "song.wav", voice(lively=True), RATE)
    editor.window.open(editor.folder / "song.wav")
    editor.wait_until(lambda: editor.document.is_open)
    editor.keys("PgUp")
    moved = editor.view.lowest, editor.view.highest
    release()
    editor.settle()
    assert editor.document.song.melody.notes and (editor.view.lowest, editor.view.highest) == moved


def test_the_first_notes_can_be_edited_while_the_rest_are_being_found(make_editor, monkeypatch):
    melody, may_end = true_melody(), threading.Event()

    def in_two_goes(audio, *, on_partial, **options):
        on_partial(replace(melody, contour=melody.contour[:265], notes=melody.notes[:2]))
        may_end.wait(PATIENCE_S)
        return melody

    monkeypatch.setattr("engine.voice.pitch.analysis.find_melody", in_two_goes)
    editor = make_editor(tools=[VoiceTool])
    soundfile.write(editor.folder / "song.wav", voice() + backing(), RATE)
    editor.window.open(editor.folder / "song.wav")
    editor.wait_until(lambda: editor.document.song.melody)
    editor.drag((0.9, 57), (0.9, 59))
    may_end.set()
    editor.settle()
    editor.drag((3.3, 62), (3.3, 60))
    heard = editor.heard()
    assert [pitch_in(heard, 0.5, 1.3, 59), pitch_in(heard, 3, 3.67, 60)] == pytest.approx([59, 60], abs=0.08)


@pytest.mark.parametrize("samples", [np.zeros(RATE // 4), np.full(10, 0.5)], ids=["silence", "ten samples"])
def test_with_no_singing_it_says_so_and_nothing_breaks(make_editor, samples):
    singer = Singer(make_editor, samples)
    assert "No singing" in singer.tool.panel.advice.text()
    for mode, pointers in (("S", "1234567890"), ("C", "12345")):
        singer.keys(mode, "Ctrl+A", "Up", "V", "Q", "U", "Z", "Ctrl+Right", "Ctrl+Up", "Shift+Up", "Del")
        for pointer in pointers:
            singer.keys(pointer)
            singer.drag((0.02, 60), (0.2, 64))
            singer.editor.settle()
    assert singer.editor.warnings == []
    np.testing.assert_array_equal(singer.heard(), singer.original)


def test_the_panel_fits_and_every_control_is_named_and_no_key_is_taken_twice(singer):
    panel = singer.tool.panel
    singer.keys("Ctrl+A")
    for mode in "SC":
        singer.keys(mode)
        assert panel.minimumSizeHint().width() <= WIDTH - 38  # the margins and a scroll bar
        in_force = [each for each in singer.editor.window.findChildren(QAction) if each.isEnabled()]
        assert max(Counter(key.toString() for each in in_force for key in each.shortcuts()).values()) == 1
    assert all(each.toolTip() for each in actions_in(singer.tool.menu))
    controls = [
        each for kind in (QAbstractButton, QAbstractSpinBox, QComboBox, QSlider) for each in panel.findChildren(kind)
    ]
    assert all(each.accessibleName() and each.toolTip() for each in controls if not isinstance(each.parent(), QTabBar))


@pytest.mark.parametrize(
    ("text", "pitch"),
    [("A4", 69), ("bb3", 58), ("F♯3 −20", 53.8), ("c4+5", 60.05), ("61.5", 61.5), ("H2", None), ("", None)],
)
def test_a_pitch_is_read_as_musicians_write_it(text, pitch):
    assert typed_pitch(text) == (pitch and pytest.approx(pitch))


def test_the_status_bar_follows_a_key_while_the_mouse_lies_still(singer):
    editor, roll = singer.editor, singer.editor.canvas.roll
    roll.setAttribute(Qt.WidgetAttribute.WA_UnderMouse)
    editor.mouse(QEvent.Type.MouseMove, roll, editor.point(*singer.place(2)), is_down=False)
    status = editor.window.status
    hint, readout = status.text.text(), status.readout.text()

    singer.keys("8", "PgUp")

    assert "Drag a note up, down" in hint and status.text.text() != hint
    assert "D4" in readout and "D4" not in status.readout.text()
