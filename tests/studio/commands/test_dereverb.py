import numpy as np
import pytest
import soundfile

from engine.audio.audio import Audio
from engine.room.analysis import analyse_room
from engine.room.edits import MadeRoom, RoomEdits
from tests.engine.room.rooms import in_room, phrase, treated
from tests.measuring import si_sdr

RATE = 8000
WET, EARLY = in_room(phrase(RATE, 3.0), RATE)


@pytest.fixture(autouse=True)
def hall(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("hall.wav", WET, RATE, "FLOAT")


def read(path):
    return soundfile.read(path, dtype="float32", always_2d=True)[0]


def test_the_output_is_drier_and_adds_up_with_the_reverb(secco_command):
    assert secco_command("dereverb", "hall.wav", "-o", "o.wav", "--amount", 0.8, "--reverb", "r.wav") == (0, "", "")

    assert si_sdr(read("o.wav"), EARLY) > si_sdr(WET, EARLY) + 2
    np.testing.assert_allclose(read("o.wav") + 0.8 * read("r.wav"), WET, atol=1e-7)


def test_an_amount_of_nothing_copies_the_input_without_an_analysis(secco_command, monkeypatch):
    monkeypatch.setattr("engine.room.analysis.analyse_room", lambda *_, **__: pytest.fail("analysed"))

    assert secco_command("dereverb", "hall.wav", "-o", "o.wav", "--amount", 0)[0] == 0
    np.testing.assert_array_equal(read("o.wav"), WET)


def test_every_flag_gives_what_the_same_edit_gives_in_the_editor(secco_command, tmp_path):
    (tmp_path / "curve.csv").write_text("time_s,amount\n0.5,0\n2,1.2\n")
    flags = "--curve curve.csv --tail 1.5 --bands 1 0.5 2 0 --smoothing 0.2 --learn 0.2 2.9 --treat-as-reverberant"

    status, _, _ = secco_command(*f"dereverb hall.wav -o o.wav {flags} --made-room 0.2 --made-tail 0.7".split())

    measured_s = analyse_room(Audio.of(WET, RATE), RoomEdits(learn_span_s=(0.2, 2.9), method="lebart")).t60_s
    expected = treated(
        WET,
        RATE,
        curve=((0.5, 0), (2, 1.2)),
        tail_factor=1.5 / measured_s,
        band_strengths=(1, 0.5, 2, 0),
        smoothing_s=0.2,
        learn_span_s=(0.2, 2.9),
        treat_as_reverberant=True,
        made_room=MadeRoom(0.2, 0.7),
    )
    assert status == 0
    np.testing.assert_array_equal(read("o.wav"), expected)


def test_a_dry_recording_is_left_alone_and_the_user_is_told(secco_command):
    soundfile.write("dry.wav", EARLY, RATE, "FLOAT")

    status, _, said = secco_command("dereverb", "dry.wav", "-o", "o.wav")

    assert status == 0
    assert "dry.wav: reads as dry" in said
    np.testing.assert_array_equal(read("o.wav"), EARLY)


def test_several_inputs_go_on_past_a_bad_one_and_never_replace_each_other(secco_command, tmp_path):
    (tmp_path / "bad.wav").write_text("not sound")
    (tmp_path / "other").mkdir()
    soundfile.write("other/hall.wav", WET[:RATE], RATE)
    soundfile.write("last.flac", WET, RATE)
    inputs = ["hall.wav", "bad.wav", "other/hall.wav", "last.flac"]

    status, _, said = secco_command("dereverb", *inputs, "-o", "done", "--reverb", "done", "--method", "lebart")

    assert status == 2
    assert "2 of 4 failed: bad.wav, other" in said
    names = {path.name for path in (tmp_path / "done").iterdir()}
    assert names == {"hall.wav", "hall-reverb.wav", "last.flac", "last-reverb.flac"}
    np.testing.assert_array_equal(read("done/hall.wav"), treated(WET, RATE, method="lebart"))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("-o o.wav --amount nan", "amount"),
        ("-o o.wav --tail 0", "tail"),
        ("-o o.wav --tail 1 --method lebart", "lebart"),
        ("-o o.wav --learn 50 60", "hall.wav"),
        ("-o o.wav --curve backwards.csv", "backwards.csv"),
        ("-o o.wav --method magic", "magic"),
        ("-o o.txt --learn 50 60", "o.txt"),  # before the analysis can refuse the passage
        ("-o hall.wav", "hall.wav"),
        ("-o .", "hall.wav"),
        ("hall.wav -o o.wav", "folder"),
    ],
)
def test_bad_usage_gets_one_line_and_writes_nothing(secco_command, tmp_path, words, cause):
    (tmp_path / "backwards.csv").write_text("time_s,amount\n2,0\n1,1\n")

    status, _, said = secco_command("dereverb", "hall.wav", *words.split())

    assert (status, said.count("\n")) == (2, 1)
    assert cause in said
    assert {path.name for path in tmp_path.iterdir()} == {"hall.wav", "backwards.csv"}
    np.testing.assert_array_equal(read("hall.wav"), WET)
