"""What a file carried comes back, as mutagen and ffprobe read it."""

import struct
from dataclasses import replace

import mutagen
import numpy as np
import pytest
import soundfile
from mutagen import id3
from mutagen.flac import FLAC, Picture
from mutagen.mp4 import MP4

from engine.audio.export_settings import ExportSettings
from engine.audio.ffmpeg_probe import HAS_CHAPTERS
from engine.audio.metadata import Timeline
from engine.audio.reader import read_recording
from engine.audio.writer import write_audio
from tests.engine.audio.probing import add_chunks, chunk, chunks_of, probe, probed_chapters, probed_tags
from tests.engine.audio.test_writer import RATE, tones

SUFFIXES = [".wav", ".flac", ".ogg", ".mp3", ".m4a", ".opus", ".aiff"]
PNG = bytes.fromhex(
    "89504e470d0a1a0a0000000d4948445200000001000000010802000000907753de"
    "0000000c49444154789c63f8cfc0000003010100c9fe92ef0000000049454e44ae426082"
)
TAGS = {
    "title": ["Песня 歌"],
    "artist": ["Dvořák", "Suk"],
    "albumartist": ["Various"],
    "date": ["2021-05-17"],
    "discnumber": ["2"],
    "comment": ["Take 3"],
    "lyrics": ["la la\n" * 100],
    "my own": ["thing"],
}
HOUR = 3600 * RATE
IXML = (
    b"<BWFXML><SCENE>12A</SCENE><TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO>%d</TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO></BWFXML>"
)


def copied(source, target, timeline=None, **settings):
    recording = read_recording(source)
    audio = recording.audio
    if timeline:
        start = round(timeline.first_s * RATE)
        audio = audio.excerpt(start, start + round((timeline.last_s - timeline.first_s) * RATE / timeline.speed))
        recording = recording.retimed(timeline)
    return " ".join(write_audio({target: audio}, recording, settings=ExportSettings(**settings)))


@pytest.fixture
def tagged(tmp_path):
    soundfile.write(tmp_path / "in.flac", tones(seconds=3, rate=48000).samples(), 48000)
    flac, cover = FLAC(tmp_path / "in.flac"), Picture()
    cover.data, cover.mime, cover.type = PNG, "image/png", 3
    flac.update(TAGS | {"chapter001": "00:00:00.000", "chapter001name": "One"})
    flac.update({"chapter002": "00:00:01.500", "chapter002name": "Two"})
    flac.add_picture(cover)
    flac.save()
    return tmp_path / "in.flac"


@pytest.fixture
def marked(tmp_path):
    soundfile.write(path := tmp_path / "take.wav", tones(seconds=4).samples(), RATE, "PCM_24")
    cues = b"".join(struct.pack("<II4sIII", number, 0, b"data", 0, 0, at) for number, at in ((7, 100), (9, 2 * RATE)))
    add_chunks(
        path,
        chunk(b"bext", b"Scene 12".ljust(338, b"\0") + struct.pack("<Q", HOUR) + bytes(256)),
        chunk(b"iXML", IXML % HOUR),
        chunk(b"cue ", struct.pack("<I", 2) + cues),
        chunk(b"LIST", b"adtl" + chunk(b"labl", b"\x09\0\0\0Verse\0")),
        chunk(b"smpl", struct.pack("<15I", 0, 0, 22675, 57, 0, 0, 0, 1, 0, 0, 0, 2 * RATE, 3 * RATE - 1, 0, 0)),
        chunk(b"acid", bytes(range(24))),
    )
    return path


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_tags_cover_and_chapters_go_into_every_format_and_come_back(tagged, tmp_path, suffix):
    has_chapters = HAS_CHAPTERS or suffix != ".m4a"
    first, second = tmp_path / f"first{suffix}", tmp_path / f"second{suffix}"
    assert bool(copied(tagged, first)) != has_chapters
    assert copied(first, second) == ""
    assert copied(second, tmp_path / "back.flac") == ""

    back = FLAC(tmp_path / "back.flac")
    assert {name: back.get(name) for name in TAGS} == TAGS
    assert [(own.data, own.mime, own.type) for own in back.pictures] == [(PNG, "image/png", 3)]
    found = probe(second)
    assert probed_tags(found).items() >= {"title": "Песня 歌", "date": "2021-05-17"}.items()
    assert probed_chapters(found) == [(0, "One"), (1.5, "Two")] * has_chapters
    assert "png" in [stream.get("codec_name") for stream in found["streams"]]


@pytest.mark.parametrize("version", [3, 4])
def test_an_mp3_keeps_its_own_frames_and_version_and_others_say_what_they_lose(tmp_path, version):
    soundfile.write(source := tmp_path / "in.mp3", tones().samples(), RATE)
    tag = id3.ID3()
    frames = [
        id3.POPM("me", 196),
        id3.COMM(1, "deu", "Notiz", "gut"),
        id3.PRIV("app", b"\1"),
        id3.TDRC(1, "2021-05-17"),
    ]
    for frame in frames:
        tag.add(frame)
    if version == 3:
        tag.update_to_v23()
    tag.save(source, v2_version=version)

    assert copied(source, tmp_path / "out.mp3") == ""
    after = id3.ID3(tmp_path / "out.mp3")
    assert (dict(after), after.version[1]) == (dict(id3.ID3(source)), version)
    assert "the rating" in copied(source, tmp_path / "out.flac")
    assert FLAC(tmp_path / "out.flac")["date"] == ["2021-05-17"]


