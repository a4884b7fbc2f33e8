"""Harmonies, breaths, the singer's own expression, and what the canvas says of tuning."""

import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QComboBox

import secco
from engine.voice.editing.scales import key_named
from studio.voice.note_names import name_and_cents
from tests.engine.voice.test_unvoiced import breathing
from tests.measuring import level_db
from tests.studio.voice.singer import RATE, Singer, during, pitch_in, pitch_path, swing
from tests.studio.voice.test_canvas import colour_at


def test_a_harmony_is_added_edited_turned_down_saved_and_removed(singer, tmp_path):
    singer.pick("Scale", "Major")
    singer.select(0.1, 2.6)
    singer.keys("H")
    added = singer.heard() - singer.original
    assert [pitch_in(added, 0.5, 1.3, 60), pitch_in(added, 1.7, 2.3, 64)] == pytest.approx([60, 64], abs=0.06)

    singer.drag((2.0, 64))
    singer.drag((2.0, 64), (2.0, 67))
    singer.type("Harmony level", -6)
    softer = (heard := singer.heard()) - singer.original
    assert pitch_in(softer, 1.7, 2.3, 67) == pytest.approx(67, abs=0.06)
    assert level_db(during(softer, 0.5, 1.3), during(added, 0.5, 1.3)) == pytest.approx(-6, abs=0.2)
    assert not during(softer, 2.6, 5.6).any()
    singer.editor.files.append(tmp_path / "harmony.secco")
    singer.keys("Ctrl+S")
    singer.editor.settle()
    np.testing.assert_array_equal(secco.render(tmp_path / "harmony.secco").read(), heard)

    line = singer.editor.control("Line", QComboBox)
    singer.drag((3.3, 62))
    assert line.currentText() == "Lead voice" and singer.chosen == (2,)
    singer.drag((0.9, 60))
    singer.keys("Ctrl+A", "Del")
    np.testing.assert_array_equal(singer.heard(), singer.original)
    assert not line.isEnabled() and singer.document.edits.mix.is_neutral


def test_the_singer_s_own_vibrato_is_put_on_another_note(singer):
    singer.click(2)
    singer.keys("Ctrl+Shift+C")
    singer.click(0)
    singer.keys("Ctrl+V")
    assert swing(pitch_path(singer.heard(), 57), 0.5, 1.2) == pytest.approx((6, 0.4), abs=0.12)


def test_a_sibilant_is_dragged_down_and_all_breaths_are_lowered_at_once(make_editor, monkeypatch):
    take, noises = breathing(RATE)
    monkeypatch.setattr("engine.voice.pitch.analysis.find_melody", lambda *_, **__: take.melody)
    singer = Singer(make_editor, take.samples)
    editor = singer.editor

    def lowered_db(*span_s):
        change = (singer.heard() - singer.original)[:, 0]
        return level_db(during(noises + change, *span_s), during(noises, *span_s))

    at = QPointF(editor.view.x(1.67), editor.view.height - 15)
    editor.drag_pixels(editor.canvas.roll, at, at + QPointF(0, 30))
    assert [lowered_db(0.55, 0.8), lowered_db(1.63, 1.72)] == pytest.approx([0, -6], abs=1)
    singer.type("Breaths", -9)
    editor.double_click(editor.canvas.roll, at)
    assert [lowered_db(0.55, 0.8), lowered_db(1.63, 1.72)] == pytest.approx([-9, 0], abs=1.5)


def test_a_sharp_note_has_its_colour_and_its_mark_until_it_is_tuned_and_f_fits_the_singer(singer):
    view = singer.editor.view
    view.show_pitches(30, 100)
    singer.keys("F")
    assert 45 < view.lowest < 56 and 63 < view.highest < 75

    def is_marked():
        below = np.arange(0.5, 1.6, 0.05)
        return any(colour_at(singer, 4.9, singer.place(3)[1] - step).red() > 245 for step in below[4:])

    sharp = colour_at(singer, 4.75, 59.55)
    assert sharp.green() < 0.7 * colour_at(singer, 0.9, 57.25).green() and is_marked()
    singer.keys("Ctrl+A", "Q", "Esc")
    assert not is_marked()


def test_a_note_between_two_semitones_has_one_name():
    assert {name_and_cents(pitch) for pitch in (52.4951, 52.5, 52.5049)} == {"F3 −50"}


@pytest.mark.parametrize(
    ("key", "names"),
    [
        ("E major", "C♯ D♯ F♯ G♯ A♯"),
        ("F# minor", "C♯ D♯ F♯ G♯ A♯"),
        ("Ab major", "D♭ E♭ G♭ A♭ B♭"),
        ("D minor", "C♯ E♭ F♯ A♭ B♭"),
        ("chromatic", "C♯ E♭ F♯ A♭ B♭"),
    ],
)
def test_black_keys_are_spelt_as_the_key_has_them(key, names):
    spelt = [name_and_cents(pitch, key_named(key)) for pitch in (61, 63, 66, 68, 70)]
    assert spelt == [f"{name}4" for name in names.split()]


def test_the_inspector_respells_a_note_when_the_key_changes(singer):
    singer.click(0)
    singer.type("Pitch", "Ab3")
    assert singer.field("Pitch").text() == "A♭3"
    singer.pick("Scale", "Major")
    singer.pick("Key", "E")
    assert singer.field("Pitch").text() == "G♯3"
