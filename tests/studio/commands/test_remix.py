import numpy as np
import pytest
import soundfile

from engine.score.midi_writer import write_midi
from tests.ensemble import RATE, score, stems
from tests.measuring import level_db

VOICE, RIGHT, LEFT = stems()
MIX = VOICE + RIGHT + LEFT


@pytest.fixture
def remix(secco_command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("song.wav", MIX, RATE, "FLOAT")
    write_midi(tmp_path / "song.mid", score())
    return lambda *words: secco_command("remix", "song.wav", "song.mid", *words)


def read(path):
    return soundfile.read(path, dtype="float32", always_2d=True)[0]


def test_stems_add_up_and_agree_with_a_balance(remix, tmp_path):
    assert remix("--stems", "new/parts", "--gain", "vOICE=-6", "--gain", "2=3", "-o", "out.wav")[0] == 0

    assert sorted(path.name for path in (tmp_path / "new/parts").iterdir()) == ["1-Voice.wav", "2-Piano.wav"]
    voice, piano = read("new/parts/1-Voice.wav"), read("new/parts/2-Piano.wav")
    assert level_db(voice - VOICE, VOICE) < -18 and level_db(voice + piano - MIX, MIX) < -100
    assert level_db(read("out.wav") - 10 ** (-6 / 20) * voice - 10 ** (3 / 20) * piano, MIX) < -100


def test_no_gain_returns_the_input(remix):
    assert remix("--gain", "Piano=0", "-o", "out.wav")[0] == 0

    np.testing.assert_array_equal(read("out.wav"), MIX)


def test_staves_mute_and_pan(remix, tmp_path):
    flags = "--staves", "--outside", "--mute", "voice", "--gain", "2.1=-inf", "--pan", "Piano (lower)=-1"

    assert remix(*flags, "-o", "parts/out.wav", "--stems", "parts")[0] == 0

    names = ["1-Voice", "2-Piano (lower)", "2-Piano (upper)", "3-Outside the score", "out"]
    assert sorted(path.stem for path in (tmp_path / "parts").iterdir()) == names
    assert level_db(read("parts/out.wav") - LEFT.sum(axis=1, keepdims=True) * [0.5**0.5, 0], LEFT) < -10


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ((), "nothing to write"),
        (("--gain", "Voice=3", "--stems", "parts"), "needs -o"),
        (("--gain", "Tuba=3", "-o", "out.wav"), "song.mid: has no part called 'Tuba'; its parts are 1 Voice, 2 Piano"),
        (("--gain", "3=3", "-o", "out.wav"), "no part called '3'"),
        (("--gain", "Voice", "-o", "out.wav"), "--gain takes"),
        (("--gain", "Voice=nan", "-o", "out.wav"), "must be from"),
        (("--pan", "Voice=2", "-o", "out.wav"), "must be from -1 to 1"),
        (("-o", "song.wav"), "song.wav: is also an input"),
        (("-o", "out.xyz"), "out.xyz"),
        (("--stems", "song.mid"), "need a folder"),
    ],
)
def test_bad_usage_is_one_line_and_writes_nothing(remix, tmp_path, words, said):
    status, _, error = remix(*words)

    assert status == 2 and said in error and error.count("\n") == 1
    assert sorted(path.name for path in tmp_path.iterdir()) == ["song.mid", "song.wav"]


@pytest.mark.parametrize(
    ("samples", "words", "said"),
    [(MIX[:, 0], ("--pan", "1=1"), "song.wav: is mono"), (MIX[:10], (), "cannot be aligned to song.wav")],
)
def test_a_recording_that_will_not_do_is_named(remix, tmp_path, samples, words, said):
    soundfile.write("song.wav", samples, RATE, "FLOAT")

    status, _, error = remix(*words, "-o", "out.wav", "--stems", "parts")

    assert status == 2 and said in error and not (tmp_path / "parts").exists()
