"""What the Room tool shows, and its controls for noise and other rooms."""

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QAbstractButton, QSlider

import secco
from tests.ensemble import RATE, stems
from tests.measuring import level_db
from tests.sounds import noise, tone


def point_at(editor, time_s, pitch):
    editor.wait_until(lambda: editor.canvas.spectrogram.is_complete)
    editor.mouse(QEvent.Type.MouseMove, editor.canvas.roll, editor.point(time_s, pitch), is_down=False)
    return editor.window.status.readout.text()


def choose(editor, title):
    view_menu = editor.window.menus.by_title["Vie&w"]
    menu = next(each.menu() for each in view_menu.actions() if each.text() == "&Spectrogram")
    next(each for each in menu.actions() if each.text() == title).trigger()


@pytest.mark.parametrize(("rate", "top"), [(16000, "8 kHz"), (96000, "48 kHz")])
def test_the_axis_is_in_hertz_up_to_the_nyquist_frequency_in_this_tool_alone(editor, rate, top):
    editor.open_samples(tone(0.4 * rate, 2, rate), rate)
    editor.tool("Room")
    axis = editor.canvas.frequency_axis

    assert axis.isVisible() and axis.marks()[top] == 0 and "1 kHz" in axis.marks()
    assert int(point_at(editor, 1, 69 + 12 * np.log2(0.4 * rate / 440)).split()[-2].replace("−", "-")) > -16

    editor.tool("Score")
    assert editor.canvas.keyboard.isVisible() and not axis.isVisible() and editor.view.highest == 100


def test_the_status_bar_gives_what_is_under_the_pointer_at_the_chosen_resolution(make_editor):
    editor = make_editor()
    editor.open_samples(tone(440, 4), 16000)
    editor.tool("Score")

    def level_beside():
        return int(point_at(editor, 2, 70).split()[-2].replace("−", "-"))

    assert point_at(editor, 2.001, 69).split() in (
        ["0:02.00", "440", "Hz", "(A4)", f"−{n}", "dB"] for n in (13, 14, 15)
    )
    usual = level_beside()
    choose(editor, "Sharpest in time")
    assert level_beside() > usual + 10
    assert make_editor().canvas.spectrogram.style.window_scale == 0.25


def test_a_wider_range_shows_quiet_sound_and_the_amount_tints_nothing(editor):
    editor.open_samples(tone(440, 4) + noise(4, channels=1) / 1000, 16000)
    editor.tool("Room")

    def colour():
        point_at(editor, 2, 52)
        return editor.canvas.roll.grab().toImage().pixelColor(editor.point(2, 52).toPoint())

    dark = colour()
    editor.document.commit("More", editor.document.edits.with_room(amount=-1.0, band_strengths=(0.0,) * 4))
    assert colour() == dark
    choose(editor, "Range of 100 dB")
    assert colour().lightness() > dark.lightness() + 5


def test_the_decay_is_shown_before_and_after(editor):
    editor.open_samples(stems(2, t60_s=1.2).sum(axis=0), RATE)
    plot = editor.tool("Room").panel.curves
    editor.wait_until(lambda: plot.curves)
    np.testing.assert_array_equal(*plot.curves[1:])

    editor.document.commit("Dry", editor.document.edits.with_room(amount=1.0, treat_as_reverberant=True))
    editor.wait_until(lambda: (plot.curves[1] != plot.curves[2]).any())

    time_s, before, after = plot.curves
    assert before[-1] < -20 and np.mean((before - after)[time_s > 0.2]) > 4


def test_noise_is_learned_from_a_selection_and_lowered_by_the_slider(editor):
    hiss = noise(5) / 30
    editor.open_samples(hiss + np.pad(tone(440, 3, channels=2), ((32000, 0), (0, 0))), 16000)
    editor.tool("Room")
    editor.drag((0.2, 110), (1.5, 110))

    editor.press(editor.control("Learn the noise", QAbstractButton))
    some = level_db(editor.heard()[:30000], hiss[:30000])
    editor.slide(editor.control("Noise and hum", QSlider), 1)

    assert editor.document.edits.room.noise_span_s == pytest.approx((0.2, 1.5), abs=0.02)
    assert -17 < some < -11 and level_db(editor.heard()[:30000], hiss[:30000]) < -20
    assert level_db(editor.heard()[40000:], tone(440, 2.5, channels=2)) == pytest.approx(0, abs=0.2)


def test_an_impulse_response_is_heard_and_stays_with_the_project(editor, tmp_path):
    soundfile.write(tmp_path / "echo.wav", np.r_[1.0, np.zeros(7999), 0.5, np.zeros(99)], 16000, "FLOAT")
    editor.open_samples(np.pad(tone(440, 0.2), ((0, 32000), (0, 0))), 16000)
    panel = editor.tool("Room").panel
    editor.files += [tmp_path / "echo.wav", tmp_path / "song.secco"]

    editor.press(editor.control("Response…", QAbstractButton))
    heard = editor.heard()
    editor.keys("Ctrl+S")
    editor.settle()
    (tmp_path / "echo.wav").unlink()

    np.testing.assert_allclose(heard[8000:11200], 0.3 * tone(440, 0.2), atol=1e-3)
    np.testing.assert_array_equal(secco.render(tmp_path / "song.secco").read(), heard)
    assert "echo.wav" in panel.response.text()
