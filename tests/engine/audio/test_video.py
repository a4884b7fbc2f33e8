"""Videos made by FFmpeg's own program, and read back by it."""

import numpy as np
import pytest
import soundfile

from engine.audio.ffmpeg_probe import HAS_CHAPTERS
from engine.audio.file_reference import refer_to
from engine.audio.metadata import Timeline
from engine.audio.reader import read_as_referred, read_recording
from engine.audio.writer import write_audio
from engine.errors import FileError
from tests.engine.audio.probing import decoded, probe, probed_chapters, run

RATE = 48000
TIME_S = np.arange(2 * RATE) / RATE
SWEEP = 0.5 * np.sin(2 * np.pi * (300 * TIME_S + 400 * TIME_S**2))
PICTURE = ("-f", "lavfi", "-i", "testsrc=size=64x48:rate=25:duration=2")
CHAPTERS = ";FFMETADATA1\ntitle=Gig\n" + "".join(
    f"[CHAPTER]\nTIMEBASE=1/10\nSTART={start}\nEND={start + 10}\ntitle={name}\n"
    for start, name in ((0, "A"), (10, "B"))
)


def video(path, *words, late_s=0.0):
    soundfile.write(sound := path.with_name("sweep.wav"), SWEEP, RATE)
    run("ffmpeg", *PICTURE, "-itsoffset", late_s, "-i", sound, *words, path)
    return path


def concert(path, subtitles):
    """With two sound tracks, subtitles and chapters."""
    path.with_name("words.srt").write_text("1\n00:00:00,500 --> 00:00:01,500\nHello\n")
    path.with_name("about.txt").write_text(CHAPTERS)
    inputs = ["-f", "lavfi", "-i", "sine=200:d=2", "-i", path.with_name("words.srt"), "-i", path.with_name("about.txt")]
    words = (
        "-map 0 -map 2 -map 1 -map 3 -map_metadata 4 -map_chapters 4 -c:v libx264 -c:a aac -metadata:s:a:1 language=deu"
    )
    return video(path, *inputs, *words.split(), "-c:s", subtitles)


def packets(path, stream):
    """Each one's time from the picture's start, and its checksum."""
    words = ("-show_data_hash", "md5", "-show_entries", "packet=pts_time,data_hash", "-of", "default=nw=1:nk=1")
    lines = run("ffprobe", "-select_streams", stream, *words, path).decode().split()
    start_s = float(probe(path)["streams"][0]["start_time"])
    return [float(line) - start_s for line in lines[::2] if line != "N/A"], lines[1::2]


def sweep_against_picture(path, stream=1):
    """Return when the sweep's middle is heard, from the picture's start, and its gain there."""
    words = ("-select_streams", stream, "-show_entries", "frame=pts_time", "-of", "default=nw=1:nk=1")
    first_s = float(run("ffprobe", *words, path).split()[0])
    samples, piece = decoded(path, "-map", f"0:{stream}", "-ar", RATE), SWEEP[RATE : RATE + 4800]
    match = np.fft.irfft(np.fft.rfft(samples, 2**18) * np.fft.rfft(piece, 2**18).conj()) / (piece @ piece)
    return first_s + match.argmax() / RATE - float(probe(path)["streams"][0]["start_time"]), match.max()


