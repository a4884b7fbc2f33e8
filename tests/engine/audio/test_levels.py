"""Peaks, loudness, dither, rates and bit rates."""

import re
import subprocess

import numpy as np
import pytest
import soundfile

from engine.audio.audio import Audio
from engine.audio.export_settings import ExportSettings
from engine.audio.limiter import limited
from engine.audio.loudness_meter import measure_loudness
from engine.audio.reader import read_recording
from engine.audio.recording import Recording
from engine.audio.writer import write_audio
from engine.errors import FileError, SettingError
from tests.engine.audio.probing import decoded, probe, run

RATE = 44100


def sine(hz, seconds, peak=1.0, rate=RATE, phase=0.0):
    return peak * np.sin(2 * np.pi * hz * np.arange(round(seconds * rate))[:, None] / rate + phase)


def hiss(seconds, level=0.1):
    return np.random.default_rng(0).laplace(0, level, (round(seconds * RATE), 2))


def write(path, samples, like="PCM_16", **settings):
    audio = Audio.of(samples, RATE)
    return " ".join(write_audio({path: audio}, Recording(audio, None, like), settings=ExportSettings(**settings)))


@pytest.mark.parametrize(
    ("name", "settings"), [("a.flac", {}), ("a.wav", {"limits": True}), ("a.wav", {"sample_format": "PCM_16"})]
)
def test_one_loud_note_leaves_the_rest_of_a_loud_master_bit_for_bit(tmp_path, name, settings):
    master = np.rint(32768 * hiss(4, 0.3)).clip(-32768, 32767).astype(np.int16)
    edited = master / 32768
    edited[2 * RATE : 2 * RATE + 9000] *= 1.23

    assert "1.8 dB above full scale, so it was limited from 2.0 s" in write(tmp_path / name, edited, **settings)

    assert soundfile.info(tmp_path / name).subtype == "PCM_16"
    changed_s = np.flatnonzero((soundfile.read(tmp_path / name, dtype="int16")[0] != master).any(axis=1)) / RATE
    assert changed_s[0] > 1.99 and changed_s[-1] < 2.3


@pytest.mark.parametrize("hz", [40, 1000])
def test_the_limiter_adds_no_harmonics_and_gives_any_span_alike(hz):
    swell = np.interp(np.arange(3 * RATE) / RATE, [0.3, 0.31, 2.5, 2.51], [0.5, 2, 2, 0.5])[:, None]
    sound = limited(Audio.of(sine(hz, 3) * swell * [1, 0.25], RATE), 2)
    samples = sound.samples()

    assert 0.99 < np.abs(samples).max() < 1
    np.testing.assert_allclose(samples[:, 1], samples[:, 0] / 4, atol=1e-6)
    spectrum = np.abs(np.fft.rfft(samples[RATE : 2 * RATE, 0])) ** 2
    assert 10 * np.log10(np.delete(spectrum, hz).sum() / spectrum[hz]) < -80
    pieces = [sound.read(start, start + 14700) for start in range(0, 3 * RATE, 14700)]
    np.testing.assert_allclose(np.concatenate(pieces), samples, atol=1e-6)


def test_beside_a_limited_mix_the_stems_stay_whole(tmp_path):
    loud = Audio.of(sine(100, 0.5, 1.5), RATE)
    mix, stem = tmp_path / "mix.wav", tmp_path / "stem.wav"
    write_audio({mix: loud, stem: loud}, Recording(loud), settings=ExportSettings("PCM_16", limits=True), mixes=[mix])
    assert soundfile.info(mix).subtype == "PCM_16"
    np.testing.assert_array_equal(soundfile.read(stem, always_2d=True)[0], loud.samples())
    with pytest.raises(SettingError, match="Stems keep their levels"):
        write_audio({mix: loud, stem: loud}, Recording(loud), settings=ExportSettings(loudness_lufs=-14))


def test_a_float_file_keeps_its_own_overs(tmp_path):
    soundfile.write(tmp_path / "in.wav", sine(100, 0.5, 1.5), RATE, "FLOAT")
    recording = read_recording(tmp_path / "in.wav")
    write_audio({tmp_path / "out.wav": recording.audio}, recording, settings=ExportSettings(limits=True))
    assert read_recording(tmp_path / "out.wav").audio.key == recording.audio.key


@pytest.mark.parametrize("rate", [16000, 48000, 96000])
def test_the_meter_reads_the_standards_signals(rate):
    """A 1 kHz pair at -23 dBFS, whose quiet ends the gate leaves out, and a peak between samples."""
    parts = [sine(1000, seconds, 10 ** (level_db / 20), rate) for seconds, level_db in ((1, -50), (20, -23), (1, -80))]
    assert measure_loudness(Audio.of(np.vstack(parts) * [1, 1], rate)).lufs == pytest.approx(-23, abs=0.15)
    between = sine(rate / 4, 1, 0.5, rate, np.pi / 4) * np.hanning(rate)[:, None]
    found = measure_loudness(Audio.of(between, rate))
    assert (found.true_peak, found.sample_peak) == pytest.approx((0.5, 0.354), abs=0.005)