def test_a_whole_date_in_the_frame_for_a_year_is_mended(tmp_path):
    soundfile.write(source := tmp_path / "in.mp3", tones().samples(), RATE)
    frame = b"TYER\0\0\0\x0b\0\0\0" + b"2021-05-17"
    source.write_bytes(b"ID3\3\0\0\0\0\0" + bytes([len(frame)]) + frame + source.read_bytes())
    copied(source, tmp_path / "out.mp3")
    assert probed_tags(probe(tmp_path / "out.mp3"))["date"] == "2021-05-17"


def test_an_m4a_keeps_its_own_atoms(tagged, tmp_path):
    copied(tagged, source := tmp_path / "in.m4a")
    mp4 = MP4(source)
    mp4.update({"rtng": [1], "pgap": True, "trkn": [(3, 12)]})
    mp4.save()
    copied(source, tmp_path / "out.m4a")
    assert dict(MP4(tmp_path / "out.m4a").tags) == dict(mp4.tags)


def test_a_broadcast_wav_keeps_every_chunk(marked, tmp_path):
    assert copied(marked, tmp_path / "out.wav") == ""
    before, after = chunks_of(marked.read_bytes()), chunks_of((tmp_path / "out.wav").read_bytes())
    assert all(after[name] == before[name] for name in (b"bext", b"iXML", b"smpl", b"acid", b"adtl", b"data"))
    assert [point[::5] for point in struct.iter_unpack("<6I", after[b"cue "][4:])] == [(7, 100), (9, 2 * RATE)]


@pytest.mark.parametrize(("speed", "rate"), [(1, RATE), (0.5, RATE), (1, 48000)])
def test_times_follow_a_selection_the_speed_and_the_rate(marked, tmp_path, speed, rate):
    said = copied(marked, out := tmp_path / "out.wav", Timeline(1.5, 3.5, speed, -1.5 / speed), rate=rate)

    found, chunks, stamp = probe(out), chunks_of(out.read_bytes()), round(3601.5 * rate / speed)
    assert probed_tags(found)["time_reference"] == str(stamp)
    assert chunks[b"iXML"] == IXML % stamp
    assert probed_chapters(found) == [(0.5 / speed, "Verse")]
    assert struct.unpack_from("<II", chunks[b"smpl"], 44) == (0.5 * rate / speed, 1.5 * rate / speed - 1)
    assert "'acid' was left out" in said and b"acid" not in chunks


@pytest.mark.parametrize("suffix", [".flac", ".mp3"])
def test_chapters_and_timed_lyrics_follow_a_selection(tagged, tmp_path, suffix):
    flac = FLAC(tagged)
    flac["lyrics"] = "[00:00.20]one\n[00:02.00]two"
    flac.save()
    copied(tagged, source := tmp_path / f"first{suffix}", rate=RATE)
    copied(source, out := tmp_path / f"out{suffix}", Timeline(1, 3, 2, -0.5))
    assert probed_chapters(probe(out)) == [(0, "One"), (0.25, "Two")]
    assert "[00:00.50]two" in (printed := mutagen.File(out).pprint()) and "one" not in printed


def test_a_format_says_what_it_cannot_hold(marked, tmp_path):
    said = copied(marked, tmp_path / "out.flac")
    assert all(words in said for words in ("Broadcast WAV time stamp", "iXML", "the loops", "written as chapters"))
    assert probed_chapters(probe(tmp_path / "out.flac")) == [(0, ""), (2, "Verse")]


def test_cues_and_loops_pass_through_aiff(marked, tmp_path):
    copied(marked, tmp_path / "out.aiff")
    assert copied(tmp_path / "out.aiff", tmp_path / "again.aiff") == ""
    copied(tmp_path / "again.aiff", tmp_path / "back.wav")
    assert probed_chapters(probe(tmp_path / "back.wav")) == [(0, ""), (2, "Verse")]
    assert struct.unpack_from("<II", chunks_of((tmp_path / "back.wav").read_bytes())[b"smpl"], 44) == (88200, 132299)


@pytest.mark.parametrize("suffix", [".wav", ".flac", ".aiff"])
@pytest.mark.parametrize(
    ("speakers", "layout"),
    [("FL FR FC BC", "4.0"), ("FL FR FC LFE SL SR", "5.1(side)"), ("FL FR FC LFE BL BR SL SR", "7.1")],
)
def test_the_speakers_stay(tmp_path, suffix, speakers, layout):
    soundfile.write(tmp_path / "in.wav", tones(len(speakers.split())).samples(), RATE)
    recording = replace(read_recording(tmp_path / "in.wav"), speakers=tuple(speakers.split()))
    out = tmp_path / f"out{suffix}"
    assert write_audio({out: recording.audio}, recording) == []
    assert probe(out)["streams"][0]["channel_layout"] == layout
    back = read_recording(out)
    assert back.speakers == recording.speakers and back.tags == ()
    np.testing.assert_array_equal(back.audio.samples(), recording.audio.samples())
    said = write_audio({tmp_path / "out.ogg": recording.audio}, recording)
    assert ["speaker layout" in notice for notice in said] == [True] * (layout == "4.0")


def test_damaged_tags_do_not_keep_the_sound_from_opening_and_the_export_says_so(marked, tmp_path):
    add_chunks(marked, chunk(b"id3 ", b"ID3\x09\0\0\0\0\0\4junk"))
    assert "damaged tags" in copied(marked, tmp_path / "out.wav")
    assert b"bext" in chunks_of((tmp_path / "out.wav").read_bytes())
