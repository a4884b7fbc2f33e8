import numpy as np
import pytest
import soundfile

from engine.audio.reader import read_recording
from engine.errors import FileError
from engine.memo import Memo
from engine.project.edits import Edits
from engine.project.open_save import open_song, save_song
from engine.project.render import render_stems
from engine.project.song import Song
from engine.stems.file_sets import fit_files, stem_names
from tests.measuring import level_db
from tests.sounds import noise

RATE = 16000
TRACKS = {name: 0.5 * noise(2, RATE, seed=seed) for seed, name in enumerate(("drums", "vocals", "Synth pad"))}


def session(folder, mix, files):
    (folder / "stems").mkdir(parents=True)
    soundfile.write(folder / "song.wav", mix, RATE, "FLOAT")
    for name, samples in files.items():
        soundfile.write(folder / "stems" / f"My song - {name}.wav", samples, RATE, "FLOAT")
    recording = read_recording(folder / "song.wav")
    return Song(recording, edits=Edits(stems=fit_files(recording.audio, [folder / "stems"])))


def sounds(song):
    return {(stem.id, stem.name): audio.samples() for stem, audio in render_stems(song).items()}


def test_a_whole_set_is_kept_as_it_is_and_moves_with_its_project(tmp_path):
    mix = sum(TRACKS.values())
    save_song(tmp_path / "a" / "song.secco", session(tmp_path / "a", mix, TRACKS | {"piano": 0 * mix, "mix": mix}))

    found = sounds(open_song((tmp_path / "a").rename(tmp_path / "b") / "song.secco", Memo()))

    assert [name for _, name in found] == ["Vocals", "Drums", "Piano", "Synth pad"]
    np.testing.assert_array_equal(found["voice", "Vocals"], TRACKS["vocals"])
    assert level_db(sum(found.values()) - mix, mix) < -120


def test_raw_tracks_are_lined_up_in_time_and_level_and_the_rest_has_a_strip(tmp_path):
    drums, vocals, pad = TRACKS.values()
    mix = 0.5 * drums + 2 * vocals + 0.2 * pad
    found = sounds(session(tmp_path, mix, {"drums": drums, "vocals": np.pad(vocals, ((777, 0), (0, 0)))}))
    assert level_db(found["voice", "Vocals"] - 2 * vocals, vocals) < -30
    assert level_db(found["rest", "The rest"] - 0.2 * pad, pad) < -30


def test_a_file_from_another_song_is_refused_by_name(tmp_path):
    with pytest.raises(FileError, match=r"stranger\.wav: was not found"):
        session(tmp_path, sum(TRACKS.values()), TRACKS | {"stranger": noise(1.5, RATE, seed=9)})


def test_names_lose_what_they_share():
    assert stem_names(["1_Song_(Vocals)_v2", "1_Song_(Instrumental)_v2"]) == ["Vocals", "Instrumental"]
    assert stem_names(["bass", "bass amp"]) == ["Bass", "Amp"]
