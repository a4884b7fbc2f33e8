"""Notes are moved in time with the mouse, the keys and the panel."""

from dataclasses import replace

import numpy as np
import pytest

from engine.practice.beat_grid import BeatGrid
from engine.score.reader import read_score
from engine.voice.editing.note_timing import heard_edges_s
from tests.measuring import follow_partial
from tests.studio.voice.singer import CONTROL, RATE, during, hertz, pitch_in, pitch_path, swing


def with_beats(singer, beats_s):
    edits = singer.document.edits
    grid = BeatGrid.of(beats_s, np.arange(len(beats_s)) % 4 == 0, np.ones(len(beats_s)))
    singer.document.commit("Beats", replace(edits, practice=replace(edits.practice, grid=grid)))


def sounding_s(samples, midi_pitch, from_s, to_s):
    level = during(follow_partial(samples, RATE, hertz(midi_pitch), 15)[1], from_s, to_s)
    return from_s + np.flatnonzero(level > level.max() / 2)[[0, -1]] / RATE


def test_the_first_movement_picks_the_axis_and_the_moved_note_is_edited_where_it_now_lies(singer):
    singer.drag((2.0, 60), (2.1, 60), (2.2, 63), held=CONTROL)
    heard = singer.heard()
    assert sounding_s(heard, 60, 1, 2.95) == pytest.approx([1.7, 2.7], abs=0.03)
    assert pitch_in(heard, 1.52, 1.62, 57) == pytest.approx(57, abs=0.1)
    np.testing.assert_array_equal(during(heard, 4.0, 5.6), during(singer.original, 4.0, 5.6))

    singer.drag((2.6, 60), (2.6, 61), (3.5, 62))
    singer.keys("5")
    singer.drag((2.3, 63), (2.6, 63))
    heard = singer.heard()
    assert [pitch_in(heard, 1.8, 2.2, 62), pitch_in(heard, 2.34, 2.56, 63)] == pytest.approx([62, 63], abs=0.08)
    assert singer.steps == ["Move in time", "Retune", "Pencil"]
    singer.keys("Ctrl+A", "Del")
    np.testing.assert_array_equal(singer.heard(), singer.original)


def test_an_end_is_dragged_with_the_vibrato_at_its_rate_and_a_fall_runs_on(singer):
    singer.drag((3.89, 62), (4.29, 62), held=CONTROL)
    heard = singer.heard()
    assert sounding_s(heard, 62, 2.6, 4.5) == pytest.approx([2.8, 4.3], abs=0.04)
    assert swing(pitch_path(heard, 62), 3.0, 4.1) == pytest.approx((6, 0.4), abs=0.12)
    singer.keys("Ctrl+Z", "3")
    singer.drag((3.7, 62), (4.2, 59))
    assert pitch_in(singer.heard(), 4.08, 4.12, 60) == pytest.approx(62 - 3 * 0.8**2, abs=0.45)


def test_notes_snap_to_the_beats_and_correct_timing_has_a_strength(singer):
    with_beats(singer, np.arange(0.0, 5.6, 0.5))
    singer.drag((4.9, 59.3), (5.03, 59.3))
    assert heard_edges_s(singer.melody)[6] == pytest.approx(4.75)
    singer.turn_to("Timing", "Tasks")
    singer.pick("Grid", "Beats")
    singer.click(2)
    singer.type("Timing strength", 50)
    singer.press("Correct timing")
    assert sounding_s(singer.heard(), 62, 2.6, 4.5) == pytest.approx([2.9, 4.0], abs=0.03)


def test_timing_is_typed_and_nudged_and_exported_as_edited(singer, tmp_path):
    with_beats(singer, np.arange(0.0, 5.6, 0.4))
    singer.click(3)
    singer.keys("Alt+Left", "Alt+Left", "Up")
    singer.type("Lengthen", 150, "Time")
    singer.menu("Export them as edited")
    singer.editor.files.append(tmp_path / "notes.mid")
    singer.menu("Export the notes…")
    singer.editor.settle()
    score = read_score(tmp_path / "notes.mid")
    last = score.notes.start_s[3], score.notes.end_s[3], score.notes.midi_pitch[3]
    assert last == pytest.approx((4.58, 5.33, 60), abs=0.002)
    assert score.bars[1].start_s == pytest.approx(1.6, abs=0.002)
