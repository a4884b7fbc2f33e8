import json
import shutil
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import soundfile

from engine.audio.reader import read_recording
from engine.errors import FileError, SeccoError
from engine.memo import Memo
from engine.project.analyses import MELODY, ROOM, analysed
from engine.project.cache import DiskCache, LastingMemo
from engine.project.open_save import RecordingMissing, open_song, save_song
from engine.project.project_file import FORMAT_VERSION, read_project
from engine.project.render import render_whole
from engine.project.song import Song
from tests.engine.project.examples import every_edit
from tests.measuring import cents_between, strongest_hz
from tests.mutating import mutations
from tests.sounds import RATE, noise, three_notes

SAMPLES = Path(__file__).parent / "samples"


@pytest.fixture
def song(tmp_path):
    (tmp_path / "work" / "audio").mkdir(parents=True)
    melody = three_notes(tmp_path / "work" / "audio" / "song.wav")
    return Song(read_recording(tmp_path / "work" / "audio" / "song.wav"), edits=every_edit(melody))


@pytest.fixture
def project(song, tmp_path):
    save_song(tmp_path / "work" / "song.secco", song)
    return tmp_path / "work" / "song.secco"


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rewrite(path, contents):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in contents.items():
            archive.writestr(name, content)


def change(path, alter):
    contents = members(path)
    document = json.loads(contents["secco.json"])
    alter(document)
    rewrite(path, contents | {"secco.json": json.dumps(document)})


def test_a_project_gives_the_same_edits_and_samples_again(song, project, secco_command, tmp_path):
    assert open_song(project, Memo()).edits == song.edits
    assert secco_command("render", project, "-o", tmp_path / "out.wav")[0] == 0
    np.testing.assert_allclose(soundfile.read(tmp_path / "out.wav")[0], render_whole(song).samples(), atol=2.1 / 2**15)


def test_the_saved_sample_of_version_1_opens_whole(tmp_path):
    shutil.copy(SAMPLES / "version-1.secco", tmp_path)
    melody = three_notes(tmp_path / "song.wav")

    song = open_song(tmp_path / "version-1.secco", Memo())

    assert song.edits == every_edit(melody)
    first_note = render_whole(song).read(round(0.3 * RATE), round(0.8 * RATE))
    assert cents_between(strongest_hz(first_note, RATE), 220) == pytest.approx(200, abs=5)


def test_the_melody_that_was_found_is_saved_and_the_cache_saves_the_rest(song, tmp_path, monkeypatch):
    def memo():
        return LastingMemo(DiskCache(tmp_path / "cache"))

    found = analysed(
        Song(song.recording, memo(), song.edits.with_voice(melody=None, sung_part=None, stem_follows_contour=False)),
        [MELODY, ROOM],
    )
    before = render_whole(found).samples()
    save_song(tmp_path / "song.secco", found)
    monkeypatch.setattr("engine.room.analysis.analyse_room", None)

    again = open_song(tmp_path / "song.secco", memo())

    assert again.melody == found.melody and len(again.melody.notes) > 0
    np.testing.assert_array_equal(render_whole(again).samples(), before)


def test_the_recording_is_found_after_the_folder_moves(song, project, tmp_path):
    moved = project.parent.rename(tmp_path / "elsewhere")

    assert open_song(moved / project.name, Memo()).recording.path == moved / "audio" / "song.wav"


def test_the_recording_is_found_in_a_project_from_windows(song, project):
    def from_windows(document):
        document["project"]["folder"] = "D:\\Music\\Project"
        document["project"]["recording"]["path"] = "D:\\Music\\Project\\audio\\song.wav"

    change(project, from_windows)

    assert open_song(project, Memo()).audio == song.audio


