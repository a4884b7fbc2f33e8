import numpy as np
import pytest
import soundfile

from tests.measuring import level_db
from tests.models import quartet, write_demucs
from tests.singing import band, tune


@pytest.fixture
def voice(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    voice = tune([62, 65, 69], 22050)[:-7]
    soundfile.write("song.wav", np.outer(voice + band(len(voice), 22050), [1, 1]), 22050, "FLOAT")
    return voice


def test_the_stems_have_the_shape_of_the_song_and_sum_to_it(secco_command, voice):
    assert secco_command("separate", "song.wav", "--voice", "voice.wav", "--backing", "backing.wav") == (0, "", "")
    song, sung, played = (soundfile.read(f"{name}.wav")[0] for name in ("song", "voice", "backing"))
    assert level_db(sung + played - song, song) < -120
    assert level_db(sung[:, 1] - voice, voice) < -12


@pytest.mark.parametrize("backing", ["voice.wav", "song.wav", "backing.txt"])
def test_outputs_that_clash_or_cannot_hold_sound_are_refused(secco_command, voice, tmp_path, backing):
    status, _, said = secco_command("separate", "song.wav", "--voice", "voice.wav", "--backing", backing)
    assert status == 2 and backing in said
    assert [path.name for path in tmp_path.iterdir()] == ["song.wav"]


def test_a_folder_gets_every_stem_and_the_backing_is_all_but_the_voice(secco_command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    true = quartet(1)
    soundfile.write("my song.wav", sum(true.values()), 44100, "FLOAT")
    flags = "--stems", "out", "--backing", "out/karaoke.wav", "--model", write_demucs(tmp_path / "model.onnx")

    assert secco_command("separate", "my song.wav", *flags) == (0, "", "")

    wanted = {f"my song-{name}.wav": own for name, own in true.items()}
    wanted["karaoke.wav"] = true["drums"] + true["bass"] + true["other"]
    assert {path.name for path in (tmp_path / "out").iterdir()} == wanted.keys()
    assert max(level_db(soundfile.read(f"out/{name}")[0] - own, own) for name, own in wanted.items()) < -35


def test_a_band_alone_gives_a_silent_voice_and_is_told(secco_command, voice):
    soundfile.write("band.wav", band(66150, 22050), 22050, "FLOAT")
    status, _, said = secco_command("separate", "band.wav", "--voice", "voice.wav", "--backing", "backing.wav")
    assert status == 0 and "no singing" in said
    assert not soundfile.read("voice.wav")[0].any()
