"""Every job takes a recording with dead channels, and leaves them silent."""

import numpy as np
import pytest
import soundfile

import secco
from engine.score.midi_writer import write_midi
from engine.score.score import Notes, Part, Score
from tests.sounds import RATE, three_notes

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture(params=[[1, 0], [0, 1], [1, 1, 0, 0], [0, 0, 1, 1]], ids=str)
def sound(request, tmp_path):
    three_notes(tmp_path / "song.wav")
    return secco.Sound(soundfile.read(tmp_path / "song.wav")[0][:, :1] * request.param, RATE)


def assert_dead_stay_dead(result, sound):
    assert np.isfinite(result.read()).all()
    assert not result.read()[:, ~sound.read().any(axis=0)].any()


def test_the_voice_is_found_separated_and_shifted(sound):
    assert secco.find_pitch(sound).notes[:, 2] == pytest.approx([57, 60, 64], abs=0.2)
    shifted = secco.shift_pitch(sound, [0, 3], [200, 200])
    assert np.abs(shifted.read() - sound.read()).max() > 0.1
    for result in (*secco.separate(sound), shifted):
        assert_dead_stay_dead(result, sound)


def test_a_score_is_aligned_and_its_parts_are_split(sound, tmp_path):
    notes = Notes.of([(0, 1, 57, 90, 0, 0), (1, 2, 60, 90, 1, 0), (2, 3, 64, 90, 0, 0)])
    write_midi(path := tmp_path / "score.mid", Score("", (Part("Oboe", 68), Part("Horn", 60)), notes, ()))
    assert secco.align(sound, path).audio_s == pytest.approx([0, 1, 2], abs=0.1)
    for _, stem in secco.split_parts(sound, path):
        assert_dead_stay_dead(stem, sound)
