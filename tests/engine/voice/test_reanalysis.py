import numpy as np
import pytest

from engine.errors import SettingError
from engine.voice.corrections import mark_sung, redraw
from engine.voice.pitch.analysis import find_melody
from engine.voice.reanalysis import candidates, reanalyse
from tests.singing import sound, tune


def pitches(melody):
    return [round(note.midi_pitch) for note in melody.notes]


@pytest.fixture(scope="module")
def duet():
    audio = sound(tune([67, 69, 71]) + 0.4 * tune([58, 60, 62]))
    return audio, find_melody(audio)


def test_a_box_finds_the_quieter_singer_there_and_changes_nothing_else(duet):
    audio, melody = duet
    assert pitches(melody) == [67, 69, 71]
    boxed = reanalyse(audio, melody, 0.8, 1.5, 56, 63)
    assert pitches(boxed) == [67, 60, 71]
    assert boxed.contour[:80] == melody.contour[:80]
    assert boxed.contour[150:] == melody.contour[150:]


def test_a_box_brings_back_a_note_that_was_marked_as_not_sung(duet):
    audio, melody = duet
    assert pitches(reanalyse(audio, mark_sung(melody, 0.8, 1.5, False), 0.8, 1.5, 65, 74)) == [67, 69, 71]


def test_the_first_candidate_for_a_wrong_pitch_is_the_right_one_and_all_differ(duet):
    audio, melody = duet
    found = candidates(audio, redraw(melody, [0.88, 1.42], [50, 50]), 0.8, 1.5)
    assert pitches(found[0]) == [67, 69, 71]
    assert len({round(float(np.median(each.contour.f0_hz[100:130]))) for each in found}) == len(found) > 2


def test_a_box_outside_the_recording_does_nothing_and_one_outside_the_range_is_refused(duet):
    audio, melody = duet
    assert reanalyse(audio, melody, 10, 12, 50, 70) is melody
    assert candidates(audio, melody, 10, 12) == ()
    with pytest.raises(SettingError, match=r"F.1 to C.7"):
        reanalyse(audio, melody, 0, 1, 100, 110)
