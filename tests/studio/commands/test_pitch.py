import numpy as np
import pytest
import soundfile

from engine.score.midi_writer import write_midi
from engine.score.score import Notes, Part, Score
from tests.singing import band, tune

LOWER, UPPER = [55, 57, 59, 60, 57, 53, 55, 52], [64, 66, 68, 69, 72, 69, 71, 67]


@pytest.fixture
def duet(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("duet.wav", 0.7 * tune(LOWER) + tune(UPPER), 16000)
    rows = [
        (0.7 * n, 0.7 * n + 0.5, p, 90, part, 0) for part, line in enumerate([UPPER, LOWER]) for n, p in enumerate(line)
    ]
    write_midi(tmp_path / "duet.mid", Score("duet", (Part("Oboe", 68), Part("Tenor", 53)), Notes.of(rows), ()))


def written_pitches():
    return np.loadtxt("notes.csv", delimiter=",", skiprows=1)[:, 2].round().tolist()


def test_the_tables_cover_the_song(secco_command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    voice = tune(UPPER)
    soundfile.write("song.flac", voice + band(len(voice)), 16000)
    assert secco_command("pitch", "song.flac", "-o", "f0.csv", "--notes", "notes.csv") == (0, "", "")
    table = np.genfromtxt("f0.csv", delimiter=",", names=True)
    assert table.dtype.names == ("time_s", "f0_hz", "voiced", "confidence")
    np.testing.assert_allclose(table["time_s"], np.arange(581) / 100)
    assert table["f0_hz"].min() > 0
    assert written_pitches() == UPPER


@pytest.mark.parametrize(("flags", "wanted"), [((), LOWER), (("--part", "OBOE"), UPPER), (("--part", "2"), LOWER)])
def test_a_score_says_whom_to_follow(secco_command, duet, flags, wanted):
    assert (
        secco_command("pitch", "duet.wav", "-o", "f0.csv", "--notes", "notes.csv", "--score", "duet.mid", *flags)[0]
        == 0
    )
    assert written_pitches() == wanted


def test_a_stem_is_lined_up_and_followed(secco_command, duet):
    soundfile.write("stem.flac", np.pad(tune(LOWER), (5000, 0)) / 2, 16000)
    assert secco_command("pitch", "duet.wav", "-o", "f0.csv", "--notes", "notes.csv", "--stem", "stem.flac")[0] == 0
    assert written_pitches() == LOWER
    assert np.loadtxt("notes.csv", delimiter=",", skiprows=1)[0, 0] == pytest.approx(0.2, abs=0.04)


def test_silence_is_no_error(secco_command, tmp_path):
    soundfile.write(tmp_path / "quiet.wav", np.zeros(8000), 8000)
    status, _, said = secco_command(
        "pitch", tmp_path / "quiet.wav", "-o", tmp_path / "f0.csv", "--notes", tmp_path / "n.mid"
    )
    assert status == 0 and "no singing" in said
    assert (tmp_path / "n.mid").read_bytes().startswith(b"MThd")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--part", "1"), "needs --score"),
        (("--score", "duet.mid", "--part", "Harp"), "duet.mid: The score has no part 'Harp'"),
        (("--stem", "missing.wav"), "missing.wav"),
        (("--notes", "duet.wav"), "duet.wav"),
        (("--method", "yin"), "yin"),
    ],
)
def test_bad_input_gets_one_line_and_no_output(secco_command, duet, tmp_path, flags, cause):
    status, _, said = secco_command("pitch", "duet.wav", "-o", "f0.csv", *flags)
    assert status == 2 and cause in said and said.count("\n") == 1
    assert not (tmp_path / "f0.csv").exists()
