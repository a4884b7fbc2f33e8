from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.errors import SettingError
from engine.voice.corrections import mark_sung, redraw, shift_octave, with_contour
from engine.voice.expression import Bend, NoteEdit, Stroke
from engine.voice.melody import Melody, Note
from engine.voice.note_corrections import add_note, delete_notes, merge_notes, move_edge, split_note
from tests.singing import rows, written_melody

FIRST, SECOND, THIRD = (0.5, 1.0, 60, 100), (1.0, 2.0, 64, 0), (2.5, 3.0, 67, -50)
MELODY = written_melody(FIRST, SECOND, THIRD)


def with_edit(index, edit):
    return replace(MELODY, notes=tuple(replace(n, edit=edit) if i == index else n for i, n in enumerate(MELODY.notes)))


def test_a_redrawn_note_takes_the_new_pitch_and_keeps_its_edit():
    assert rows(redraw(MELODY, [2.99, 2.5], [69, 69])) == [FIRST, SECOND, (2.5, 3.0, 69, -50)]


def test_a_line_drawn_in_a_rest_is_a_new_and_certain_note():
    drawn = redraw(MELODY, [3.2, 3.59], [55, 55])
    assert rows(drawn) == [FIRST, SECOND, THIRD, (3.2, 3.6, 55, 0)]
    assert drawn.contour.confidence[320:360].min() == 1


def test_a_step_drawn_into_a_note_parts_it():
    assert rows(redraw(MELODY, [1.5, 1.99], [62, 62])) == [FIRST, (1.0, 1.5, 64, 0), (1.5, 2.0, 62, 0), THIRD]


def test_a_small_touch_keeps_a_split_that_the_user_made():
    split = split_note(MELODY, 1, 1.5)
    assert rows(redraw(split, [1.4, 1.6], [64.2, 64.2])) == rows(split)


def test_marking_a_span_as_not_sung_trims_notes_and_marking_it_back_restores_them():
    silenced = mark_sung(MELODY, 0.8, 1.3, False)
    assert rows(silenced) == [(0.5, 0.8, 60, 100), (1.3, 2.0, 64, 0), THIRD]
    assert not silenced.contour.voiced[80:130].any()
    assert rows(mark_sung(silenced, 0.8, 1.3, True)) == rows(MELODY)


def test_an_octave_step_moves_just_the_selection_and_stops_at_the_range():
    assert rows(shift_octave(MELODY, 1.5, 3.5, -1)) == [FIRST, (1, 1.5, 64, 0), (1.5, 2, 52, 0), (2.5, 3, 55, -50)]
    assert shift_octave(shift_octave(MELODY, 0.9, 2.2, 1), 0.9, 2.2, -1).contour == MELODY.contour
    assert shift_octave(MELODY, 0, 4, 5) is MELODY


def test_an_imported_contour_replaces_the_time_it_covers_and_missing_rows_are_rests():
    time_s = np.concatenate([np.arange(2.2, 2.6, 0.005), np.arange(3.2, 3.6, 0.005)])
    assert rows(with_contour(MELODY, time_s, np.full(len(time_s), 440))) == [
        FIRST,
        SECOND,
        pytest.approx((2.2, 2.6, 69, 0), abs=0.011),
        pytest.approx((3.2, 3.6, 69, 0), abs=0.011),
    ]


def test_a_split_shares_out_the_expression_and_a_merge_gathers_it():
    edit = NoteEdit(shift_cents=30, scoop=Bend(), fall=Bend(-300))
    split = split_note(with_edit(1, edit), 1, 1.4)
    assert [note.edit for note in split.notes[1:3]] == [replace(edit, fall=None), replace(edit, scoop=None)]
    assert merge_notes(split, [2, 1]).notes[1].edit == edit
    assert split_note(MELODY, 1, 1.001) is MELODY


def test_a_pencil_line_stays_at_its_time_when_its_note_is_split():
    stroke = Stroke(np.array([0.6, 0.9]), np.array([0.0, 90.0]))
    head, tail = split_note(with_edit(1, NoteEdit(pencil=(stroke,))), 1, 1.5).notes[1:3]
    assert head.edit.is_neutral
    np.testing.assert_allclose(tail.edit.pencil[0].positions, [0.2, 0.8])


def test_an_added_note_trims_its_neighbours_and_draws_its_pitch():
    added = add_note(MELODY, 1.8, 2.7, 72)
    assert rows(added) == [FIRST, (1.0, 1.8, 64, 0), (1.8, 2.7, 72, 0), (2.7, 3.0, 67, -50)]
    assert added.contour.voiced[180:270].all()


def test_a_deleted_note_is_no_longer_sung():
    deleted = delete_notes(MELODY, [1])
    assert rows(deleted) == [FIRST, THIRD]
    assert deleted.contour.voiced.sum() == 100


def test_an_edge_takes_a_touching_neighbour_along_and_stops_before_a_note_vanishes():
    assert rows(move_edge(MELODY, 1, "start", 1.2)) == [(0.5, 1.2, 60, 100), (1.2, 2.0, 64, 0), THIRD]
    assert rows(move_edge(MELODY, 1, "end", 1.8)) == [FIRST, (1.0, 1.8, 64, 0), THIRD]
    assert rows(move_edge(MELODY, 1, "end", 9))[1:] == [(1.0, 2.97, 64, 0), (2.97, 3.0, 67, -50)]
    assert move_edge(MELODY, 2, "end", 3.2).contour.voiced[300:320].all()


times = st.floats(-0.5, 4.5)


@given(st.lists(st.tuples(st.integers(0, 6), times, times, st.floats(0, 127)), max_size=8))
def test_no_run_of_corrections_breaks_the_melody_or_reaches_outside_its_span(steps):
    melody = MELODY
    for kind, start_s, end_s, pitch in steps:
        before, index = melody, int(pitch) % max(len(melody.notes), 1)
        if kind > 3 and melody.notes:
            melody = (
                split_note(melody, index, start_s),
                move_edge(melody, index, "start" if end_s < 2 else "end", start_s),
                merge_notes(melody, [0, index]),
            )[kind - 4]
            continue
        melody = (
            redraw(melody, [start_s, end_s], [pitch, 60]),
            mark_sung(melody, start_s, end_s, pitch > 60),
            shift_octave(melody, start_s, end_s, 1),
            add_note(melody, start_s, end_s, pitch),
        )[kind % 4]
        early_s, late_s = min(start_s, end_s) - 0.02, max(start_s, end_s) + 0.02
        outside = (before.contour.time_s < early_s) | (before.contour.time_s > late_s)
        for old, new in zip(before.contour.columns, melody.contour.columns, strict=True):
            np.testing.assert_array_equal(old[outside], new[outside])
        assert {note for note in before.notes if note.end_s < early_s or note.start_s > late_s} <= set(melody.notes)


@pytest.mark.parametrize(
    "damage",
    [
        lambda: replace(MELODY.contour, f0_hz=MELODY.contour.f0_hz * np.nan),
        lambda: replace(MELODY.contour, f0_hz=MELODY.contour.f0_hz * 0),
        lambda: replace(MELODY.contour, voiced=MELODY.contour.voiced[1:]),
        lambda: Melody(MELODY.contour, MELODY.notes[::-1]),
        lambda: Melody(MELODY.contour, (Note(10, 11, 60),)),
        lambda: Note(1, 1, 60),
        lambda: redraw(MELODY, [1, 2], [60, np.inf]),
    ],
)
def test_a_melody_that_could_not_be_rendered_cannot_be_made(damage):
    with pytest.raises(SettingError):
        damage()
