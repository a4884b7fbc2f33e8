import numpy as np
import pytest
import soundfile

from engine.score.midi_writer import write_midi
from engine.score.reader import read_score
from tests.performing import RATE, compose, perform

SCORE = compose(bars=6)
PLAYED = perform(SCORE, semitones=-2)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("take.wav", PLAYED.samples, RATE)
    write_midi(tmp_path / "piece.mid", SCORE)
    return tmp_path


def mapped_s():
    return np.genfromtxt("map.csv", delimiter=",", names=True)["audio_s"]


def test_it_writes_the_map_the_midi_and_the_labels_and_says_what_it_found(folder, secco_command):
    result = secco_command(
        "align", "take.wav", "piece.mid", "-o", "map.csv", "--midi", "out.mid", "--labels", "beats.txt"
    )

    assert result == (0, "", "secco: It is played a tone lower than written.\n")
    np.testing.assert_allclose(mapped_s(), PLAYED.audio_s, atol=0.05)
    np.testing.assert_allclose(np.unique(read_score(folder / "out.mid").notes.start_s), PLAYED.audio_s, atol=0.05)
    assert len((folder / "beats.txt").read_text().splitlines()) == 24


def test_the_room_can_be_taken_out_first(folder, secco_command):
    tail = np.random.default_rng(0).standard_normal(RATE) * np.exp(-np.arange(RATE) / RATE * 5) * 0.03
    tail[0] = 1
    size = len(PLAYED.samples) + RATE
    soundfile.write("take.wav", 0.3 * np.fft.irfft(np.fft.rfft(PLAYED.samples, size) * np.fft.rfft(tail, size)), RATE)
    secco_command("align", "take.wav", "piece.mid", "-o", "map.csv")
    wet_s = mapped_s()

    status, *_ = secco_command("align", "take.wav", "piece.mid", "-o", "map.csv", "--dereverb", "lebart")

    assert status == 0
    assert (mapped_s() != wet_s).any()
    np.testing.assert_allclose(mapped_s(), PLAYED.audio_s, atol=0.1)


def test_a_wrong_score_is_named_and_nothing_is_written(folder, secco_command):
    write_midi(folder / "other.mid", compose(seed=1))

    status, _, error = secco_command("align", "take.wav", "other.mid", "-o", "map.csv")

    assert (status, error.count("\n")) == (2, 1)
    assert all(word in error for word in ("other.mid", "take.wav", "another piece"))
    assert not (folder / "map.csv").exists()


def test_the_score_is_never_overwritten(folder, secco_command):
    before = (folder / "piece.mid").read_bytes()

    status, *_ = secco_command("align", "take.wav", "piece.mid", "-o", "map.csv", "--midi", "piece.mid")

    assert (status, (folder / "piece.mid").read_bytes()) == (2, before)
