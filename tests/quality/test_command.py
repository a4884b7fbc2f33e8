import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.quality.command import main


def test_one_command_makes_a_corpus_and_measures_it(tmp_path, synthetic):
    folder, saved = tmp_path / "new", tmp_path / "figures.json"
    words = [folder, "--synthesise", "alignment", "--only", "dry", "--json", saved]

    done = subprocess.run(
        [sys.executable, "-m", "benchmarks.quality", *words],
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )

    assert done.returncode == 0, done.stderr
    within_100 = json.loads(saved.read_text())["alignment"]["within_100"]
    assert within_100 > 95
    assert f"| alignment | `within_100` | {within_100:.1f} |" in done.stdout
    for path in synthetic.rglob("*.*"):
        assert (folder / path.relative_to(synthetic)).read_bytes() == path.read_bytes()


def test_synthesising_never_overwrites(tmp_path, capsys):
    (tmp_path / "take.flac").write_text("mine")

    assert main([str(tmp_path), "--synthesise"]) == 2
    assert "new or empty" in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["take.flac"]


def test_a_folder_with_no_cases_is_refused(tmp_path, capsys):
    assert main([str(tmp_path)]) == 2
    assert "has no case" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("job", "name", "text", "cause"),
    [
        ("pitch", "voice/karaoke/high.backing.flac", None, "is missing"),
        ("room", "reverb/rooms/chamber.flac", "no sound", "cannot be read"),
        ("room", "reverb/cases.csv", "dry,room\na,b\n", "dry,room,channels"),
        ("alignment", "alignment/trio-dry/onsets.csv", "score_s,audio_s\n0,soon\n", "needs a number"),
    ],
)
def test_a_bad_file_is_named(job, name, text, cause, synthetic, tmp_path, capsys):
    folder = shutil.copytree(synthetic, tmp_path / "corpus")
    if text is None:
        (folder / name).unlink()
    else:
        (folder / name).write_text(text)

    assert main([str(folder), job]) == 2
    message = capsys.readouterr().err
    assert str(folder / name) in message
    assert cause in message
