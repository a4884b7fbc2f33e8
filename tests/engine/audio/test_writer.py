import os
import signal
import tempfile

import av
import numpy as np
import pytest
import soundfile

from engine import files
from engine.audio import sndfile_encoder, wav_encoder
from engine.audio.audio import Audio
from engine.audio.formats import SOUND_FORMATS
from engine.audio.reader import read_recording
from engine.audio.recording import Recording
from engine.audio.writer import check_audio_outputs, write_audio
from engine.errors import Cancelled, FileError
from tests.disks import disk_with_room_for, held_open
from tests.engine.audio.probing import probe

RATE = 44100
EXTENSIONS = tuple(SOUND_FORMATS)
TAGS = (("title", "Песня 歌 (été)"), ("artist", "Dvořák"))


def tones(channels=2, peak=0.5, rate=RATE, seconds=0.5):
    """A quieter and higher tone in each channel than in the one before."""
    order = np.arange(channels)
    phases = 2 * np.pi * np.arange(round(rate * seconds))[:, None] / rate * (60 + 10 * order)
    return Audio.of(peak * np.sin(phases) * 0.8**order, rate)


def write(path, audio, sample_format="PCM_16", **options):
    return write_audio({path: audio}, Recording(audio, None, sample_format, TAGS), **options)


@pytest.mark.parametrize("suffix", [".wav", ".flac", ".aiff"])
@pytest.mark.parametrize("bits", [16, 24])
def test_an_unchanged_recording_comes_back_bit_for_bit(tmp_path, suffix, bits):
    steps = np.random.default_rng(0).integers(-(2 ** (bits - 1)), 2 ** (bits - 1), (70_001, 1), np.int32)
    steps[:2, 0] = -(2 ** (bits - 1)), 2 ** (bits - 1) - 1
    soundfile.write(tmp_path / "in.wav", steps << 32 - bits, RATE, f"PCM_{bits}")
    recording, output = read_recording(tmp_path / "in.wav"), tmp_path / f"out{suffix}"
    assert write_audio({output: recording.audio}, recording) == []
    assert soundfile.info(output).subtype == f"PCM_{bits}"
    np.testing.assert_array_equal(soundfile.read(output, dtype="int32", always_2d=True)[0] >> 32 - bits, steps)


@pytest.mark.parametrize("sample_format", ["PCM_16", "PCM_24", "PCM_32"])
def test_full_scale_does_not_wrap_round(tmp_path, sample_format):
    write(tmp_path / "out.wav", Audio.of(np.array([[1.0], [-1.0]]), RATE), sample_format)
    assert soundfile.read(tmp_path / "out.wav")[0] == pytest.approx([1, -1], abs=1e-4)


@pytest.mark.parametrize("suffix", EXTENSIONS)
def test_every_format_keeps_the_length_the_timing_and_the_tags(tmp_path, suffix):
    path, audio = tmp_path / f"歌 100%{suffix.upper()}", tones(rate=48000)
    write(path, audio)
    back = read_recording(path)
    # FFmpeg decodes AAC's last frame whole, though the file says where its sound ends.
    length = probe(path)["streams"][0]["duration_ts"] if suffix == ".m4a" else back.audio.frames
    error = back.audio.read(0, length) - audio.samples()
    assert np.abs(error[500:-500]).max() < (0.07 if suffix in (".m4a", ".opus") else 0.02)
    assert dict(back.tags) == dict(TAGS)
    with av.open(f"file:{path}") as container:
        seen = {name.lower(): text for name, text in (container.streams[0].metadata | container.metadata).items()}
    assert seen.items() >= dict(TAGS).items()


@pytest.mark.parametrize("suffix", [".wav", ".flac", ".ogg", ".opus"])
@pytest.mark.parametrize("channels", [3, 6, 8])
def test_surround_channels_stay_in_their_places(tmp_path, suffix, channels):
    audio = tones(channels, rate=48000)
    write(tmp_path / f"out{suffix}", audio)
    with av.open(str(tmp_path / f"out{suffix}")) as container:
        interleaving = av.AudioResampler("flt")
        frames = [block.to_ndarray() for frame in container.decode(audio=0) for block in interleaving.resample(frame)]
    for samples in (np.hstack(frames).reshape(-1, channels), read_recording(tmp_path / f"out{suffix}").audio.samples()):
        strongest_hz = np.abs(np.fft.rfft(samples, 48000, axis=0)).argmax(axis=0)
        np.testing.assert_allclose(strongest_hz, 60 + 10 * np.arange(channels), atol=2)


@pytest.mark.parametrize("suffix", [".wav", ".flac", ".ogg", ".mp3", ".aiff"])
@pytest.mark.parametrize("rate", [8000, 48000, 88200, 192_000, 384_000, 96_001])
def test_ten_samples_at_any_rate_are_written_or_refused_beforehand(tmp_path, suffix, rate):
    path, audio = tmp_path / f"out{suffix}", tones(1, rate=rate, seconds=10 / rate)
    try:
        check_audio_outputs([path], Recording(audio))
    except FileError as refusal:
        assert f"not {rate} Hz; choose .wav" in str(refusal) and suffix in (".mp3", ".ogg", ".flac")
    else:
        write(path, audio)
        assert (len(soundfile.read(path)[0]), read_recording(path).audio.rate) == (10, rate)


