import numpy as np
import pytest
import soundfile
from scipy import signal

from tests.measuring import level_db
from tests.sounds import RATE, noise, tone

CLICK = np.pad([[0.5, 0.5]], ((1000, 3 * RATE), (0, 0)))


def decay_time_s(answer):
    """By Schroeder's backward integral, from -5 to -25 dB."""
    band = signal.sosfilt(signal.butter(2, (400, 2000), "bandpass", fs=RATE, output="sos"), answer[:, 0])
    to_come = np.cumsum(band[::-1] ** 2)[::-1]
    return 3 * np.diff(np.searchsorted(-to_come / to_come[0], [-(10**-0.5), -(10**-2.5)]))[0] / RATE


@pytest.fixture
def add_room(secco_command, tmp_path):
    def add(flag, samples, rate, *flags):
        soundfile.write(tmp_path / "click.wav", CLICK, RATE, "FLOAT")
        soundfile.write(tmp_path / "other.wav", samples, rate, "FLOAT")
        words = tmp_path / "click.wav", "-o", tmp_path / "out.wav", "--amount", 0, flag, tmp_path / "other.wav"
        status, _, said = secco_command("dereverb", *words, *flags)
        return said if status else soundfile.read(tmp_path / "out.wav")[0] - CLICK

    return add


def test_a_response_at_another_rate_is_added_without_its_lead_in_or_its_click(add_room):
    response = np.zeros((48000, 2))
    response[4800], response[4800 + 9600, 0], response[4800 + 14400, 1] = 1, 0.4, 0.2

    added = add_room("--response", response, 48000, "--made-room", 0.5)

    assert np.abs(added).argmax(axis=0).tolist() == [1000 + 3200, 1000 + 4800]
    assert level_db(added[:, 1], added[:, 0]) == pytest.approx(-6, abs=0.2)
    assert level_db(added, CLICK) == pytest.approx(-6, abs=1) and np.abs(added[:2000]).max() < 1e-4


@pytest.mark.parametrize("t60_s", [0.8, 2.0])
def test_the_room_of_another_recording_has_its_decay(add_room, t60_s):
    draw, time_s = np.random.default_rng(1), np.arange(3 * RATE)[:, None] / RATE
    bursts = noise(16, channels=1) * np.repeat(draw.random(128) < 0.25, RATE // 8)[:, None]
    tail = draw.normal(size=(3 * RATE, 2)) * 10 ** (-3 * time_s / t60_s) * (time_s > 0.02)
    concert = bursts + signal.fftconvolve(bursts, 0.6 * tail / np.linalg.norm(tail, axis=0), axes=0)[: len(bursts)]

    added = add_room("--room-of", concert, RATE)

    assert decay_time_s(added) == pytest.approx(t60_s, rel=0.3)
    assert level_db(added, CLICK) == pytest.approx(20 * np.log10(0.6), abs=5)


@pytest.mark.parametrize(
    ("flag", "samples", "cause"),
    [
        ("--response", np.zeros(RATE), "holds no reverb"),
        ("--response", CLICK, "holds no reverb"),
        ("--response", tone(220, 5), "does not die away"),
        ("--room-of", np.zeros(RATE), "no room to take"),
    ],
)
def test_a_file_that_gives_no_room_is_refused_by_name(add_room, flag, samples, cause):
    said = add_room(flag, samples, RATE)

    assert "other.wav" in said and cause in said
