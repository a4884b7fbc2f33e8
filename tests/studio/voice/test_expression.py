import numpy as np
import pytest
from PySide6.QtCore import QPointF

from tests.measuring import power_near
from tests.studio.voice.singer import (
    DRIFT_CENTS,
    OWN_VIBRATO_CENTS,
    RATE,
    SHIFT,
    during,
    hertz,
    level_path_db,
    pitch_in,
    pitch_path,
    swing,
)


def vibrato(singer, start_s, end_s, about):
    return swing(100 * pitch_path(singer.heard(), about), start_s, end_s)


def push(singer, index, pixels_up):
    editor = singer.editor
    point = editor.point(*singer.place(index))
    editor.drag_pixels(editor.canvas.roll, point, point - QPointF(0, pixels_up))


def test_a_vibrato_is_drawn_and_shaped_by_its_handles(singer):
    singer.press("Vibrato pointer")
    singer.drag((0.7, 57), (1.48, 57))
    assert vibrato(singer, 0.9, 1.38, 57) == pytest.approx((5.5, 50), rel=0.08)
    assert np.ptp(during(pitch_path(singer.heard(), 57), 0.42, 0.66)) < 0.06

    singer.pull("vibrato", "start_position", seconds=-0.3)
    singer.pull("vibrato", "depth_cents", semitones=0.4)
    singer.pull("vibrato", "rate_hz", seconds=-0.54 * (1 - 5.5 / 7))
    singer.pull("vibrato", "fade_in", seconds=-0.15)
    assert vibrato(singer, 0.5, 1.35, 57) == pytest.approx((7, 90), rel=0.08)
    assert singer.field("Vibrato depth").value() == pytest.approx(90, abs=2)

    singer.pull("vibrato", "end_position", seconds=-0.2)
    singer.pull("vibrato", "fade_out", seconds=-0.5)
    cents = 100 * (pitch_path(singer.heard(), 57) - 57)
    early, late, after = (np.abs(during(cents, *span)).max() for span in ((0.5, 0.7), (1.1, 1.25), (1.32, 1.42)))
    assert early > 80 and 10 < late < 35 and after < 5
    shaped = ("start", "depth", "rate", "fade in", "end", "fade out")
    assert singer.steps == ["Vibrato", *(f"Vibrato {name}" for name in shaped)]


def test_a_vibrato_is_typed_for_many_notes_and_moves_with_them(singer):
    singer.keys("Ctrl+Right", "Ctrl+Shift+Right", "V")
    singer.type("Vibrato rate", 4.5)
    singer.type("Vibrato depth", 80)
    singer.type("Vibrato start", 0)
    singer.keys("Up")
    for start_s, end_s, about in ((0.6, 1.3, 58), (1.75, 2.35, 61)):
        assert vibrato(singer, start_s, end_s, about) == pytest.approx((4.5, 80), rel=0.08)
        assert pitch_in(singer.heard(), start_s, start_s + 2 / 4.5, about) == pytest.approx(about, abs=0.1)
    singer.keys("V")
    assert vibrato(singer, 0.6, 1.3, 58)[1] < 3


def test_the_singer_s_own_vibrato_and_drift_are_scaled_apart(singer):
    def drift_cents():
        heard = singer.heard()
        return 100 * (pitch_in(heard, 5.02, 5.08, 59) - pitch_in(heard, 4.72, 4.78, 59)) * 2

    singer.keys("Ctrl+A", "6")
    push(singer, 2, -120)  # further than flat, where it stops
    assert vibrato(singer, 3.0, 3.7, 62)[1] < 0.15 * OWN_VIBRATO_CENTS
    assert drift_cents() > 0.7 * DRIFT_CENTS
    singer.keys("Ctrl+Z", "7")
    push(singer, 3, -80)
    assert vibrato(singer, 3.0, 3.7, 62)[1] == pytest.approx(OWN_VIBRATO_CENTS, rel=0.15)
    assert abs(drift_cents()) < 0.3 * DRIFT_CENTS
    assert singer.steps == ["Drift"]
    singer.keys("W", "W")
    assert vibrato(singer, 3.0, 3.7, 62)[1] == pytest.approx(OWN_VIBRATO_CENTS / 2, rel=0.2)


