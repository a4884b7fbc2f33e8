import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDoubleSpinBox, QSlider
from scipy import signal

from studio.room.amount import x_of
from tests.measuring import level_db
from tests.studio.driving import LEFT
from tests.studio.room.halls import RATE, T60_S, in_hall, syllables, tails_db

RECORDED = in_hall(syllables())
DRY, AS_RECORDED, MORE_ROOM = 1.0, 0.0, -1.0


def slide_to(editor, amount, **options):
    slider = editor.control("Amount", QSlider)
    points = (QPointF(x_of(slider, each), slider.height() / 2) for each in (slider.value() / 100, amount))
    editor.drag_pixels(slider, *points, **options)


def set_number(editor, name, value):
    editor.type_number(editor.control(name, QDoubleSpinBox), value)


def on_curve(editor, time_s, amount):
    return QPointF(editor.view.x(time_s), editor.room.layer.y(amount))


def test_the_amount_runs_from_more_room_through_as_recorded_to_dry(hall):
    np.testing.assert_array_equal(hall.heard(), RECORDED)

    slide_to(hall, DRY)
    assert hall.document.edits.room.amount == 1
    assert tails_db(hall.heard(), RECORDED) < -5
    np.testing.assert_array_equal(hall.export(), hall.heard())

    slide_to(hall, MORE_ROOM)
    assert tails_db(hall.heard(), RECORDED) > 3

    slide_to(hall, AS_RECORDED + 0.02)
    np.testing.assert_array_equal(hall.heard(), RECORDED)
    assert hall.document.history.count() == 3


def test_the_amount_is_heard_during_the_drag_while_the_song_plays(hall):
    hall.keys("L", "Space")
    hall.wait_until(lambda: hall.card.blocks)

    slide_to(hall, DRY, release=False)

    dried = hall.heard()
    windows = np.lib.stride_tricks.sliding_window_view(dried[:, 0], 16)
    assert tails_db(dried, RECORDED) < -5
    hall.wait_until(lambda: (last := hall.card.blocks[-1][:16, 0]).any() and (windows == last).all(axis=1).any())
    assert hall.player.is_playing and hall.document.history.count() == 0


def test_only_in_the_selection_treats_that_passage_and_no_other_sample(hall):
    assert not hall.control("Only in the selection").isEnabled()
    hall.drag((1.8, 45), (4.2, 45))

    hall.press(hall.control("Only in the selection"))

    heard, (start, stop) = hall.heard(), (round(time_s * RATE) for time_s in hall.document.selection)
    assert tails_db(heard, RECORDED, 2, 4) < -5
    np.testing.assert_array_equal(heard[:start], RECORDED[:start])
    np.testing.assert_array_equal(heard[stop + 1 :], RECORDED[stop + 1 :])

    hall.keys("Esc")
    for amount in (AS_RECORDED, MORE_ROOM):  # the passage survives a stop at 0
        slide_to(hall, amount)
    assert tails_db(hall.heard(), RECORDED, 2, 4) > 3
    np.testing.assert_array_equal(hall.heard()[:start], RECORDED[:start])

    hall.press(hall.control("Remove the curve"))
    assert tails_db(hall.heard(), RECORDED, 4.5, 6) > 3


def test_points_are_added_dragged_and_removed_with_the_mouse(hall):
    roll = hall.canvas.roll
    hall.double_click(roll, on_curve(hall, 3, 0))
    hall.drag_pixels(roll, on_curve(hall, 4, 0), on_curve(hall, 3.3, 1))
    hall.drag_pixels(roll, on_curve(hall, 6, 0), on_curve(hall, 5, 1), held=Qt.KeyboardModifier.ShiftModifier)

    np.testing.assert_allclose(hall.document.edits.room.curve, [(0, 0), (3, 0), (3.3, 1), (6, 1)], atol=0.01)
    np.testing.assert_array_equal(hall.heard()[: 3 * RATE - 99], RECORDED[: 3 * RATE - 99])
    assert tails_db(hall.heard(), RECORDED, 3.3) < -5

    hall.drag_pixels(roll, on_curve(hall, 3, 0), on_curve(hall, 1, -1), release=False)
    hall.keys("Esc")
    assert hall.document.history.count() == 3 and not hall.document.is_previewing

    hall.double_click(roll, on_curve(hall, 3, 0))
    assert tails_db(hall.heard(), RECORDED, 1.8, 3) < -2
    hall.keys(*["Ctrl+Z"] * 4)
    np.testing.assert_array_equal(hall.heard(), RECORDED)


def test_the_context_menu_adds_and_removes_a_point(hall):
    for text, count in (("Add a point here", 3), ("Remove this point", 2)):
        place = on_curve(hall, 2, 1).toPoint()
        QApplication.sendEvent(hall.canvas.roll, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, place, place))
        menu = QApplication.activePopupWidget()
        assert menu.actions()[0].text() == text
        QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(menu.actions()[0]).center())
        assert len(hall.document.edits.room.curve) == count


def test_the_amount_and_its_curve_are_set_from_the_keyboard(hall):
    hall.keys("D", "Down", "Down")
    assert hall.document.edits.room.amount == 0.8

    hall.keys(*["Right"] * 5, "P", *["Right"] * 5, "Shift+Down", "Shift+Down")
    np.testing.assert_allclose(hall.document.edits.room.curve, [(0, 0.8), (1.5, 0.8), (3, 0.6), (6, 0.8)])

    hall.keys("Shift+N", "Del")
    np.testing.assert_allclose(hall.document.edits.room.curve, [(0, 0.8), (3, 0.6), (6, 0.8)])