def test_a_missing_or_different_recording_is_noticed(song, project, tmp_path, secco_command):
    kept = song.recording.path.rename(tmp_path / "renamed.wav")
    with pytest.raises(RecordingMissing, match=r"song\.wav, is missing"):
        open_song(project, Memo())
    soundfile.write(song.recording.path, noise(3), RATE)
    with pytest.raises(RecordingMissing, match="not the recording"):
        open_song(project, Memo())

    assert secco_command("render", project, "-o", tmp_path / "out.wav", "--recording", kept)[0] == 0


def test_a_project_from_a_newer_release_is_refused_by_name_and_left_alone(project):
    change(project, lambda document: document.update(version=FORMAT_VERSION + 1, written_by="7.1", project="unknown"))
    before = project.read_bytes()

    with pytest.raises(FileError, match=r"song\.secco: was saved by a newer release, Secco 7\.1"):
        read_project(project)
    assert project.read_bytes() == before


@pytest.mark.parametrize(
    ("section", "field", "value", "named"),
    [
        ("room", "shimmer", 0.5, "the field 'edits.room.shimmer'"),
        ("room", "made_room", {"walls": 4}, "the field 'edits.room.made_room.walls'"),
        ("room", "method", "future", "'future' as its edits.room.method"),
        ("voice", "pitch_method", "future", "'future' as its edits.voice.pitch_method"),
        ("voice", "separation_method", "future", "'future' as its edits.voice.separation_method"),
        ("voice", "edit_method", "future", "'future' as its edits.voice.edit_method"),
        ("voice", "key", {"scale": "Lydian ♭9"}, "'Lydian ♭9' as its edits.voice.key.scale"),
        ("score", "method", "future", "'future' as its edits.score.method"),
        ("score", "dereverb", "future", "'future' as its edits.score.dereverb"),
    ],
)
def test_what_this_release_does_not_know_is_named_and_not_called_damage(project, section, field, value, named):
    change(project, lambda document: document["project"]["edits"][section].update({field: value}))
    change(project, lambda document: document.update(written_by="7.1"))

    with pytest.raises(FileError) as refusal:
        read_project(project)

    assert refusal.value.cause.startswith(f"has {named}, which this release does not know; it was saved by Secco 7.1")


@pytest.mark.parametrize(
    "alter",
    [
        lambda document: document["project"]["edits"]["room"].update(amount=9),
        lambda document: document["project"]["edits"]["room"].update(method=3),
        lambda document: document.update(version=0),
        lambda document: document.update(version=1, project={"edits": []}),
    ],
)
def test_a_value_that_no_release_writes_is_damage(project, alter):
    change(project, alter)

    with pytest.raises(FileError, match="is damaged: "):
        read_project(project)


def test_neither_a_project_nor_a_render_replaces_an_input(song, project, secco_command):
    with pytest.raises(FileError):
        save_song(song.recording.path, song)

    assert secco_command("render", project, "-o", song.recording.path)[0] == 2
    assert read_recording(song.recording.path).audio == song.audio


def test_a_project_that_unpacks_past_the_limit_is_refused_unread(project):
    with (
        zipfile.ZipFile(project, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("big", "w") as big,
    ):
        for _ in range(201):
            big.write(bytes(10**6))

    with pytest.raises(FileError, match="200 MB"):
        read_project(project)


def test_damaged_bytes_give_a_project_or_our_own_error(project):
    refused = 0
    for damaged in mutations(project.read_bytes(), 400):
        project.write_bytes(damaged)
        try:
            read_project(project)
        except FileError as error:
            refused += project.name in str(error)

    assert refused > 300


def test_damaged_contents_give_sound_or_our_own_error(project):
    contents, memo, rendered = members(project), Memo(), 0
    for number, name in enumerate(contents):
        for damaged in mutations(contents[name], 300 if name == "secco.json" else 4, seed=number):
            rewrite(project, contents | {name: damaged})
            with suppress(SeccoError):
                assert np.isfinite(render_whole(open_song(project, memo)).samples()).all()
                rendered += 1

    assert rendered > 10
