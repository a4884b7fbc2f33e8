from dataclasses import replace

import numpy as np
import pytest

from engine.errors import SettingError
from engine.voice.editing import operations
from engine.voice.editing.curves import centre_pitch, edited_pitch, glide_span_s, is_changed, is_unsure, sung_pitch
from engine.voice.editing.operations import correct_pitch, draw, erase, retune, set_part, set_values, step
from engine.voice.editing.scales import Key, note_and_cents
from engine.voice.expression import Bend, Glide, NoteEdit, Stroke, Vibrato
from tests.singing import written_melody

MELODY = written_melody((0.2, 1.0, 60.3, 0), (1.0, 1.8, 64.1, 0), (2.6, 3.4, 66.8, 0))
C_MAJOR = Key(0, "Major")


def centres(melody):
    return pytest.approx([centre_pitch(note) for note in melody.notes], abs=1e-3)


def pitch_at(melody, index, time_s):
    return pytest.approx(np.interp(time_s, *edited_pitch(melody, index)), abs=0.02)


def test_a_drag_snaps_in_the_recordings_tuning_unless_it_is_free():
    sharp = replace(MELODY, tuning_cents=20)

    assert centres(retune(sharp, [0], 160)) == [62.2, 64.1, 66.8]
    assert centres(retune(sharp, [0], 160, key=None)) == [61.9, 64.1, 66.8]
    assert note_and_cents(sharp, 61.9) == (62, pytest.approx(-30))
    assert retune(sharp, [0], 0) == sharp


def test_a_selection_moves_by_the_degrees_that_the_held_note_does():
    assert centres(retune(MELODY, [0, 1, 2], 90, key=C_MAJOR, held=1)) == [62, 65, 69]
    assert centres(step(MELODY, [0, 2], -1, key=C_MAJOR)) == [59, 64.1, 65]


def test_correcting_goes_its_strength_of_the_way():
    assert centres(correct_pitch(MELODY, [0, 2], 0.5)) == [60.15, 64.1, 66.9]
    assert centres(correct_pitch(MELODY, [1], key=Key(0, "Minor pentatonic"))) == [60.3, 65, 66.8]


def test_a_drag_too_far_stops_at_the_limit():
    edit = set_part(retune(MELODY, [0], 9000, key=None), [0], "vibrato", rate_hz=-3).notes[0].edit
    assert (edit.shift_cents, edit.vibrato.rate_hz) == (2400, 0.5)


@pytest.mark.parametrize(
    "make",
    [
        lambda: NoteEdit(shift_cents=float("nan")),
        lambda: Vibrato(rate_hz=1e9),
        lambda: Bend(length_s=0),
        lambda: Stroke(np.array([0.5, 0.2]), np.zeros(2)),
        lambda: Stroke(np.array([0.1, 0.2]), np.array([0, np.inf])),
        lambda: Stroke(np.array([0.1, 0.2]), np.zeros(3)),
        lambda: Key(0, "Klingon"),
    ],
)
def test_a_value_that_could_not_be_rendered_is_refused(make):
    with pytest.raises(SettingError):
        make()


def test_a_wave_is_drawn_over_what_the_drag_crossed_of_each_note():
    notes = operations.draw_wave(MELODY, [0, 1, 2], "vibrato", 1.4, 0.6, depth_cents=80).notes

    spans = [(note.edit.vibrato.start_position, note.edit.vibrato.end_position) for note in notes[:2]]
    assert np.ravel(spans) == pytest.approx([0.5, 1, 0, 0.5])
    assert notes[2].edit.is_neutral


def test_a_glide_changes_both_of_its_notes_and_needs_a_near_one():
    melody = set_part(MELODY, [0, 1, 2], "glide", length_s=0.4)

    assert [glide_span_s(melody, index) for index in range(3)] == [pytest.approx((0.8, 1.2)), None, None]
    assert [is_changed(melody, index) for index in range(3)] == [True, True, False]
    assert pitch_at(melody, 0, 1.0) == 62.2 == pitch_at(melody, 1, 1.0)
    assert operations.restore(melody, [1]) == MELODY


@pytest.mark.parametrize("shape", [Glide(), Bend()])
@pytest.mark.parametrize("share", [0.1, 0.3, 0.55])
def test_a_curve_handle_puts_the_middle_under_the_pointer(shape, share):
    assert shape.through(share).share(np.array(0.5)) == pytest.approx(share)


def test_pasting_and_presets_keep_each_notes_own_shift():
    shaped = set_part(draw(retune(MELODY, [0], 200, key=None), [0.2, 0.6], [61.3, 62.3]), [0], "fall")
    pasted = operations.paste_expression(retune(shaped, [2], -100, key=None), [2], shaped.notes[0].edit)

    assert pitch_at(pasted, 2, [2.6, 2.9, 3.4]) == [64.8, 65.55, 61.8]
    assert centres(operations.apply_preset(pasted, [0, 2], "Opera")) == [62.3, 64.1, 65.8]


def test_a_pencil_crosses_notes_and_its_later_line_wins():
    melody = draw(MELODY, [0.5, 1.5, 1.5, 1.2], [61, 63, 65, 65])

    assert pitch_at(melody, 0, [0.4, 0.75]) == [60.3, 61.5]
    assert pitch_at(melody, 1, [1.1, 1.3, 1.6]) == [62.2, 65, 64.1]
    assert draw(MELODY, [2.0, 2.3], [60, 60]) == draw(MELODY, [0.5], [62]) == MELODY


def test_a_pencil_hides_an_earlier_vibrato_but_carries_a_later_one():
    def swing(melody):
        time_s, pitch = edited_pitch(melody, 0)
        return np.ptp(pitch[(time_s > 0.55) & (time_s < 0.85)])

    assert swing(draw(set_part(MELODY, [0], "vibrato"), [0.5, 0.9], [61, 61])) < 0.01
    assert swing(set_part(draw(MELODY, [0.5, 0.9], [61, 61]), [0], "vibrato")) == pytest.approx(1, abs=0.02)


def test_the_eraser_cuts_a_line_and_clears_a_whole_note():
    drawn = draw(MELODY, [0.3, 0.9], [62, 62])

    assert pitch_at(erase(drawn, 0.7, 0.5), 0, [0.4, 0.6, 0.8]) == [62, 60.3, 62]
    assert erase(drawn, 0.29, 0.91) == erase(set_values(drawn, [0], level_db=3), 0.1, 0.99) == MELODY


def test_an_unedited_note_is_drawn_as_sung():
    np.testing.assert_array_equal(edited_pitch(retune(MELODY, [0], 100), 2), sung_pitch(MELODY, 2))


def test_a_faint_or_leaping_contour_makes_its_note_unsure():
    f0_hz, confidence = MELODY.contour.f0_hz.copy(), MELODY.contour.confidence.copy()
    f0_hz[50:60] *= 2
    confidence[260:340] = 0.55
    doubtful = replace(MELODY, contour=replace(MELODY.contour, f0_hz=f0_hz, confidence=confidence))

    assert [is_unsure(doubtful, index) for index in range(3)] == [True, False, True]