def test_the_three_ways_of_listening_are_about_as_loud_and_change_no_edit(hall):
    hall.keys("D")
    result = hall.heard()

    for name, expected in (("Original", RECORDED), ("Reverb alone", RECORDED - result)):
        hall.press(hall.control(name))
        hall.wait_until(lambda: abs(level_db(hall.heard(), result)) < 1.2, patience_s=60)
        assert np.corrcoef(hall.heard()[:, 0], expected[:, 0])[0, 1] > 0.9999
        assert hall.control(name).isChecked() and not hall.control("Result").isChecked()

    hall.keys("1")
    np.testing.assert_array_equal(hall.heard(), result)
    assert hall.document.history.count() == 1

    hall.keys("Ctrl+Z", "3")  # with nothing taken out, it is the reverb that was found
    assert np.corrcoef(hall.heard()[:, 0], (RECORDED - result)[:, 0])[0, 1] > 0.9999


def test_a_band_at_zero_keeps_its_room(hall):
    def high_tails_db():
        treble = signal.butter(8, 2500, "high", fs=RATE, output="sos")
        return tails_db(*(signal.sosfiltfilt(treble, sound, axis=0) for sound in (hall.heard(), RECORDED)))

    hall.keys("D")
    assert high_tails_db() < -4

    set_number(hall, "High middle", 0)
    set_number(hall, "High", 0)
    assert high_tails_db() == pytest.approx(0, abs=0.1)
    assert tails_db(hall.heard(), RECORDED) < -3


def test_the_tail_is_shown_set_and_plotted_in_seconds(hall):
    hall.keys("D")
    usual, field = hall.heard(), hall.control("Tail length", QDoubleSpinBox)
    measured_s = field.value()
    assert measured_s == pytest.approx(T60_S, rel=0.4)

    set_number(hall, "Tail length", 0.35)
    assert field.value() == 0.35
    assert tails_db(hall.heard(), usual) > 1
    plot = hall.control("Decay time by frequency")
    hall.wait_until(lambda: plot.is_drawn)
    measured, chosen = (np.median(line.yData) for line in plot.widget.listDataItems())
    assert (measured, chosen) == pytest.approx((measured_s, 0.35), abs=0.006)

    hall.double_click(hall.control("Tail length", QSlider), QPointF(60, 9))
    np.testing.assert_array_equal(hall.heard(), usual)

    set_number(hall, "Smoothing", 300)
    assert -40 < level_db(hall.heard() - usual, usual) < -6


def test_learning_from_a_selection_finds_the_room_of_that_passage(open_room):
    editor = open_room(np.concatenate([syllables(), RECORDED]))
    assert not editor.room.panel.notice.isVisible()  # a dry announcement does not hide the room

    editor.drag((7, 45), (7.5, 45))
    editor.press(editor.control("Learn from selection"))
    assert "at least 1 second" in editor.window.status.text.text()

    editor.drag((6.2, 45), (11.9, 45))
    editor.press(editor.control("Learn from selection"))
    editor.keys("D")
    assert tails_db(editor.heard()[len(RECORDED) :], RECORDED) < -5
    assert not editor.room.panel.notice.isVisible()

    editor.drag((0.5, 45), (5, 45))
    editor.press(editor.control("Learn from selection"))
    editor.settle()
    assert editor.room.panel.notice.isVisible()

    editor.press(editor.control("Learn from all"))
    editor.settle()
    assert not editor.room.panel.notice.isVisible()


def test_a_dry_recording_is_left_alone_says_so_and_offers_two_ways_on(open_room):
    dry = syllables()
    editor = open_room(dry)
    editor.keys("D")
    assert level_db(editor.heard() - dry, dry) < -40
    assert "reads as dry" in editor.room.panel.advice.text()

    editor.press(editor.control("Treat as reverberant"))
    assert editor.document.edits.room.treat_as_reverberant and (editor.heard() != dry).any()
    editor.keys("Ctrl+Z")
    assert not editor.control("Treat as reverberant").isChecked()

    editor.press(editor.control("Add a synthetic room"))
    assert editor.room.panel.made_room.body.isVisible()
    quiet = editor.heard()
    assert tails_db(quiet, RECORDED) > -15
    set_number(editor, "Room level", 60)
    assert tails_db(editor.heard(), quiet) == pytest.approx(6, abs=0.1)


def test_another_method_is_heard_and_turns_off_what_it_lacks(hall):
    hall.keys("D")
    automatic, method = hall.heard(), hall.control("Method")

    method.setFocus()
    hall.keys("End", "Up")

    assert hall.document.edits.room.method == "lebart"
    assert tails_db(hall.heard(), RECORDED) < -2 and level_db(hall.heard() - automatic, automatic) > -30
    assert not hall.control("Tail length", QSlider).isEnabled()


@pytest.mark.parametrize("frames", [10, 2 * RATE])
def test_silence_has_no_room_to_learn(open_room, frames):
    editor = open_room(np.zeros((frames, 2), np.float32))
    editor.keys("D", "P", "Ctrl+A", "S", "3")

    assert "too quiet or too short" in editor.room.panel.measurement.text()
    assert not editor.heard().any() and not editor.warnings
