import struct

import numpy as np
import pytest

from engine.errors import FileError
from engine.score.instruments import PROGRAM_NAMES
from engine.score.midi_writer import write_midi
from engine.score.reader import read_score
from engine.score.score import Bar, Notes, Part, Score
from tests.mutating import mutations


def note(key, *, channel=0, after=0, ticks=4):
    return bytes([after, 0x90 | channel, key, 80, ticks, 0x80 | channel, key, 0])


def meta(kind, body, after=0):
    return bytes([after, 0xFF, kind, len(body)]) + body


def midi_file(*tracks, division=4):
    chunks = (b"MTrk" + (len(track) + 4).to_bytes(4) + track + meta(0x2F, b"") for track in tracks)
    return struct.pack(">4sIHHH", b"MThd", 6, 1, len(tracks), division) + b"".join(chunks)


@pytest.fixture
def read(tmp_path):
    def read_bytes(content):
        (tmp_path / "piece.mid").write_bytes(content)
        return read_score(tmp_path / "piece.mid")

    return read_bytes


def test_bars_and_beats_follow_the_signatures_and_the_tempo(read):
    conductor = meta(0x58, b"\1\2\x18\x08") + meta(0x58, b"\3\2\x18\x08", 4) + meta(0x58, b"\2\3\x18\x08", 12)
    score = read(midi_file(conductor + meta(0x51, (1_000_000).to_bytes(3)), note(60, ticks=20)))
    assert score.bars == (Bar(0, 0, (0,)), Bar(1, 0.5, (0.5, 1, 1.5)), Bar(2, 2, (2, 2.5), 8))
    assert score.seconds == 3


def test_parts_are_named_by_their_track_or_else_their_instrument(read):
    band = meta(3, b"The title") + b"\0\xc0\x28\0\xc1\x28" + note(60) + note(62, channel=1) + note(36, channel=9)
    assert read(midi_file(band)).parts == (Part("Violin 1", 40), Part("Violin 2", 40), Part("Drums", 0, True))
    score = read(midi_file(b"\0\xc0\x49" + note(72), meta(3, "ピアノ".encode("cp932")) + note(60, channel=2)))
    assert score.parts == (Part("Flute", 73), Part("ピアノ"))
    assert (len(PROGRAM_NAMES), PROGRAM_NAMES[73]) == (128, "Flute")


def test_a_piano_in_two_tracks_has_an_upper_and_a_lower_part(read):
    score = read(midi_file(meta(3, b"Piano") + note(40), note(72)))
    assert [part.name for part in score.parts] == ["Piano (lower)", "Piano (upper)"]


def test_every_note_gets_an_end(read):
    struck_twice = bytes([0, 0x90, 60, 80, 4, 60, 80, 4, 60, 0, 4, 60, 0])
    never_let_go = bytes([0, 0x90, 64, 80])
    notes = read(midi_file(struck_twice + never_let_go + note(67, after=4, ticks=0))).notes
    assert notes.start_s.tolist() == [0, 0.5, 1.5, 2]
    assert notes.end_s.tolist() == [1, 1.5, 2, 2.01]


@pytest.mark.parametrize("error", [-9, 5, 2**30])
def test_a_track_with_a_wrong_length_loses_no_notes(read, error):
    content = bytearray(midi_file(note(60) + note(62), note(64)))
    content[18:22] = (20 + error).to_bytes(4)
    assert sorted(read(content).notes.midi_pitch) == [60, 62, 64]


@pytest.mark.parametrize(
    ("track", "cause"),
    [
        (b"", "has no notes"),
        (note(60, ticks=0) * 200_001, "more than 200,000 notes"),
        (note(60) + b"\xff\xff\x7f" + note(60)[1:], "the limit for a score is 3 hours"),
        (meta(0x51, b"\0\0\1") + b"\xff\xff\xff\x7f" + note(60)[1:], "more than 400,000 beats"),
    ],
    ids=["empty", "notes", "hours", "beats"],
)
def test_a_score_outside_the_limits_is_refused(read, track, cause):
    with pytest.raises(FileError, match=rf"piece\.mid: .*{cause}"):
        read(midi_file(track))


def played_freely(bars=()):
    rows = [(0.3 + 0.77 * index, 0.9 + 0.77 * index, 60.2 + index % 7, 70, index % 20, 0) for index in range(100)]
    parts = (Part("太鼓", 0, True), *(Part(f"Part {number}", number) for number in range(19)))
    return Score("Rubato", parts, Notes.of(rows), bars)


RUBATO = (Bar(1, 1.7, (1.7, 2.2, 2.9)), Bar(2, 3.3, (3.3, 3.5), 8), Bar(3, 3.8, (3.8, 4.4)), Bar(4, 60, (60, 61)))


@pytest.mark.parametrize("bars", [(), RUBATO, (Bar(0, 0, ()), Bar(1, 0.2, (0.2, 0.2, 0.1, 0.9), 3))])
def test_a_written_score_keeps_its_notes_and_parts(tmp_path, bars):
    score = played_freely(bars)
    write_midi(tmp_path / "out.mid", score)
    back = read_score(tmp_path / "out.mid")
    assert back.parts == score.parts
    np.testing.assert_array_equal(back.notes.part, score.notes.part)
    np.testing.assert_array_equal(back.notes.midi_pitch, score.notes.midi_pitch.round())
    np.testing.assert_allclose(back.notes.start_s, score.notes.start_s, atol=0.005)
    np.testing.assert_allclose(back.notes.end_s, score.notes.end_s, atol=0.005)


def test_written_bar_lines_and_beats_fall_where_they_were_played(tmp_path):
    write_midi(tmp_path / "out.mid", played_freely(RUBATO))
    lead_in, *bars = read_score(tmp_path / "out.mid").bars
    assert lead_in.start_s == 0
    for played, written in zip(RUBATO, bars, strict=False):
        assert written.beats_s[: len(played.beats_s)] == pytest.approx(played.beats_s, abs=1e-4)
        assert written.beat_unit == played.beat_unit


def test_a_damaged_file_gives_a_sound_score_or_a_refusal(read):
    conductor = meta(0x58, b"\3\2\x18\x08") + meta(0x51, b"\7\0\0") + b"\0\xf0\2\1\xf7"
    content = midi_file(conductor, meta(3, b"Oboe") + b"\0\xc0\x44" + note(60) * 3, note(36, channel=9), division=96)
    for damaged in mutations(content, 600):
        try:
            notes = read(damaged).notes
        except FileError:
            continue
        assert (notes.start_s >= 0).all() and (notes.end_s > notes.start_s).all() and notes.end_s.max() < 10_801
