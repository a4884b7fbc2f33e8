import numpy as np
import pytest

from engine.voice.edit_transfer import carry_edits
from engine.voice.editing.curves import edited_pitch
from engine.voice.editing.operations import draw, set_part
from tests.singing import rows, written_melody


def test_an_edit_stays_within_its_times_however_the_notes_are_cut():
    edited = written_melody((0.2, 1.0, 57, 200), (1.0, 1.5, 57, 0), (2.0, 3.0, 60, -100), (3.3, 3.6, 62, 50))
    found = written_melody((0.23, 1.5, 57, 0), (2.0, 2.5, 60, 0), (2.5, 3.05, 60, 0))

    carried, lost = carry_edits(edited, found)

    assert rows(carried) == [(0.23, 1.0, 57, 200), (1.0, 1.5, 57, 0), (2.0, 2.5, 60, -100), (2.5, 3.05, 60, -100)]
    assert lost == 1 and carried.contour is found.contour


def test_slides_stay_at_the_ends_and_a_pencil_line_where_it_was_drawn():
    edited = draw(written_melody((1.0, 2.0, 57, 0)), (1.3, 1.7), (58, 60))
    edited = set_part(set_part(edited, [0], "scoop"), [0], "fall")

    carried, _ = carry_edits(edited, written_melody((1.0, 1.5, 57.2, 0), (1.5, 2.0, 56.9, 0)))

    assert [(bool(note.edit.scoop), bool(note.edit.fall)) for note in carried.notes] == [(True, False), (False, True)]
    drawn = [np.interp(time_s, *edited_pitch(carried, index)) for index, time_s in enumerate((1.4, 1.6))]
    assert drawn == pytest.approx([58.5, 59.5], abs=0.02)
