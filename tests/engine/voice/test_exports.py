from dataclasses import replace

import numpy as np
import pytest

from engine.audio.audio import Audio
from engine.audio.recording import Recording
from engine.errors import FileError
from engine.practice.beat_grid import BeatGrid
from engine.project.beats import bars_of
from engine.project.edits import Edits
from engine.project.song import Song
from engine.score.reader import read_score
from engine.voice.corrections import with_contour
from engine.voice.exports import read_contour, write_contour, write_notes
from tests.singing import rows, written_melody

MELODY = written_melody((0.5, 1.0, 60.4, 0), (1.5, 2.0, 64.6, 0))


def test_an_exported_contour_comes_back_with_its_notes(tmp_path):
    write_contour(tmp_path / "f0.csv", MELODY.contour)
    assert rows(with_contour(written_melody(), *read_contour(tmp_path / "f0.csv"))) == rows(MELODY)


def test_notes_keep_their_fraction_in_a_table_and_lose_the_tuning_in_midi(tmp_path):
    write_notes(tmp_path / "notes.csv", MELODY)
    assert (tmp_path / "notes.csv").read_text().split() == ["start_s,end_s,midi_pitch", "0.5,1,60.4", "1.5,2,64.6"]
    write_notes(tmp_path / "notes.MID", replace(MELODY, tuning_cents=45))
    notes = read_score(tmp_path / "notes.MID").notes
    np.testing.assert_allclose([notes.start_s, notes.end_s, notes.midi_pitch], [[0.5, 1.5], [1, 2], [60, 64]])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no rows"),
        ("1,220\n0,220", "must rise"),
        ("0,220\n1,220\n\n1,230", "line 5: time_s is 1, as on line 3"),
        ("0,9000", "9000 Hz"),
    ],
)
def test_a_bad_contour_is_refused_by_name(tmp_path, text, cause):
    (tmp_path / "f0.csv").write_text(f"time_s,f0_hz\n{text}")
    with pytest.raises(FileError, match=rf"f0\.csv.*{cause}"):
        read_contour(tmp_path / "f0.csv")


def test_midi_has_the_song_s_bars_and_the_notes_loudness(tmp_path):
    level_db = np.where(MELODY.contour.time_s > 1.2, -12, 0).astype(np.float32)
    beats_s = 0.4 * np.arange(10)
    waltz = BeatGrid.of(beats_s, np.arange(10) % 3 == 1, np.ones(10))  # with an upbeat
    bars = bars_of(Song(Recording(Audio.of(np.zeros((8000, 1)), 8000)), edits=Edits().with_practice(grid=waltz)))
    write_notes(tmp_path / "notes.mid", replace(MELODY, contour=replace(MELODY.contour, level_db=level_db)), bars)
    score = read_score(tmp_path / "notes.mid")
    assert [len(bar.beats_s) for bar in score.bars[:2]] == [1, 3]
    np.testing.assert_allclose([*score.bars[0].beats_s, *score.bars[1].beats_s], beats_s[:4], atol=1e-3)
    np.testing.assert_allclose(score.notes.start_s, [0.5, 1.5], atol=1e-3)
    assert 40 * np.log10(score.notes.velocity[1] / score.notes.velocity[0]) == pytest.approx(-12, abs=0.3)
