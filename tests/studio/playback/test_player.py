import numpy as np
import pytest

from tests.measuring import level_db
from tests.sounds import RATE, noise, offset_of, tone


@pytest.fixture
def playing(make_editor):
    editor = make_editor(tools=[])
    editor.open_samples(noise(60), RATE)
    editor.keys("Space")
    editor.wait_until(lambda: editor.player.position_s > 0.3)
    return editor


def test_space_plays_from_the_click_and_pauses_where_it_is(make_editor):
    editor = make_editor(tools=[])
    editor.open_samples(noise(60), RATE)
    editor.drag((20, 60))
    clicked_s = editor.player.position_s

    editor.keys("Space")
    editor.wait_until(lambda: editor.player.position_s > 20.5)
    editor.keys("Space")
    paused_s = editor.player.position_s
    editor.wait(0.3)

    assert clicked_s == pytest.approx(20, abs=0.1)
    assert offset_of(editor.card.played()[200:700], noise(60)) == round(clicked_s * RATE) + 200
    assert editor.player.position_s == paused_s and not editor.player.is_playing


def test_a_loop_goes_round_the_selection(playing):
    playing.drag((30, 60), (30.5, 60))
    playing.keys("L")
    start = round(playing.document.selection[0] * RATE)
    inside = noise(60)[start + 1000 : start + 1200]

    playing.wait_until(lambda: (playing.card.played() == inside[0]).all(axis=1).sum() >= 3)

    assert 30 <= playing.player.position_s + 0.05 <= 30.6


def test_playing_stops_by_itself_at_the_end(playing):
    playing.player.seek(59.7)

    playing.wait_until(lambda: not playing.player.is_playing)

    assert playing.player.position_s == 60 and offset_of(noise(60)[-2000:], playing.card.played()) is not None


def test_the_output_can_be_changed_while_playing_and_is_remembered_by_name(playing, make_editor):
    menus = playing.window.menus
    menus.by_title["&Play"].aboutToShow.emit()
    playing.settle()
    menus.outputs.aboutToShow.emit()
    before_s = playing.player.position_s

    next(entry for entry in menus.outputs.actions() if entry.text() == "Speakers").trigger()
    playing.wait_until(lambda: len(playing.card.opened) == 2 and playing.player.position_s > before_s + 0.3)

    assert playing.card.opened == ["", "Speakers"]
    assert make_editor(tools=[]).player.device == "Speakers"


def test_a_device_that_disappears_stops_playback_and_loses_nothing(playing):
    playing.document.commit("Amount", playing.document.edits.with_room(band_strengths=(0.5, 1, 1, 1)))

    playing.card.is_unplugged = True
    playing.wait_until(lambda: not playing.player.is_playing)

    assert "device has gone" in playing.window.banner.text.text() and playing.window.banner.isVisible()
    assert playing.document.edits.room.band_strengths[0] == 0.5


def test_holding_the_key_plays_the_original_as_loud_as_the_edit(make_editor):
    from PySide6.QtCore import Qt
    from PySide6.QtTest import QTest

    from engine.room.edits import MadeRoom

    editor, original = make_editor(tools=[]), noise(4) * np.abs(tone(2, 4)) * 3
    editor.open_samples(original, RATE)
    editor.document.commit("Room", editor.document.edits.with_room(made_room=MadeRoom(1.0)))
    edited = editor.heard()
    editor.wait(0.6)
    editor.settle()

    QTest.keyPress(editor.focus(), Qt.Key.Key_O)
    held = editor.heard()
    QTest.keyRelease(editor.focus(), Qt.Key.Key_O)

    np.testing.assert_allclose(held, original * held.max() / original.max(), atol=1e-6)
    assert abs(level_db(held, edited)) < 1 < level_db(edited, original)
    np.testing.assert_array_equal(editor.heard(), edited)
