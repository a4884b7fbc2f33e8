import numpy as np
import pytest
import soundfile
from PySide6.QtWidgets import QSlider

from tests.measuring import cents_between, mono, power_near, strongest_hz
from tests.studio.voice.singer import ALT, CONTROL, NOTES, RATE, SHIFT, Singer, during, hertz, pitch_in


def test_the_notes_are_found_and_framed(found_singer):
    singer = found_singer
    found = [(note.start_s, note.end_s, note.midi_pitch) for note in singer.melody.notes]
    np.testing.assert_allclose(found, NOTES, atol=0.15)
    view = singer.editor.view
    assert 45 < view.lowest < 56 and 63 < view.highest < 75
    assert singer.steps == []


def test_a_dragged_note_is_heard_and_lands_on_a_semitone_in_one_step(singer):
    editor, (time_s, pitch) = singer.editor, singer.place(1)
    singer.lift(1, 3.3, release=False)
    assert editor.canvas.roll.gesture.readout.startswith("E♭4 ")
    assert singer.steps == []

    def is_sounding():
        latest = editor.card.played()[-RATE // 4 :]
        return len(latest) and power_near(latest, RATE, hertz(63)) > 10 * power_near(latest, RATE, hertz(60)) > 0

    editor.wait_until(is_sounding)
    singer.keys("Esc")
    np.testing.assert_array_equal(singer.heard(), singer.original)

    singer.drag((time_s, pitch), (time_s, pitch - 2), (time_s, pitch + 3.3))
    exported = editor.export()
    assert singer.steps == ["Retune"] and editor.player.position_s == 0
    assert pitch_in(exported, 1.7, 2.3, 63) == pytest.approx(63, abs=0.06)
    np.testing.assert_array_equal(exported, singer.heard())
    np.testing.assert_array_equal(during(exported, 0, 1.2), during(singer.original, 0, 1.2))
    singer.keys("Ctrl+Z")
    np.testing.assert_array_equal(singer.heard(), singer.original)


def test_a_click_or_a_drag_that_comes_back_leaves_nothing_to_undo(singer):
    time_s, pitch = singer.place(3)
    singer.click(3)
    singer.drag((time_s, pitch), (time_s, pitch + 4), (time_s, pitch))
    assert singer.chosen == (3,) and singer.steps == []
    assert singer.document.edits.voice.melody is None


def test_alt_frees_the_drag_and_a_key_narrows_it(singer):
    singer.lift(0, 0.4, held=ALT)
    assert pitch_in(singer.heard(), 0.5, 1.3, 57) == pytest.approx(57.4, abs=0.05)
    singer.pick("Key", "D")
    singer.pick("Scale", "Major pentatonic")
    singer.lift(1, 1.1)  # towards C♯, which the scale lacks
    assert pitch_in(singer.heard(), 1.7, 2.3, 62) == pytest.approx(62, abs=0.06)


def test_snapping_follows_the_recording_s_own_tuning(make_singer):
    singer = make_singer(tuning_cents=-35)
    singer.lift(0, 2.2)
    assert pitch_in(singer.heard(), 0.5, 1.3, 59) == pytest.approx(58.65, abs=0.06)
    assert singer.field("Pitch").text() == "B3"


def test_chosen_notes_move_together_however_they_were_chosen(singer):
    singer.select(0.1, 2.6)
    assert singer.chosen == (0, 1)
    singer.click(0)
    singer.click(2, held=SHIFT)
    singer.click(1, held=CONTROL)
    assert singer.chosen == (0, 2)
    singer.lift(2, -2)
    heard = singer.heard()
    pitches = [pitch_in(heard, *at) for at in ((0.5, 1.3, 55), (1.7, 2.3, 60), (3.0, 3.67, 60))]
    assert pitches == pytest.approx([55, 60, 60], abs=0.08)
    assert singer.steps == ["Retune"]
    singer.keys("Esc")
    assert singer.chosen == ()


def test_the_keyboard_chooses_and_retunes(singer):
    singer.keys("Ctrl+Right", "Ctrl+Right", "Ctrl+Shift+Left")
    assert singer.chosen == (0, 1)
    singer.keys("Ctrl+Left", "Up", "Up", "Up", "Down", "Alt+Up", "Alt+Up", "Alt+Up", "Alt+Up")
    assert pitch_in(singer.heard(), 0.5, 1.3, 59) == pytest.approx(59.2, abs=0.06)
    singer.keys("Del", "Shift+Up")
    assert pitch_in(singer.heard(), 0.5, 1.3, 69) == pytest.approx(69, abs=0.05)
    assert power_near(during(singer.heard(), 0.5, 1.3), RATE, 220) < 0.02 * power_near(
        during(singer.original, 0.5, 1.3), RATE, 220
    )


def test_a_pitch_can_be_typed_by_name_or_slid(singer):
    singer.click(0)
    singer.type("Pitch", "f#3 -20")
    assert pitch_in(singer.heard(), 0.5, 1.3, 54) == pytest.approx(53.8, abs=0.06)
    singer.type("Pitch", "nonsense")
    singer.keys("Esc")
    singer.click(0)
    singer.editor.slide(singer.editor.control("Shift", QSlider), 0.7)
    shift = singer.field("Shift").value() / 100
    assert 4 < shift < 6
    assert pitch_in(singer.heard(), 0.5, 1.3, 57 + shift) == pytest.approx(57 + shift, abs=0.05)
    assert singer.steps == ["Retune", "Shift"]


def test_correct_pitch_has_a_strength_and_a_double_click_is_all_of_it(singer):
    singer.keys("Ctrl+A")
    singer.type("Strength", 50)
    singer.keys("Q")
    assert pitch_in(singer.heard(), 4.7, 5.1, 59) == pytest.approx(59.15, abs=0.06)
    singer.editor.double_click(singer.editor.canvas.roll, singer.editor.point(*singer.place(3)))
    assert pitch_in(singer.heard(), 4.7, 5.1, 59) == pytest.approx(59, abs=0.06)
    assert singer.steps == ["Correct pitch", "Correct pitch"]


def test_a_real_singer_in_a_real_mix_goes_where_she_is_dragged(make_editor, corpus):
    take = corpus / "voice" / "karaoke" / "amy_1_01"
    (sung, rate), (band, _) = (soundfile.read(f"{take}.{name}.flac") for name in ("voice", "backing"))
    sung, band = sung[6 * rate : 9 * rate], band[6 * rate : 9 * rate]
    singer = Singer(make_editor, sung + band, rate)
    index, note = next(
        (index, note) for index, note in enumerate(singer.melody.notes) if note.start_s < 1.1 < note.end_s
    )
    singer.lift(index, 3)
    middle = slice(rate, round(1.3 * rate))
    was_hz = strongest_hz(sung[middle], rate, 300, 450)
    moved_hz = strongest_hz(mono(singer.heard()[middle]) - mono(band[middle]), rate, 300, 450)
    assert cents_between(moved_hz, was_hz) == pytest.approx(
        100 * (round(note.midi_pitch) + 3 - note.midi_pitch), abs=15
    )
