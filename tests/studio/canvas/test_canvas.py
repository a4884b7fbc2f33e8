import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import qGray

from studio.monitoring import Monitor
from tests.sounds import RATE, tone

KEY = Qt.KeyboardModifier


@pytest.fixture
def editor(make_editor):
    """A4 for ten seconds, and then E3."""
    editor = make_editor(tools=[])
    editor.open_samples(np.concatenate([tone(440, 10), tone(164.81, 10)]), RATE)
    return editor


def brightest_pitch(editor, time_s):
    editor.wait_until(lambda: editor.bench.jobs.is_idle and editor.canvas.spectrogram.is_complete)
    picture, x = editor.canvas.roll.grab().toImage(), round(editor.view.x(time_s))
    shades = np.array([qGray(picture.pixel(x, y)) for y in range(picture.height())])
    return editor.view.pitch_at(np.flatnonzero(shades >= shades.max() - 12).mean() + 0.5)


def test_a_tone_is_drawn_at_its_key_at_every_zoom(editor):
    assert [brightest_pitch(editor, time_s) for time_s in (5, 15)] == pytest.approx([69, 52], abs=0.3)

    editor.wheel(editor.canvas.roll, editor.point(10, 60), 12, KEY.ControlModifier)
    editor.wheel(editor.canvas.roll, editor.point(10, 60), 4, KEY.AltModifier)

    assert editor.view.span_s < 2 and editor.view.highest - editor.view.lowest < 30
    assert [brightest_pitch(editor, time_s) for time_s in (9.7, 10.3)] == pytest.approx([69, 52], abs=0.15)


def test_the_picture_shows_what_is_heard(editor):
    from engine.audio.audio import Audio

    editor.bench.monitoring.listen(Monitor("another tone", lambda song, sound: Audio.of(tone(880, 20), RATE)))

    assert brightest_pitch(editor, 5) == pytest.approx(81, abs=0.3)


def test_the_wheel_zooms_at_the_pointer_and_scrolls(editor):
    view, point = editor.view, editor.point(15, 70)

    editor.wheel(editor.canvas.roll, point, 5, KEY.ControlModifier)
    assert view.time_at(point.x()) == pytest.approx(15) and view.span_s < 7
    editor.wheel(editor.canvas.roll, point, 1, KEY.ShiftModifier)
    editor.wheel(editor.canvas.roll, point, 1)
    assert view.time_at(point.x()) < 15 and view.pitch_at(point.y()) > 70


def test_the_keyboard_zooms_and_scrolls_both_axes(editor):
    view, lowest = editor.view, editor.view.lowest

    editor.keys("Ctrl+=", "Ctrl+=", "Shift+PgDown", "Alt+=", "PgUp")
    assert view.span_s < 8 and view.start_s > 0 and view.lowest > lowest + 15
    editor.keys("F")
    assert (view.start_s, view.end_s, view.lowest) == (0, 20, lowest)


def test_a_selection_is_dragged_stretched_framed_and_given_up(editor):
    editor.drag((8, 60), (4, 60))
    editor.drag((8, 60), (12, 60))
    assert editor.document.selection == pytest.approx((4, 12), abs=0.05)

    editor.drag((15, 60), (18, 60), release=False)
    editor.keys("Esc", "Ctrl+E")
    assert (editor.view.start_s, editor.view.end_s) == pytest.approx((3.6, 12.4), abs=0.1)
    editor.keys("Esc")
    assert editor.document.selection is None


def test_the_overview_scrolls_zooms_and_seeks(editor):
    overview, view = editor.canvas.overview, editor.view

    def at(time_s):
        return QPointF(time_s / 20 * overview.width(), 10)

    editor.drag_pixels(overview, at(19.98), at(5))
    editor.drag_pixels(overview, at(2), at(12))
    assert (view.start_s, view.end_s) == pytest.approx((10, 15), abs=0.1)
    editor.drag_pixels(overview, at(3))
    assert view.start_s < editor.player.position_s == pytest.approx(3, abs=0.1)
