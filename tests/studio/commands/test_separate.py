import numpy as np
import pytest
import soundfile

from tests.measuring import level_db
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
