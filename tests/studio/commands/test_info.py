import csv
import json

import numpy as np
import pytest

from engine.audio.reader import read_recording
from engine.score.reader import read_score


def listed(corpus, kind):
    with (corpus / "files" / "expected.csv").open(encoding="utf-8") as file:
        rows = [(corpus / "files" / row["file"], row) for row in csv.DictReader(file) if row["kind"] == kind]
    assert rows
    return rows


def test_recordings_from_real_programs(corpus, secco_command):
    levels = json.loads((corpus / "files" / "fingerprints.json").read_text())
    for path, row in listed(corpus, "audio"):
        seconds = pytest.approx(float(row["seconds"]), abs=float(row["slack_s"]) + 0.001)
        wanted = {"kind": "audio", "rate": int(row["rate"]), "channels": int(row["channels"]), "seconds": seconds}
        status, output, messages = secco_command("info", path)
        assert (status, json.loads(output), messages) == (0, wanted, ""), path.name
        power = np.square(read_recording(path).audio.samples(), dtype=float).mean(axis=0)
        wanted_power = np.square(levels[row["file"]]["levels"]).mean(axis=0)
        np.testing.assert_allclose(power, wanted_power, rtol=0.1, atol=1e-9, err_msg=path.name)


def test_scores_from_real_programs(corpus, secco_command):
    for path, row in listed(corpus, "score"):
        seconds = pytest.approx(float(row["seconds"]), abs=0.02)
        wanted = {"kind": "score", "parts": int(row["parts"]), "notes": int(row["notes"]), "seconds": seconds}
        assert json.loads(secco_command("info", path)[1]) == wanted, path.name
        assert read_score(path).notes.midi_pitch.mean() == pytest.approx(float(row["mean_pitch"]), abs=0.01), path.name


def test_real_files_that_cannot_be_used_are_refused_in_one_line(corpus, secco_command):
    for path, _ in listed(corpus, "refuse"):
        status, output, messages = secco_command("info", path)
        assert (status, output, messages.count("\n")) == (2, "", 1) and path.name in messages


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("absent.wav", None, "does not exist"),
        ("empty.mid", b"", "is empty"),
        ("page.mid", b"<html>Not found</html>", "is not a MIDI or MusicXML score"),
        ("words.mp3", b"These are the words.\n" * 200, "not a recording"),
    ],
)
def test_bad_input_is_refused_with_its_name_and_cause(tmp_path, secco_command, name, content, cause):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    status, output, messages = secco_command("info", tmp_path / name)
    assert (status, output, messages.count("\n")) == (2, "", 1)
    assert name in messages and cause in messages
