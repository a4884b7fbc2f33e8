from dataclasses import replace

import numpy as np
import pytest

from engine.errors import FileError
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


@pytest.mark.parametrize(("text", "cause"), [("", "no rows"), ("1,220\n0,220", "must rise"), ("0,9000", "9000 Hz")])
def test_a_bad_contour_is_refused_by_name(tmp_path, text, cause):
    (tmp_path / "f0.csv").write_text(f"time_s,f0_hz\n{text}")
    with pytest.raises(FileError, match=rf"f0\.csv.*{cause}"):
        read_contour(tmp_path / "f0.csv")