def test_a_glissando_is_dragged_from_note_to_note_and_shaped(singer):
    def path_at(*times_s):
        path = pitch_path(singer.heard(), 58.5, 70)
        return [during(path, time_s - 0.005, time_s + 0.005).mean() for time_s in times_s]

    def half_cosine(*shares):
        return pytest.approx([57 + 3 * np.sin(np.pi / 2 * share) ** 2 for share in shares], abs=0.2)

    singer.keys("3")
    singer.drag(singer.place(2), singer.place(3), release=False)  # over a long rest
    assert "too long" in singer.editor.canvas.roll.gesture.readout
    np.testing.assert_array_equal(singer.heard(), singer.original)
    singer.keys("Esc")
    singer.drag((1.2, 57), (1.8, 60))
    assert path_at(1.1, 1.35, 1.42, 1.58, 1.65, 1.9) == half_cosine(0, 0.25, 0.367, 0.633, 0.75, 1)
    singer.pull("glide", "length_s", seconds=0.2, which=1)
    assert path_at(1.0, 1.25, 1.75, 2.0) == half_cosine(0, 0.25, 0.75, 1)
    singer.pull("glide", "curve", semitones=-0.8)
    assert np.mean(path_at(1.44, 1.56)) == pytest.approx(57.75, abs=0.2)
    assert singer.steps == ["Glissando", "Glissando length", "Glissando curve"]

    singer.keys("G")
    np.testing.assert_array_equal(singer.heard(), singer.original)
    singer.keys("G")
    singer.type("Glissando length", 800)
    assert path_at(1.3, 1.7) == half_cosine(0.25, 0.75)


def test_the_key_says_why_a_note_before_a_long_rest_takes_no_glissando(singer, qtbot):
    singer.click(2)

    with qtbot.waitSignal(singer.editor.bench.messages.told, check_params_cb=lambda text: "half a second" in text):
        singer.keys("G")

    assert singer.steps == []


def test_a_scoop_and_a_fall_are_dragged_off_a_note_s_ends(singer):
    def below(time_s, pitch):
        return pitch - during(pitch_path(singer.heard(), pitch - 1, 70), time_s - 0.005, time_s + 0.005).mean()

    singer.keys("3")
    singer.drag((0.7, 57), (0.2, 54))
    assert [below(0.4, 57), below(0.5, 57), below(0.8, 57)] == pytest.approx([3 * 0.75**2, 3 * 0.5**2, 0], abs=0.2)
    singer.pull("scoop", "cents", semitones=1)
    singer.pull("scoop", "length_s", seconds=0.2)
    singer.pull("scoop", "curve", semitones=-0.5)
    assert below(0.6, 57) == pytest.approx(1, abs=0.15)
    singer.drag((2.1, 60), (2.53, 56))
    assert [below(2.0, 60), below(2.3, 60), below(2.4, 60)] == pytest.approx([0, 1, 2.25], abs=0.3)
    assert singer.steps == ["Scoop", "Scoop depth", "Scoop length", "Scoop curve", "Fall"]
    singer.keys(".", ".")
    singer.type("Fall depth", 200)
    assert below(2.42, 60) == pytest.approx(-2 * 0.6**2, abs=0.25)


def test_a_tremolo_is_drawn_and_deepened(singer):
    def tremolo():
        return swing(level_path_db(singer.heard(), 57), 0.65, 1.3)

    singer.keys("4")
    singer.drag((0.35, 57), (1.48, 57))
    assert tremolo() == pytest.approx((5.5, 3), rel=0.1)
    singer.pull("tremolo", "depth_db", semitones=-9 / singer.editor.view.pixels_per_semitone)
    assert tremolo() == pytest.approx((5.5, 6), rel=0.1)
    assert vibrato(singer, 0.65, 1.3, 57)[1] < 3
    assert singer.steps == ["Tremolo", "Tremolo depth"]
    singer.keys("T")
    np.testing.assert_array_equal(singer.heard(), singer.original)