@pytest.mark.parametrize(
    ("suffix", "peak", "told"),
    [
        (".wav", 2, "float"),
        (".aiff", 2, "float"),
        (".ogg", 2, "player"),
        (".mp3", 2, "player"),
        (".flac", 1, "limited"),
    ],
)
def test_sound_above_full_scale_is_never_clipped_and_always_told(tmp_path, suffix, peak, told):
    audio = tones(peak=2)
    (notice,) = write(tmp_path / f"out{suffix}", audio)
    assert "6.1 dB above full scale" in notice and told in notice
    back = read_recording(tmp_path / f"out{suffix}").audio.samples()
    np.testing.assert_allclose(back[500:-500], audio.samples()[500:-500] * peak / 2, atol=0.08)


def test_stems_are_never_turned_down_and_come_all_or_none(tmp_path):
    with pytest.raises(FileError, match=r"loud\.flac: .*never turned down"):
        write_audio({tmp_path / "soft.flac": tones(), tmp_path / "loud.flac": tones(peak=2)}, Recording(tones()))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("out.wma", "must end in one of .wav"),
        ("out.mp3", "up to 2 channels"),
        ("in.wav", "an input"),
        ("out.aif", "2 GB"),
    ],
)
def test_what_cannot_be_written_is_refused_before_any_rendering(tmp_path, name, cause):
    audio = Audio("key", RATE, 3600 * RATE, 6, lambda start, stop: pytest.fail("it began to render"))
    with pytest.raises(FileError, match=cause):
        write_audio({tmp_path / name: audio}, Recording(audio, tmp_path / "in.wav"))


def test_a_wav_too_large_for_its_header_is_rf64(tmp_path, monkeypatch):
    monkeypatch.setattr(wav_encoder, "WAV_LIMIT_BYTES", 100_000)
    write(tmp_path / "out.wav", tones(), "FLOAT")
    assert soundfile.info(tmp_path / "out.wav").format == "RF64"
    back = read_recording(tmp_path / "out.wav")
    np.testing.assert_array_equal(back.audio.samples(), tones().samples())
    assert (dict(back.tags), back.notices) == (dict(TAGS), ())


@pytest.mark.parametrize("held", range(3))
def test_a_stem_that_a_player_holds_open_leaves_every_old_stem(tmp_path, monkeypatch, held):
    monkeypatch.setattr(files, "IS_WINDOWS", True)
    stems = [tmp_path / f"{name}.wav" for name in ("bass", "drums", "voice")]
    write_audio(dict.fromkeys(stems, tones(peak=0.1)), Recording(tones()))
    before = {path: path.read_bytes() for path in stems}
    with held_open(stems[held]), pytest.raises(FileError, match=f"{stems[held].name}: .*another program has it open"):
        write_audio(dict.fromkeys(stems, tones()), Recording(tones()))
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("suffix", EXTENSIONS)
@pytest.mark.parametrize("share", [0.01, 0.5, 0.999])
def test_a_full_disk_leaves_the_old_file_whole(tmp_path, suffix, share):
    if os.name == "nt" and (suffix == ".m4a" or (share > 0.9 and suffix in (".flac", ".ogg"))):
        pytest.skip("the imitation of a full disk does not reach what FFmpeg and mutagen write")
    path = tmp_path / f"out{suffix}"
    write(path, tones())
    old = path.read_bytes()
    with pytest.raises(FileError, match="cannot be written"), disk_with_room_for(int(share * len(old))):
        write(path, tones())
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (old, [path])


def test_a_full_temporary_folder_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with pytest.raises(FileError, match="cannot hold the working copy") as refusal, disk_with_room_for(2**20):
        write(tmp_path / "out.wav", tones(seconds=60))
    assert refusal.value.path == tmp_path / "out.wav"


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_ctrl_c_inside_the_encoder_stops_the_write(tmp_path, monkeypatch):
    real_write, pressed = sndfile_encoder._Sink.write, []

    def interrupted(sink, content):
        if len(content) > 1000 and not pressed:
            pressed.append(os.kill(os.getpid(), signal.SIGINT))
        return real_write(sink, content)

    monkeypatch.setattr(sndfile_encoder._Sink, "write", interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            write(tmp_path / "out.flac", tones(seconds=5))
    finally:
        signal.signal(signal.SIGINT, before)
    assert not list(tmp_path.iterdir())


def test_cancelling_at_the_last_moment_leaves_no_file(tmp_path):
    def cancel(fraction):
        if fraction > 0.99:
            raise Cancelled

    with pytest.raises(Cancelled):
        write(tmp_path / "out.flac", tones(), progress=cancel)
    assert not list(tmp_path.iterdir())
