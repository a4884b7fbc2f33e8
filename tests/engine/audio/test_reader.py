import os
import struct
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import av
import numpy as np
import pytest
import soundfile

from engine.audio import decoding
from engine.audio.file_reference import is_referred_to, refer_to
from engine.audio.reader import read_recording
from engine.errors import Cancelled, FileError
from tests.mutating import mutations

RATE = 16000
TAKE = np.random.default_rng(0).integers(-8000, 8000, (2 * RATE, 2), np.int16)


def saved(path, samples=TAKE, rate=RATE, **options):
    soundfile.write(path, samples, rate, **options)
    return path


def encoded(path, codec):
    with av.open(str(path), "w") as container:
        stream = container.add_stream(codec, RATE, layout="stereo")
        frame = av.AudioFrame.from_ndarray(TAKE.reshape(1, -1), "s16", "stereo")
        frame.sample_rate = RATE
        container.mux([*stream.encode(frame), *stream.encode(None)])
    return path


def test_a_long_recording_lies_on_disk_and_any_thread_reads_any_span(tmp_path):
    long_take = np.tile(TAKE, (250, 1))
    path = saved(tmp_path / "long.wav", long_take)
    tracemalloc.start()
    audio = read_recording(path).audio
    held_bytes = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    path.unlink()
    starts = range(0, len(long_take) - 5000, 70_001)
    with ThreadPoolExecutor(4) as pool:
        spans = list(pool.map(lambda start: audio.read(start, start + 5000), starts))
    np.testing.assert_array_equal(np.array(spans) * 32768, [long_take[start : start + 5000] for start in starts])
    assert held_bytes < long_take.nbytes / 10


@pytest.mark.parametrize("name", ["Песня 歌 100%d.flac", "data: take.raw", "-wrong.MP3", "no extension", "\udce9.wav"])
@pytest.mark.parametrize("make", [lambda path: saved(path / "a.flac"), lambda path: encoded(path / "a.m4a", "alac")])
def test_any_name_opens(tmp_path, monkeypatch, name, make):
    if sys.platform != "linux" and (":" in name or "\udce9" in name):
        pytest.skip("no such name here")
    monkeypatch.chdir(tmp_path)
    path = make(tmp_path).rename(name)
    np.testing.assert_array_equal(read_recording(path).audio.samples() * 32768, TAKE)


def test_samples_that_are_not_finite_become_silence_with_a_notice(tmp_path):
    samples = np.array([0.5, np.nan, np.inf, -np.inf, 1e30, -3], np.float32)
    recording = read_recording(saved(tmp_path / "odd.wav", samples, subtype="FLOAT"))
    assert recording.audio.samples().ravel().tolist() == [0.5, 0, 0, 0, 0, -3]
    assert recording.notices[0].endswith("read as silence: 4")


@pytest.mark.parametrize("suffix", [".wav", ".aiff", ".flac"])
def test_a_file_that_ends_early_gives_what_it_holds_with_a_notice(tmp_path, suffix):
    path = saved(tmp_path / f"cut{suffix}")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    recording = read_recording(path)
    assert 0.7 < recording.audio.seconds <= 1
    np.testing.assert_array_equal(recording.audio.samples() * 32768, TAKE[: recording.audio.frames])
    assert "ends early" in recording.notices[0]


def test_a_wav_whose_sizes_were_left_at_zero_gives_its_samples(tmp_path):
    content = saved(tmp_path / "crashed.wav").read_bytes()
    (tmp_path / "crashed.wav").write_bytes(b"RIFF\x24\0\0\0" + content[8:40] + bytes(4) + content[44:])
    np.testing.assert_array_equal(read_recording(tmp_path / "crashed.wav").audio.samples() * 32768, TAKE)


@pytest.mark.parametrize("suffix", [".mp3", ".ogg"])
def test_files_joined_end_to_end_are_read_to_the_end(tmp_path, suffix):
    second = saved(tmp_path / f"b{suffix}", TAKE[:, 0] if suffix == ".mp3" else TAKE)
    (tmp_path / "joined").write_bytes(saved(tmp_path / f"a{suffix}").read_bytes() + second.read_bytes())
    audio = read_recording(tmp_path / "joined").audio
    assert (audio.channels, audio.seconds) == (2, pytest.approx(4, abs=0.25))


