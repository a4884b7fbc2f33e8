"""Each format that we parse ourselves, cut and with bits flipped, gives a value or our own error."""

import numpy as np
import pytest
import soundfile

from engine.audio.reader import read_recording
from engine.errors import SeccoError
from engine.project.project_file import read_project
from engine.score.reader import read_score
from engine.voice.editing.shift_curve import read_curve
from engine.voice.exports import read_contour
from tests.engine.audio.test_timing import SWEEP, muxed
from tests.engine.project.test_project_file import SAMPLES
from tests.engine.score.test_midi import meta, midi_file, note
from tests.engine.score.test_musicxml import DA_CAPO, THRICE, document, ending, zipped
from tests.engine.score.test_musicxml import note as xml_note
from tests.mutating import cuts_and_flips
from tests.sounds import RATE, noise

MIDI = midi_file(meta(0x58, b"\3\2\x18\x08") + meta(0x51, b"\7\0\0"), meta(3, b"Oboe") + note(60) * 4, division=96)
XML = document(
    '<sound tempo="90"/>' + xml_note(), ending("1") + xml_note() + THRICE, ending("2") + xml_note() + DA_CAPO
)


def values_of(read, path, content, count):
    """Return what was read. Both outcomes must occur, or the damage would prove little."""
    values = []
    for damaged in cuts_and_flips(content, count):
        path.write_bytes(damaged)
        try:
            values.append(read(path))
        except SeccoError as refusal:
            assert path.name in str(refusal) and "failed (" not in str(refusal)
    assert 0 < len(values) < count
    return values


@pytest.mark.parametrize(
    ("name", "channels", "options"),
    [
        ("a.wav", 2, {}),
        ("a.wav", 4, {"format": "WAVEX"}),
        ("a.wav", 2, {"format": "RF64"}),
        ("a.aiff", 3, {}),
        ("a.flac", 3, {}),
        ("a.ogg", 2, {}),
        ("a.ogg", 2, {"subtype": "OPUS"}),
        ("a.mp3", 2, {}),
    ],
)
@pytest.mark.parametrize("copies", [1, 2], ids=["one", "joined"])
def test_recordings(tmp_path, name, channels, options, copies):
    with soundfile.SoundFile(path := tmp_path / name, "w", RATE, channels, **options) as file:
        file.title = "Take"
        file.write(noise(2.2 if name == "a.ogg" else 0.3, channels=channels))
    for recording in values_of(read_recording, path, copies * path.read_bytes(), 40):
        assert np.isfinite(recording.audio.samples()).all() and recording.audio.seconds < 25
        assert len(recording.speakers) in (0, recording.audio.channels)


@pytest.mark.parametrize("name", ["a.mkv", "a.mp4", "a.ts", "a.aac"])
def test_time_stamps(tmp_path, name):
    path = muxed(tmp_path / name, "aac", picture_s=[] if name == "a.aac" else [0, 0.2, 0.4], samples=SWEEP[:24000])
    for recording in values_of(read_recording, path, path.read_bytes(), 60):
        assert np.isfinite(recording.audio.samples()).all() and recording.audio.seconds < 25


@pytest.mark.parametrize("content", [MIDI, XML.encode(), zipped({"a.xml": XML})], ids=["MIDI", "MusicXML", "zipped"])
def test_scores(tmp_path, content):
    for score in values_of(read_score, tmp_path / "score", content, 400):
        assert (score.notes.start_s >= 0).all() and (score.notes.end_s > score.notes.start_s).all()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_tables(tmp_path, encoding):
    content = "time_s;cents;f0_hz\n0;0;nan\n0,5;-35,5;220\n1,25;1.200;\n".encode(encoding)
    for curve in values_of(read_curve, tmp_path / "curve.csv", content, 150):
        assert np.isfinite(curve.at(np.arange(3.0))).all()
    for time_s, f0_hz in values_of(read_contour, tmp_path / "contour.csv", content, 150):
        assert (np.diff(time_s) > 0).all() and (f0_hz >= 0).all()


def test_projects(tmp_path):
    whole = read_project(SAMPLES / "version-1.secco")
    for project in values_of(read_project, tmp_path / "a.secco", (SAMPLES / "version-1.secco").read_bytes(), 300):
        assert project == whole  # a checksum guards all that counts
