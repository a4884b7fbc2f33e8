import numpy as np
import pytest
import soundfile

import secco
from engine.audio.audio import Audio
from engine.audio.recording import Recording
from engine.jobs.room import room_song
from engine.project.render import render
from engine.room.edits import RoomEdits
from tests.ensemble import RATE, stems
from tests.measuring import level_db, power_near

MUSIC = np.pad(stems().sum(axis=0), ((RATE, 0), (0, 0)))
TIME_S = np.arange(len(MUSIC))[:, None] / RATE
HISS = np.random.default_rng(0).normal(0, 0.006, MUSIC.shape)
LEAD = slice(RATE // 10, RATE)


def hum(mains_hz):
    phase = 2 * np.pi * np.cumsum(mains_hz + 0.03 * np.sin(TIME_S / 2), axis=0) / RATE
    return 0.02 * sum(np.sin(k * phase + k) / k for k in (1, 2, 3, 5)) * [1, 0.5]


def cleaned(samples, noise=1.0):
    return secco.dereverb(secco.Sound(samples, RATE), amount=0, noise=noise).read()


def test_hiss_falls_with_the_setting_and_the_music_comes_out_cleaner():
    half, full = (cleaned(MUSIC + HISS, noise) for noise in (0.5, 1))

    assert level_db(half[LEAD], HISS[LEAD]) == pytest.approx(-12, abs=1.5) and level_db(full[LEAD], HISS[LEAD]) < -20
    assert level_db(full - MUSIC, HISS) < -5


def test_what_is_left_of_the_hiss_has_no_specks():
    frames = cleaned(MUSIC + HISS)[2048:14336, 0].reshape(-1, 1024)
    power = np.abs(np.fft.rfft(frames * np.hanning(1024))[:, 8:-8]) ** 2

    assert np.mean(power**2) / np.mean(power) ** 2 < 3  # Gaussian noise has 2


@pytest.mark.parametrize("mains_hz", [50.05, 59.96])
def test_hum_goes_from_under_the_music_too_and_the_bass_stays(mains_hz):
    result, playing = cleaned(MUSIC + hum(mains_hz) + HISS / 10), slice(2 * RATE, 7 * RATE)
    lines_hz = mains_hz * np.array([1, 2, 3, 5])

    left = power_near((result - MUSIC)[playing], RATE, lines_hz, 1) / power_near(
        hum(mains_hz)[playing], RATE, lines_hz, 1
    )
    assert 10 * np.log10(left) < -15 and level_db(result - MUSIC, MUSIC) < -25


def test_a_clean_recording_keeps_its_sound_and_silence_stays_silent():
    result = cleaned(MUSIC)

    assert level_db(result - MUSIC, MUSIC) < -30
    assert not cleaned(np.zeros((RATE, 2))).any() and cleaned(HISS[:100]).shape == (100, 2)


def test_a_span_is_the_same_span_of_the_whole():
    def rendered():
        return render(room_song(Recording(Audio.of(MUSIC + HISS + hum(50), RATE)), RoomEdits(noise=0.7)))

    np.testing.assert_array_equal(rendered().read(70001, 90002), rendered().samples()[70001:90002])


def test_a_whistle_is_taken_for_noise_only_once_it_is_learned(secco_command, tmp_path):
    whistle, source, out = 0.02 * np.sin(2 * np.pi * 3456 * TIME_S), tmp_path / "in.wav", tmp_path / "out.wav"
    soundfile.write(source, MUSIC + HISS + whistle, RATE, "FLOAT")

    def left_db(*flags):
        assert secco_command("dereverb", source, "-o", out, "--amount", 0, "--noise", 1, *flags)[0] == 0
        return 10 * np.log10(power_near(soundfile.read(out)[0], RATE, 3456, 2) / power_near(whistle, RATE, 3456, 2))

    assert left_db() > -2 and left_db("--noise-from", 0, 1) < -12
    status, _, said = secco_command("dereverb", source, "-o", out, "--noise", 1, "--noise-from", 90, 91)
    assert status == 2 and "in.wav" in said and "past the recording's end" in said