@pytest.mark.parametrize(("target", "is_limited"), [(-23, False), (-9, True)])
def test_a_loudness_target_is_met_as_ffmpeg_measures_it(tmp_path, target, is_limited):
    beats = sine(220, 4, 0.1) + sine(3000, 4, 0.3) * (np.arange(4 * RATE)[:, None] % RATE < 300) * [1, 1]
    assert ("limited" in write(tmp_path / "out.flac", beats, loudness_lufs=target)) == is_limited
    run("ffmpeg", "-version")
    command = ["ffmpeg", "-i", tmp_path / "out.flac", "-af", "ebur128=peak=true", "-f", "null", "-"]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    lufs, peak_db = (float(re.findall(rf"{name}: +(\S+)", report)[-1]) for name in (" I", "Peak"))
    assert lufs == pytest.approx(target, abs=0.2) and peak_db <= -0.9


def test_dither_keeps_a_tone_below_the_last_bit_and_leaves_silence_silent(tmp_path):
    faint = np.vstack([sine(1000, 1, 0.4 / 32768), np.zeros((RATE, 1))])
    write(tmp_path / "plain.wav", faint, "PCM_24", sample_format="PCM_16", dithers=False)
    write(tmp_path / "out.wav", faint, "PCM_24", sample_format="PCM_16")

    assert not soundfile.read(tmp_path / "plain.wav")[0].any()
    steps = soundfile.read(tmp_path / "out.wav", dtype="int16")[0]
    spectrum = np.abs(np.fft.rfft(steps[:RATE])) * 2 / RATE
    assert spectrum[1000] == pytest.approx(0.4, abs=0.02) and np.delete(spectrum, 1000).max() < 0.02
    assert not steps[RATE + 512 :].any()


@pytest.mark.parametrize(("name", "settings"), [("a.wav", {"rate": 48000}), ("a.opus", {})])
def test_another_rate_keeps_the_pitch_and_the_time(tmp_path, name, settings):
    assert ("48000 Hz" in write(tmp_path / name, sine(440, 1, 0.5), **settings)) == (name == "a.opus")
    np.testing.assert_allclose(decoded(tmp_path / name)[999:-999], sine(440, 1, 0.5, 48000)[999:-999, 0], atol=0.02)


@pytest.mark.parametrize(
    ("suffix", "kbps"), [(".mp3", 128), (".mp3", 320), (".mp3", 32), (".m4a", 96), (".opus", 64), (".ogg", 112)]
)
def test_the_bit_rate_is_the_one_asked_for_and_then_the_inputs(tmp_path, suffix, kbps):
    write(first := tmp_path / f"first{suffix}", hiss(3, 0.03), kbps=kbps)
    recording = read_recording(first)
    write_audio({(second := tmp_path / f"second{suffix}"): recording.audio}, recording)
    for found in map(probe, (first, second)):
        stated = found["streams"][0].get("bit_rate") or found["format"]["bit_rate"]
        assert int(stated) / 1000 == pytest.approx(kbps, rel={".mp3": 0.01, ".opus": 0.3}.get(suffix, 0.1))


def test_a_silent_start_does_not_set_the_bit_rate_of_a_variable_mp3(tmp_path):
    write(tmp_path / "in.wav", np.vstack([np.zeros((2 * RATE, 2)), hiss(3, 0.03)]))
    run("ffmpeg", "-i", tmp_path / "in.wav", "-q:a", 0, "-write_xing", 0, tmp_path / "in.mp3")
    recording = read_recording(tmp_path / "in.mp3")
    write_audio({tmp_path / "out.mp3": recording.audio}, recording)
    assert (tmp_path / "out.mp3").stat().st_size > 0.5 * (tmp_path / "in.mp3").stat().st_size


def test_bits_make_an_m4a_lossless_and_it_stays_so(tmp_path):
    samples = np.rint(hiss(0.5, 0.03) * 2**23) / 2**23
    write(tmp_path / "first.m4a", samples, "PCM_24", sample_format="PCM_24")
    recording = read_recording(tmp_path / "first.m4a")
    write_audio({tmp_path / "second.m4a": recording.audio}, recording)
    np.testing.assert_array_equal(decoded(tmp_path / "second.m4a"), samples.ravel())


@pytest.mark.parametrize(
    ("name", "settings", "cause"),
    [
        ("a.flac", {"sample_format": "FLOAT"}, "only 16-bit or 24-bit"),
        ("a.mp3", {"sample_format": "PCM_16"}, "has a bit rate"),
        ("a.wav", {"kbps": 128}, "lossless"),
        ("a.mp3", {"kbps": 500}, "32 to 320"),
        ("a.opus", {"rate": 44100}, "not 44100 Hz"),
        ("a.mp4", {}, "no picture"),
    ],
)
def test_a_setting_that_the_format_cannot_hold_is_refused(tmp_path, name, settings, cause):
    with pytest.raises(FileError, match=f"{name}: .*{cause}"):
        write(tmp_path / name, hiss(0.1), **settings)