def test_a_recording_past_three_hours_is_refused_before_any_decoding(tmp_path):
    size = 8000 * (3 * 3600 + 1)
    with (tmp_path / "long.wav").open("wb") as file:
        file.write(struct.pack("<4sI8sIHHIIHH", b"RIFF", size + 36, b"WAVEfmt ", 16, 1, 1, 8000, 8000, 1, 8))
        file.write(b"data" + size.to_bytes(4, "little"))
        file.truncate(size + 44)
    with pytest.raises(FileError, match="lasts more than 3 hours"):
        read_recording(tmp_path / "long.wav", lambda fraction: pytest.fail("it began to decode"))


@pytest.mark.parametrize("name", ["a.aac", "a.m4a"])
def test_the_limit_holds_whether_or_not_a_header_gives_the_length(tmp_path, monkeypatch, name):
    monkeypatch.setattr(decoding, "LONGEST_S", 1)
    with pytest.raises(FileError, match="the limit for a recording"):
        read_recording(encoded(tmp_path / name, "aac"))


@pytest.mark.parametrize(
    ("shape", "rate", "cause"),
    [((9, 9), RATE, "9 channels; the limit is 8"), ((9, 1), 7999, "8 to 384 kHz"), ((0, 1), RATE, "no sound")],
)
def test_a_recording_outside_the_limits_is_refused(tmp_path, shape, rate, cause):
    with pytest.raises(FileError, match=rf"odd\.wav: .*{cause}"):
        read_recording(saved(tmp_path / "odd.wav", np.zeros(shape), rate))


def test_a_playlist_does_not_open_the_files_that_it_names(tmp_path):
    saved(tmp_path / "other.wav")
    (tmp_path / "list.wav").write_text("ffconcat version 1.0\nfile other.wav\n")
    with pytest.raises(FileError, match="not a recording"):
        read_recording(tmp_path / "list.wav")


def test_reading_can_be_cancelled(tmp_path):
    def cancel(fraction):
        raise Cancelled

    with pytest.raises(Cancelled):
        read_recording(saved(tmp_path / "take.wav"), cancel)


def test_a_recording_is_known_again_by_its_samples_or_its_bytes(tmp_path, monkeypatch):
    reference = refer_to(read_recording(saved(tmp_path / "take.wav")))
    assert os.path.samefile(reference.path, tmp_path / "take.wav")  # noqa: PTH121
    assert is_referred_to(read_recording(saved(tmp_path / "copy.flac")), reference)
    assert not is_referred_to(read_recording(saved(tmp_path / "other.wav", TAKE[::-1])), reference)
    assert not is_referred_to(read_recording(saved(tmp_path / "faster.wav", rate=2 * RATE)), reference)
    decoded_elsewhere = type(reference)("D:\\take.wav", reference.file_digest, "other rounding")
    assert is_referred_to(read_recording(tmp_path / "take.wav"), decoded_elsewhere)


@pytest.mark.parametrize("name", ["a.wav", "a.aiff", "a.flac", "a.ogg", "a.mp3", "a.caf", "a.m4a", "a.mka"])
def test_a_damaged_header_gives_finite_sound_or_a_refusal_and_no_chatter(tmp_path, capfd, name):
    path = encoded(tmp_path / name, "aac") if name in ("a.m4a", "a.mka") else saved(tmp_path / name, TAKE[:4000])
    for damaged in mutations(path.read_bytes(), 60, within=None if name == "a.m4a" else 120):
        path.write_bytes(damaged)
        try:
            assert np.isfinite(read_recording(path).audio.samples()).all()
        except FileError as refusal:
            assert refusal.path == path
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("broken", ["open", "AudioResampler"])
def test_a_surprise_from_the_decoder_library_is_a_message(tmp_path, monkeypatch, broken):
    path = encoded(tmp_path / "song.m4a", "aac")
    monkeypatch.setattr(av, broken, lambda: None)
    with pytest.raises(FileError, match=r"song\.m4a: cannot be decoded, because PyAV failed \(TypeError: "):
        read_recording(path)


def test_tags_that_are_not_unicode_do_not_keep_a_file_from_opening(tmp_path):
    with soundfile.SoundFile(tmp_path / "old.caf", "w", RATE, 2) as file:
        file.title = "Caf# noir"
        file.write(TAKE)
    (tmp_path / "old.caf").write_bytes((tmp_path / "old.caf").read_bytes().replace(b"Caf#", b"Caf\xe9"))
    recording = read_recording(tmp_path / "old.caf")
    assert recording.audio.frames == len(TAKE)
    assert dict(recording.tags)["title"].endswith("noir")
