import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt

from studio.canvas.ruler import HEIGHT
from tests.studio.score.pieces import BEAT_S, duet, performance, played_s


def found_s(editor, beat, passage=0):
    return float(editor.document.song.alignment.passages[passage].played_at(beat * BEAT_S))


def pins(editor):
    editor.settle()
    return np.array([(pin.score_s / BEAT_S, pin.audio_s) for pin in editor.document.song.alignment.pins])


def drag_note(editor, beat, to_s, *, passage=0, **options):
    notes = duet().notes
    pitch = notes.midi_pitch[notes.part == 0][beat]
    editor.drag((found_s(editor, beat, passage), pitch), (to_s, pitch), **options)


def in_strip(editor, time_s):
    return QPointF(editor.view.x(time_s), HEIGHT + 8)


def test_dragging_an_onset_pins_it_there_and_can_be_undone(lined_up):
    found, to_s = lined_up.document.song.alignment, played_s(9) + 0.2

    drag_note(lined_up, 9, to_s)

    np.testing.assert_allclose(pins(lined_up), [(9, to_s)], atol=1e-3)
    assert found_s(lined_up, 9) == pytest.approx(to_s)
    assert found_s(lined_up, 16) == pytest.approx(played_s(16), abs=0.06)
    assert "Bar 3, beat 2" in lined_up.score.panel.pins.item(0).text()

    lined_up.keys("Ctrl+Z")
    lined_up.settle()
    assert lined_up.document.song.alignment == found and not lined_up.score.panel.pins.count()


def test_a_bar_line_is_dragged_in_the_ruler_and_a_double_click_removes_its_pin(lined_up):
    found, ruler, to_s = lined_up.document.song.alignment, lined_up.canvas.ruler, played_s(12) - 0.25

    lined_up.drag_pixels(ruler, in_strip(lined_up, found_s(lined_up, 12)), in_strip(lined_up, to_s))
    np.testing.assert_allclose(pins(lined_up), [(12, to_s)], atol=1e-3)

    lined_up.double_click(ruler, in_strip(lined_up, to_s))
    assert not len(pins(lined_up)) and lined_up.document.song.alignment == found
    assert lined_up.document.edits.score.alignment is None


def test_quick_pins_are_all_kept_and_never_cross(lined_up):
    drag_note(lined_up, 5, played_s(5) + 0.1)
    drag_note(lined_up, 18, played_s(18) + 0.1)
    assert len(pins(lined_up)) == 2

    drag_note(lined_up, 6, played_s(2))

    (first, second, _) = pins(lined_up)
    assert second[0] == 6 and 0 < second[1] - first[1] < 0.05 and not lined_up.warnings

    lined_up.keys("Del")
    assert pins(lined_up)[:, 0].tolist() == [5, 18]
    assert found_s(lined_up, 6) == pytest.approx(played_s(6), abs=0.06)
    lined_up.press(lined_up.control("Remove all pins"))
    assert not len(pins(lined_up))


def test_what_is_done_while_a_pin_is_realigned_is_kept(lined_up):
    lined_up.keys("B", "B", "P")
    assert len(pins(lined_up)) == 1

    lined_up.keys("B", "B")
    lined_up.score.pinning.pin_here.trigger()  # with no turn of the event loop, so that the job is still running
    lined_up.document.history.undo()
    lined_up.document.commit("Smoothing", lined_up.document.committed.with_room(smoothing_s=0.2))

    assert pins(lined_up)[:, 0].tolist() == [12]
    assert lined_up.document.edits.room.smoothing_s == 0.2


def test_escape_a_click_and_shift_set_no_pin(lined_up):
    drag_note(lined_up, 9, played_s(10), release=False)
    lined_up.keys("Esc")
    drag_note(lined_up, 9, found_s(lined_up, 9))
    assert lined_up.player.position_s == found_s(lined_up, 9)
    drag_note(lined_up, 9, played_s(11), held=Qt.KeyboardModifier.ShiftModifier)

    assert not len(pins(lined_up))
    assert lined_up.document.selection == pytest.approx((played_s(9), played_s(11)), abs=0.06)


def test_pins_are_set_nudged_and_removed_from_the_keyboard(lined_up):
    start_s = found_s(lined_up, 5)
    lined_up.keys("B", "B", ".", *["Shift+Right"] * 6, "Shift+Left")
    np.testing.assert_allclose(pins(lined_up), [(5, start_s + 0.05)])

    lined_up.keys("B", "B", "Right", "P")
    np.testing.assert_allclose(pins(lined_up)[1], (12, lined_up.player.position_s))

    lined_up.keys("Shift+K", "Del")
    assert pins(lined_up)[:, 0].tolist() == [12]


def test_a_pin_in_a_repeat_moves_only_the_playing_that_was_dragged(open_duet):
    editor = open_duet(performance(bars=(0, 1, 2, 3, 0, 1, 2, 3, 4, 5)))
    first_s, to_s = found_s(editor, 9), played_s(16 + 9) + 0.2

    drag_note(editor, 9, to_s, passage=1)

    editor.settle()
    assert (found_s(editor, 9), found_s(editor, 9, 1)) == pytest.approx((first_s, to_s))
