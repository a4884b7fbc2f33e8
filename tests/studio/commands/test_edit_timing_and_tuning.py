import numpy as np
import pytest
import soundfile

from tests.measuring import cents_between, power_near, strongest_hz
from tests.singing import tune

RATE = 16000
VOICE = tune([57, 63.6, 60, 62]).astype(np.float32)  # the second note is from 0.9 to 1.4 s, and 40 cents flat
LATE = "from_s,to_s\n0.75,0.75\n0.85,0.97\n1.42,1.54\n1.58,1.58\n"


@pytest.fixture
def edit(tmp_path, secco_command, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("in.wav", VOICE, RATE, "FLOAT")
    (tmp_path / "up.csv").write_text("time_s,cents\n0.8,340\n1.5,340\n")

    def run(*flags, times=LATE):
        (tmp_path / "times.csv").write_text(times)
        status, _, errors = secco_command("edit", "in.wav", "-o", "out.wav", *flags)
        return soundfile.read("out.wav", dtype="float32")[0] if status == 0 else None, errors

    return run


def cut(samples, start_s, end_s):
    return samples[round(start_s * RATE) : round(end_s * RATE)]


def test_a_timing_and_a_curve_move_a_note_both_ways(edit):
    heard, _ = edit("--timing", "times.csv", "--curve", "up.csv")
    assert cents_between(strongest_hz(cut(heard, 1.05, 1.5), RATE), 392.0) == pytest.approx(0, abs=10)
    assert np.std(cut(heard, 0.93, 1.0)) < 0.2 * np.std(cut(heard, 1.42, 1.49))
    np.testing.assert_array_equal(cut(heard, 0, 0.74), cut(VOICE, 0, 0.74))


def test_add_keeps_the_singer(edit):
    heard, _ = edit("--curve", "up.csv", "--add")
    sung = power_near(cut(VOICE, 0.95, 1.35), RATE, 322, 15)
    assert [power_near(cut(heard, 0.95, 1.35), RATE, hz, 15) / sung for hz in (322, 392)] == pytest.approx(
        [1, 1], abs=0.25
    )


@pytest.mark.parametrize(("flags", "cents"), [((), 0), (("--strength", 0.5), -20), (("--key", "Bb major"), -100)])
def test_tune_takes_a_strength_and_a_key(edit, flags, cents):
    heard, said = edit("--tune", *flags)
    assert cents_between(strongest_hz(cut(heard, 0.95, 1.35), RATE), 329.63) == pytest.approx(cents, abs=9)
    assert "tuned 4 of 4 notes" in said


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ((), "Say what to change"),
        (("--timing", "times.csv"), "times.csv: A timing's to_s must rise"),
        (("--tune", "--add"), "needs --curve"),
        (("--curve", "up.csv", "--key", "C"), "need --tune"),
        (("--tune", "--key", "H"), "'H' is not a key"),
        (("--tune", "--strength", 50), "strength"),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_cause(edit, flags, cause):
    heard, errors = edit(*flags, times="from_s,to_s\n0,0\n1,3\n2,2\n")
    assert heard is None and cause in errors
