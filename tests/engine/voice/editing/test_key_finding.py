from dataclasses import astuple, replace

import pytest

from engine.errors import SettingError
from engine.voice.editing.curves import centre_pitch
from engine.voice.editing.key_finding import found_key, likeliest_key
from engine.voice.editing.operations import correct_pitch
from engine.voice.editing.scales import SEMITONES, Key, key_named
from engine.voice.edits import VoiceEdits
from tests.singing import written_melody


@pytest.mark.parametrize(
    ("pitches", "key"),
    [
        ((62, 64, 66, 67, 69, 71, 73, 69, 66, 62), Key(2, "Major")),
        ((59, 61, 62, 64, 66, 67, 69, 66, 62, 59), Key(11, "Minor")),
        ((), SEMITONES),
    ],
)
def test_the_key_is_found_in_a_flat_recording(pitches, key):
    notes = ((0.3 * number, 0.3 * number + 0.25, pitch - 0.55, 0) for number, pitch in enumerate(pitches))
    assert likeliest_key(replace(written_melody(*notes), tuning_cents=-45)) == key


def written(*pitches):
    return written_melody(*((0.3 * number, 0.3 * number + 0.25, pitch, 0) for number, pitch in enumerate(pitches)))


def test_a_flat_third_goes_up_in_the_key_that_is_found_and_an_accidental_stays():
    melody = written(58, 60, 61.4, 63, 65, 67, 69, 70, 65, 64.05, 62, 58)
    key = VoiceEdits().key_for(melody)
    tuned = correct_pitch(melody, range(12), key=key, keeps_accidentals=True)
    assert key == Key(10, "Major")
    assert [centre_pitch(tuned.notes[index]) for index in (2, 9)] == pytest.approx([62, 64])
    assert VoiceEdits(is_key_chosen=True).key_for(melody) == SEMITONES


def test_a_few_notes_or_all_twelve_have_no_key():
    assert found_key(written(60, 62, 64)) == found_key(written(*range(60, 72))) == SEMITONES


def test_a_key_is_read_as_musicians_write_it():
    names = {"Bb major": (10, "Major"), "b": (11, "Major"), "F#m": (6, "Minor"), "E flat  Blues": (3, "Blues")}
    assert {name: astuple(key_named(name)) for name in names} == names
    with pytest.raises(SettingError, match="'H moll' is not a key"):
        key_named("H moll")
