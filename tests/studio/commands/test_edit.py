import numpy as np
import pytest
import soundfile

from tests.measuring import cents_between, level_db, power_near, strongest_hz
from tests.singing import band, tune

RATE = 16000
VOICE = tune([57, 64, 60, 62])  # the second note is from 0.9 to 1.4 s
SECOND_NOTE = "time_s,cents\n0.85,300\n1.45,300\n"


@pytest.fixture
def edit(tmp_path, secco_command):
    def run(samples, table, *flags, rate=RATE):
        soundfile.write(tmp_path / "in.wav", samples, rate, "FLOAT")
        (tmp_path / "shift.csv").write_text(table)
        words = (tmp_path / "in.wav", "--curve", tmp_path / "shift.csv", "-o", tmp_path / "out.wav", *flags)
        status, _, errors = secco_command("edit", *words)
        heard = soundfile.read(tmp_path / "out.wav", dtype="float32")[0] if (tmp_path / "out.wav").exists() else None
        return status, heard, errors

    return run


def second_note(samples):
    return samples[round(0.95 * RATE) : round(1.35 * RATE)]


@pytest.mark.parametrize("method", ["auto", "cqt"])
def test_the_voice_moves_along_the_curve_and_nothing_else_does(edit, method):
    backing = 0.4 * band(len(VOICE))
    song = (VOICE + backing).astype(np.float32)

    status, heard, _ = edit(song, SECOND_NOTE, "--method", method)

    assert status == 0
    assert cents_between(strongest_hz(second_note(heard - backing), RATE), 329.63) == pytest.approx(300, abs=10)
    outside = np.abs(np.arange(len(song)) / RATE - 1.15) > 0.35
    np.testing.assert_array_equal(heard[outside], song[outside])


def test_a_stem_that_starts_late_is_lined_up_and_leaves_no_old_pitch(edit, tmp_path):
    backing = 1.5 * band(len(VOICE))
    soundfile.write(tmp_path / "vocal.wav", 0.5 * VOICE[1000:], RATE, "FLOAT")

    status, heard, _ = edit(VOICE + backing, SECOND_NOTE, "--stem", tmp_path / "vocal.wav")

    assert status == 0
    voice = second_note(heard - backing)
    assert power_near(voice, RATE, 329.63) < 1e-3 * power_near(voice, RATE, 392)
    assert level_db(voice, second_note(VOICE)) == pytest.approx(0, abs=0.3)


@pytest.mark.parametrize("table", ["time_s,cents\n0,0\n9,0\n", "time_s,cents\n50,200\n60,200\n"])
def test_a_curve_that_moves_nothing_returns_the_input(edit, table):
    np.testing.assert_array_equal(edit(VOICE, table)[1], VOICE.astype(np.float32))


@pytest.mark.parametrize("method", ["auto", "cqt"])
@pytest.mark.parametrize("samples", [np.zeros((8000, 2)), np.full(10, 0.5)], ids=["silence", "ten samples"])
def test_sound_with_no_voice_comes_back_as_it_was(edit, samples, method):
    status, heard, _ = edit(samples, "time_s,cents\n0,200\n9,200\n", "--method", method)

    assert status == 0
    np.testing.assert_array_equal(heard, samples)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("time_s,cents\n2,100\n1,100\n", "never go back"),
        ("time_s,cents\n0,100\n1,5000\n", "2400"),
        ("time_s,semitones\n0,1\n", "cents"),
    ],
)
def test_a_bad_curve_is_refused_in_one_line(edit, table, cause):
    status, heard, errors = edit(VOICE, table)

    assert (status, heard) == (2, None)
    assert "shift.csv" in errors and cause in errors and errors.count("\n") == 1


def test_a_real_singer_is_moved_inside_the_band(edit, corpus):
    (voice, rate), (backing, _) = (
        soundfile.read(corpus / f"voice/karaoke/amy_11_04.{part}.flac") for part in ("voice", "backing")
    )
    time_s, f0_hz = np.loadtxt(corpus / "voice/karaoke/amy_11_04.f0.csv", delimiter=",", skiprows=1).T

    heard = edit(voice + backing, "time_s,cents\n0,300\n99,300\n", rate=rate)[1] - backing

    moved = [
        cents_between(
            strongest_hz(heard[round(at_s * rate) - 400 :][:800], rate, 0.8 * sung_hz, 1.5 * sung_hz), sung_hz
        )
        for at_s, sung_hz in zip(time_s[f0_hz > 0][::10], f0_hz[f0_hz > 0][::10], strict=True)
    ]
    assert np.mean(np.abs(np.subtract(moved, 300)) < 50) > 0.75