def test_level_changes_the_voice_and_not_the_backing(singer):
    def change_db(frequency_hz):
        now, before = (
            power_near(during(each, 0.5, 1.3), RATE, frequency_hz) for each in (singer.heard(), singer.original)
        )
        return 10 * np.log10(now / before)

    singer.keys("8")
    push(singer, 0, -60)
    assert [change_db(220), change_db(65), change_db(1865)] == pytest.approx([-6, 0, 0], abs=0.7)
    assert singer.steps == ["Level"]
    singer.keys("Ctrl+Up", "Ctrl+Up")
    assert change_db(220) == pytest.approx(-4, abs=0.5)


def test_formant_changes_the_colour_and_not_the_pitch(singer):
    def brightness_db(samples):  # the voice has nothing above its 16th harmonic, so a lower envelope loses the top
        top, bottom = (power_near(during(samples, 0.5, 1.3), RATE, hertz(57) * np.array(k)) for k in ([14, 15], [2, 3]))
        return 10 * np.log10(top / bottom)

    singer.keys("9")
    push(singer, 0, -100)
    assert singer.field("Formant").value() == -500 and singer.steps == ["Formant"]
    assert brightness_db(singer.heard()) < brightness_db(singer.original) - 6
    assert pitch_in(singer.heard(), 0.5, 1.3, 57) == pytest.approx(57, abs=0.03)
    singer.keys(*["Ctrl+Shift+Up"] * 10)
    np.testing.assert_array_equal(singer.heard(), singer.original)


def test_the_pencil_is_followed_and_the_eraser_takes_it_back(singer):
    def pitches(*times_s):
        path = pitch_path(singer.heard(), 58, 60)
        return [during(path, time_s - 0.005, time_s + 0.005).mean() for time_s in times_s]

    singer.keys("5")
    singer.drag((0.5, 57), (0.8, 59), (1.1, 59), (1.4, 57))
    assert pitches(0.4, 0.65, 0.95, 1.25) == pytest.approx([57, 58, 59, 58], abs=0.1)
    singer.keys("0")
    singer.drag((1.0, 63), (1.45, 63))
    assert pitches(0.65, 0.9, 1.1, 1.25) == pytest.approx([58, 59, 57, 57], abs=0.1)
    singer.click(0)
    np.testing.assert_array_equal(singer.heard(), singer.original)
    assert singer.steps == ["Pencil", "Eraser", "Eraser"]

    singer.keys("5")
    singer.drag((0.5, 57), (0.7, 63), (1.3, 59), held=SHIFT)
    assert pitches(0.7, 0.9) == pytest.approx([57.5, 58], abs=0.1)
    singer.keys("Ctrl+Z", "1")
    singer.select(0.6, 1.4)
    singer.type("Line from", "B3", page="Line")
    singer.type("Line to", "A3")
    singer.press("Draw")
    assert pitches(0.45, 0.8, 1.2) == pytest.approx([57, 58.5, 57.5], abs=0.1)
    singer.keys("Backspace")
    np.testing.assert_array_equal(singer.heard(), singer.original)


def test_a_preset_is_copied_from_one_note_and_pasted_on_another(singer):
    singer.lift(1, 2)
    singer.click(0)
    singer.menu("Opera")
    singer.keys("Ctrl+C")
    singer.click(1)
    singer.keys("Ctrl+V")
    for start_s, end_s, about in ((0.7, 1.35, 57), (1.85, 2.35, 62)):
        assert vibrato(singer, start_s, end_s, about) == pytest.approx((6, 90), rel=0.08)
    assert pitch_in(singer.heard(), 1.85, 2.35, 62) == pytest.approx(62, abs=0.12)
    assert singer.steps == ["Retune", "Opera", "Paste expression"]
