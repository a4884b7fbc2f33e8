import math

import pytest

from engine.errors import SettingError
from engine.score.score import Bar, Notes, Part, Score

NOTE = (0, 1, 60, 80, 0, 0)


@pytest.mark.parametrize(
    ("note", "part", "bar", "named"),
    [
        ((0, math.nan, 60, 80, 0, 0), Part("A"), Bar(1, 0, ()), "time"),
        ((2, 1, 60, 80, 0, 0), Part("A"), Bar(1, 0, ()), "length"),
        ((0, 1, 1e9, 80, 0, 0), Part("A"), Bar(1, 0, ()), "pitch"),
        ((0, 1, 60, 80, 1, 0), Part("A"), Bar(1, 0, ()), "part"),
        (NOTE, Part("A", 128), Bar(1, 0, ()), "program"),
        (NOTE, Part("A"), Bar(1, 0, (math.inf,)), "beat's time"),
        (NOTE, Part("A"), Bar(1, 0, (), 0), "beat unit"),
    ],
)
def test_a_score_that_could_not_be_played_does_not_exist(note, part, bar, named):
    with pytest.raises(SettingError, match=named):
        Score("Damaged", (part,), Notes.of([note]), (bar,))


def test_notes_are_put_in_order_of_start():
    backwards = Notes.of([NOTE, (1, 2, 62, 80, 0, 0)])[::-1]
    assert Score("Scale", (Part("A"),), backwards, ()).notes.midi_pitch.tolist() == [60, 62]