@pytest.mark.parametrize(
    ("name", "codecs", "late_s"),
    [
        ("a.mp4", "libx264 aac", 0),
        ("a.mp4", "libx264 aac", 0.3),
        ("a.mov", "prores pcm_s24le", 0.02),
        ("a.mkv", "libx264 flac", -0.2),
        ("a.mkv", "libx264 ac3", 0),
        ("a.webm", "libvpx libopus", 0),
        ("a.avi", "mpeg4 libmp3lame", 0),
        ("a.ts", "libx264 aac", 0.1),
        ("a.mpg", "mpeg2video mp2", 0),
    ],
)
def test_the_picture_is_untouched_and_the_new_sound_is_in_step(tmp_path, name, codecs, late_s):
    picture, sound = codecs.split()
    source, out = video(tmp_path / name, "-c:v", picture, "-c:a", sound, late_s=late_s), tmp_path / f"new {name}"
    recording = read_recording(source)

    assert write_audio({out: recording.audio.times(0.5)}, recording) == []

    (old_s, old), (new_s, new) = packets(source, 0), packets(out, 0)
    assert new == old and (name == "a.mpg" or new_s == pytest.approx(old_s, abs=0.001))
    heard_s, gain = sweep_against_picture(out)
    assert heard_s == pytest.approx(sweep_against_picture(source)[0], abs=0.002 if sound != "ac3" else 0.006)
    assert gain == pytest.approx(0.5, abs=0.06)
    before, after = ([own["codec_name"] for own in probe(path)["streams"]] for path in (source, out))
    assert after == before


@pytest.mark.parametrize(("name", "subtitles"), [("a.mkv", "srt"), ("a.mp4", "mov_text")])
def test_the_chosen_track_is_replaced_and_all_else_is_copied(tmp_path, name, subtitles):
    source, out = concert(tmp_path / name, subtitles), tmp_path / f"new {name}"
    assert "2: deu, mono); track 1 was read" in read_recording(source).notices[0]
    recording = read_as_referred(source, refer_to(read_recording(source, track=2)))

    said = write_audio({out: recording.audio.times(0.5)}, recording)

    found = probe(out)
    assert said == [] if HAS_CHAPTERS else "chapters" in said[-1]
    assert [own for _, own in probed_chapters(found)] == ["A", "B"] * HAS_CHAPTERS
    assert found["format"]["tags"]["title"] == "Gig" and found["streams"][2]["tags"]["language"] == "deu"
    assert [own["disposition"]["default"] for own in found["streams"][1:3]] == [1, 0] or not HAS_CHAPTERS
    assert all(packets(out, stream)[1] == packets(source, stream)[1] for stream in (0, 1))
    assert b"Hello" in run("ffmpeg", "-i", out, "-f", "srt", "-")
    assert sweep_against_picture(out, 2)[1] == pytest.approx(0.5, abs=0.06)
    with pytest.raises(FileError, match="no sound track 3; it has 2"):
        read_recording(source, track=3)


def test_a_phones_video_stays_upright_and_keeps_its_codec_tag(tmp_path):
    flat = video(tmp_path / "flat.mov", "-c:v", "libx265", "-x265-params", "log-level=none", "-tag:v", "hvc1")
    content = bytearray(flat.read_bytes())
    matrix = content.index(b"tkhd") + 44
    content[matrix : matrix + 20] = np.array([0, 1 << 16, 0, -1 << 16, 0], ">i4").tobytes()
    (source := tmp_path / "upright.mov").write_bytes(content)
    recording = read_recording(source)
    write_audio({tmp_path / "out.mov": recording.audio}, recording)
    picture = probe(tmp_path / "out.mov")["streams"][0]
    assert (picture["codec_tag_string"], picture["side_data_list"][0]["rotation"]) == ("hvc1", -90)


def test_what_would_spoil_a_video_is_refused_with_the_reason(tmp_path):
    recording = read_recording(source := video(tmp_path / "a.mp4"))
    for name, like, cause in (
        ("out.mp4", recording.retimed(Timeline(speed=0.8)), "cannot change speed: the picture is copied"),
        ("out.mp4", recording.retimed(Timeline(1, 2, origin_s=-1)), "cannot be cut"),
        ("out.webm", recording, "in h264, cannot be copied into WebM"),
    ):
        with pytest.raises(FileError, match=cause):
            write_audio({tmp_path / name: recording.audio}, like)
    source.write_bytes(source.read_bytes()[:-1])
    with pytest.raises(FileError, match=r"a\.mp4: has moved or changed"):
        write_audio({tmp_path / "out.mp4": recording.audio}, recording)
    assert {path.name for path in tmp_path.iterdir()} == {"a.mp4", "sweep.wav"}
