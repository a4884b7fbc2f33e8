from dataclasses import replace

import numpy as np

from engine.alignment.exports import write_labels, write_map, write_retimed_midi
from engine.score.reader import read_score
from tests.performing import compose, steady_alignment

SCORE = compose(bars=4)
REPEATED = steady_alignment(SCORE, [(0, 4), (3, 6)])


def test_the_map_has_a_repeat_twice_and_leaves_out_what_is_not_played(tmp_path):
    write_map(tmp_path / "map.csv", SCORE, REPEATED)

    table = np.genfromtxt(tmp_path / "map.csv", delimiter=",", names=True)
    assert table.dtype.names == ("score_s", "audio_s", "confidence")
    assert table["audio_s"][table["score_s"] == 3].tolist() == [5.5, 7]
    assert table["score_s"].max() < 6


def test_the_retimed_midi_has_its_notes_and_bar_lines_where_they_are_played(tmp_path):
    steady = steady_alignment(SCORE, transposition=2, tuning_cents=45.0, drift=((3.0, 40.0),))
    (passage,) = steady.passages
    slowing = replace(steady, passages=(replace(passage, audio_s=1.3 + passage.score_s + passage.score_s**2 / 20),))

    write_retimed_midi(tmp_path / "played.mid", SCORE, slowing)

    played, written_s = read_score(tmp_path / "played.mid"), SCORE.notes.start_s
    np.testing.assert_allclose(played.notes.start_s, 1.3 + written_s + written_s**2 / 20, atol=2e-3)
    np.testing.assert_array_equal(np.sort(played.notes.midi_pitch), np.sort(SCORE.notes.midi_pitch) + 2)
    np.testing.assert_allclose([bar.start_s for bar in played.bars[1:5]], [1.3, 3.5, 6.1, 9.1], atol=2e-3)


def test_labels_count_beats_from_the_bar_line_even_after_a_jump(tmp_path):
    write_labels(tmp_path / "beats.txt", SCORE, REPEATED)
    write_labels(tmp_path / "bars.csv", SCORE, REPEATED, bars_only=True)

    assert (tmp_path / "beats.txt").read_text().splitlines()[7:9] == [
        "6.250000\t6.250000\t2:4",
        "7.000000\t7.000000\t2:3",
    ]
    assert (tmp_path / "bars.csv").read_text().splitlines()[:2] == ["1.000000,bar 1", "4.000000,bar 2"]
