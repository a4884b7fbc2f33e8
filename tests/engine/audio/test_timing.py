"""Sound keeps its place in time through damage, late starts, holes and changes of shape."""

from fractions import Fraction

import av
import numpy as np
import pytest
import soundfile
from scipy.signal import correlate

from engine.audio import reader
from engine.audio.file_reference import refer_to
from engine.audio.reader import read_as_referred, read_recording
from tests.measuring import strongest_hz
from tests.sounds import tone

RATE = 48000
TIME_S = np.arange(6 * RATE) / RATE
SWEEP = (0.3 * np.sin(2 * np.pi * (300 * TIME_S + 150 * TIME_S**2))).astype(np.float32)


def found_at_s(recording, sweep_s):
    excerpt = SWEEP[round(sweep_s * RATE) :][: RATE // 4]
    return correlate(recording.audio.samples()[:, 0], excerpt, "valid").argmax() / RATE


def muxed(path, codec, stamp_s=lambda time_s: time_s, picture_s=(), samples=SWEEP, **options):
    """Write the sweep with each packet at `stamp_s` of its time, or left out where that is None."""
    with av.open(str(path), "w", options=options) as container:
        sound = container.add_stream(codec, RATE, layout="mono")
        packets = []
        if len(picture_s):
            picture = container.add_stream("mpeg2video" if path.suffix == ".ts" else "mpeg4", 25, width=16, height=16)
            for time_s in picture_s:
                frame = av.VideoFrame.from_ndarray(np.zeros((16, 16, 3), np.uint8), "rgb24")
                frame.pts, frame.time_base = round(25 * time_s), Fraction(1, 25)
                packets += picture.encode(frame)
            packets += picture.encode(None)
        frame = av.AudioFrame.from_ndarray(samples[None], "flt", "mono")
        frame.sample_rate, frame.pts, frame.time_base = RATE, 0, Fraction(1, RATE)
        for packet in [*sound.encode(frame), *sound.encode(None)]:
            if (time_s := stamp_s(float(packet.pts * packet.time_base))) is not None:
                packet.pts = packet.dts = round(time_s / packet.time_base)
                packets.append(packet)
        container.mux(sorted(packets, key=lambda packet: packet.dts * packet.time_base))
    return path


def overwritten(path, share, new):
    content = bytearray(path.read_bytes())
    at = round(share * len(content))
    content[at : at + len(new)] = new
    path.write_bytes(content)


@pytest.mark.parametrize(
    "junk", [b"\x55", bytes(900), np.random.default_rng(0).bytes(3000)], ids=["byte", "0", "noise"]
)
@pytest.mark.parametrize("share", [0.15, 0.5, 0.7])
@pytest.mark.parametrize(("name", "coding"), [("a.flac", "PCM_16"), ("a.ogg", "VORBIS"), ("b.ogg", "OPUS")])
def test_damage_becomes_silence_with_its_time_and_the_rest_stays(tmp_path, name, coding, share, junk):
    hiss = np.random.default_rng(0).normal(0, 0.02, len(SWEEP))
    soundfile.write(path := tmp_path / name, SWEEP + hiss, RATE, coding)
    whole = read_recording(path)
    overwritten(path, share, junk)
    damaged = read_recording(path)
    assert (whole.notices, damaged.audio.frames) == ((), whole.audio.frames)
    error = np.abs(damaged.audio.samples() - whole.audio.samples())[:, 0]
    start_s, stop_s = np.flatnonzero(error > (0 if coding == "PCM_16" else 0.03))[[0, -1]] / RATE
    assert stop_s - start_s < (0.5 if coding == "PCM_16" else 2.4)  # a few frames, or Ogg pages of a second
    assert not damaged.audio.samples()[round((start_s + stop_s) / 2 * RATE)].any()
    (notice,) = damaged.notices
    said_s = float(notice.split(" at ")[1].split()[0])
    assert said_s == pytest.approx(start_s, abs=0.03)


@pytest.mark.parametrize("junk", [bytes(4000), np.random.default_rng(0).bytes(4000)], ids=["zeros", "noise"])
@pytest.mark.parametrize(("name", "codec"), [("a.mp3", "mp3"), ("a.ac3", "ac3"), ("a.aac", "aac"), ("a.m4a", "aac")])
def test_damage_in_other_codings_leaves_the_rest_in_place(tmp_path, name, codec, junk):
    path = muxed(tmp_path / name, codec)
    due_s = found_at_s(read_recording(path), 5)
    overwritten(path, 0.5, junk)
    damaged = read_recording(path)
    assert found_at_s(damaged, 5) == pytest.approx(due_s, abs=0.05 if name == "a.aac" else 0.001)  # its rate varies
    assert "damaged or missing at " in damaged.notices[0]


@pytest.mark.parametrize("name", ["a.mp3", "a.ogg", "a.flac"])
@pytest.mark.parametrize("share", [0.7, 0.97])
def test_a_cut_file_ends_early_and_the_whole_one_does_not(tmp_path, name, share):
    soundfile.write(path := tmp_path / name, SWEEP, RATE)
    assert read_recording(path).notices == ()
    path.write_bytes(path.read_bytes()[: round(share * path.stat().st_size)])
    assert "ends early" in read_recording(path).notices[0]


PICTURE_S = np.arange(0, 6, 0.2)
STAMPS = {
    "a hole": (lambda time_s: None if 2 < time_s < 2.7 else time_s, 4, "missing at 2.0"),
    "a pause": (lambda time_s: time_s + 15 * (time_s > 2), 19, "missing at 2.0"),
    "a late start": (lambda time_s: time_s + 0.8, 4.8, "starts 0."),
    "a fast clock": (lambda time_s: 0.95 * time_s, 3.8, "overlaps"),
    "a slow clock": (lambda time_s: 1.05 * time_s, 4.2, "missing"),
}


@pytest.mark.parametrize(("stamp_s", "due_s", "said"), STAMPS.values(), ids=STAMPS)
@pytest.mark.parametrize("name", ["a.mkv", "a.mp4", "a.ts"])
def test_sound_stays_with_the_picture(tmp_path, name, stamp_s, due_s, said):
    stamp_each_packet = {"pes_payload_size": "0"} if name == "a.ts" else {}
    path = muxed(tmp_path / name, "aac", stamp_s, np.arange(0, due_s + 2, 0.2), **stamp_each_packet)
    recording = read_recording(path)
    assert found_at_s(recording, 4) == pytest.approx(due_s, abs=0.06)
    (notice,) = recording.notices
    assert said in notice


def test_jitter_and_drift_break_no_sound(tmp_path):
    steady = read_recording(muxed(tmp_path / "a.mka", "flac"))
    shaky = muxed(tmp_path / "b.mkv", "flac", lambda time_s: time_s + 0.012 * np.sin(99 * time_s), PICTURE_S)
    drifting = muxed(tmp_path / "c.mka", "flac", lambda time_s: 1.02 * time_s)
    for recording in map(read_recording, (shaky, drifting)):
        assert (recording.audio.key, recording.notices) == (steady.audio.key, ())


def test_a_picture_that_outlasts_the_sound_is_no_fault(tmp_path):
    assert read_recording(muxed(tmp_path / "a.mkv", "aac", picture_s=np.arange(9))).notices == ()


@pytest.mark.parametrize("later_s", [0, 900])
def test_broadcasts_joined_end_to_end_follow_each_other(tmp_path, later_s):
    first = muxed(tmp_path / "a.ts", "mp2", picture_s=PICTURE_S)
    second = muxed(tmp_path / "b.ts", "mp2", lambda time_s: time_s + later_s, PICTURE_S + later_s)
    first.write_bytes(first.read_bytes() + second.read_bytes())
    recording = read_recording(first)
    assert (recording.audio.seconds, recording.notices) == (pytest.approx(12, abs=0.1), ())


@pytest.mark.parametrize("suffix", [".mp3", ".ogg", ".flac"])
@pytest.mark.parametrize("is_wide_first", [False, True])
def test_a_stream_that_changes_its_rate_and_channels_loses_nothing(tmp_path, suffix, is_wide_first):
    narrow, wide = tmp_path / f"narrow{suffix}", tmp_path / f"wide{suffix}"
    soundfile.write(narrow, tone(440, 2, 16000), 16000)
    soundfile.write(wide, np.hstack([tone(1000, 2, RATE), tone(12000, 2, RATE)]), RATE)
    order = [wide, narrow] if is_wide_first else [narrow, wide]
    (tmp_path / "joined").write_bytes(b"".join(path.read_bytes() for path in order))
    recording = read_recording(tmp_path / "joined")
    audio = recording.audio
    assert (audio.rate, audio.channels, audio.seconds) == (RATE, 2, pytest.approx(4, abs=0.25))
    for path, pitches_hz in ((narrow, [440, 440]), (wide, [1000, 12000])):
        middle = audio.read(*(round((2 * order.index(path) + time_s) * RATE) for time_s in (0.5, 1.5)))
        assert [strongest_hz(channel, RATE) for channel in middle.T] == pytest.approx(pitches_hz, abs=1)
        assert middle.std(axis=0) == pytest.approx(0.3 / 2**0.5, rel=0.15)
    (notice,) = recording.notices
    assert "changes from" in notice and " at 2." in notice and notice.endswith("read as 48 kHz stereo")


@pytest.mark.parametrize(("name", "codec"), [("a.mp3", "mp3"), ("a.aac", "aac")])
def test_a_cover_between_joined_files_takes_no_time(tmp_path, name, codec):
    content = muxed(path := tmp_path / name, codec).read_bytes()
    cover = b"ID3\3\0\0\0\4\0\0" + np.random.default_rng(0).bytes(2**16)
    path.write_bytes(content + cover + content)
    recording = read_recording(path)
    assert (recording.audio.seconds, recording.notices) == (pytest.approx(12, abs=0.15), ())


def test_a_broadcast_that_goes_on_in_another_coding_says_so(tmp_path):
    first, second = muxed(tmp_path / "a.ts", "ac3"), muxed(tmp_path / "b.ts", "aac", mpegts_start_pid="300")
    assert read_recording(first).notices == ()
    first.write_bytes(first.read_bytes() + second.read_bytes())
    assert "stops at 6.0 s though the file goes on" in read_recording(first).notices[0]


def test_damage_at_the_very_start_moves_nothing(tmp_path):
    soundfile.write(path := tmp_path / "a.flac", SWEEP, RATE)
    overwritten(path, (path.read_bytes().index(b"\xff\xf8", 42) + 99) / path.stat().st_size, b"junk")
    recording = read_recording(path)
    assert (found_at_s(recording, 4), "missing at 0.00 s" in recording.notices[0]) == (4, True)


def test_a_project_that_counted_time_without_the_holes_gets_its_sound_so(tmp_path):
    path = muxed(tmp_path / "a.mkv", "aac", lambda time_s: time_s + 0.8, PICTURE_S)
    old, new = reader._read(path, lambda fraction: None, keeps_time=False), read_recording(path)
    assert found_at_s(read_as_referred(path, refer_to(old)), 4) == pytest.approx(4, abs=0.03)
    assert found_at_s(read_as_referred(path, refer_to(new)), 4) == pytest.approx(4.8, abs=0.03)
