"""Two singers at once: the contour keeps to one, and the other is a line of their own."""

from dataclasses import replace

import numpy as np
import pytest

from engine.errors import SeccoError
from engine.voice.duet import find_singers, pointed_first, with_singers
from engine.voice.editing.operations import retune
from engine.voice.pitch.analysis import find_melody
from engine.voice.pitch.voice_assignment import by_singer, untangled
from tests.singing import band, rows, sound, tune, written_melody

LOWER, UPPER = [55, 57, 59, 57, 55], [59, 60, 62, 60, 59]


def duet():
    """The upper singer is the louder, but for the third note."""
    lower, upper = tune(LOWER, vibrato_cents=35), np.roll(tune(UPPER, vibrato_cents=-45), 200)
    is_third = np.abs(np.arange(len(lower)) / 16000 - 1.85) < 0.35
    return np.where(is_third, lower + 0.5 * upper, 0.6 * lower + upper)


def pitches(melody):
    return [note.midi_pitch for note in melody.notes]


def line(*midi_pitches):
    """A note each half second, and a rest for a 0."""
    notes = ((number / 2, number / 2 + 0.45, pitch, 0) for number, pitch in enumerate(midi_pitches) if pitch)
    return written_melody(*notes).contour


def test_the_contour_keeps_to_one_singer():
    assert pitches(find_melody(sound(duet()))) == pytest.approx(UPPER, abs=0.3)


def test_a_duet_late_in_a_recording_keeps_to_one_singer_too():
    assert pitches(find_melody(sound(np.pad(duet(), (64000, 0))))) == pytest.approx(UPPER, abs=0.3)


@pytest.mark.parametrize(("pointed", "other"), [(LOWER, UPPER), (UPPER, LOWER)])
def test_the_singer_pointed_at_leads_and_edits_stay_with_their_singer(pointed, other):
    audio = sound(duet())
    melody = retune(find_melody(audio), [1], 100, key=None)

    singers = pointed_first(find_singers(audio, melody, 0, 9), 0, 1.2, pointed[1] + 0.4)
    lead, second = with_singers(melody, None, 0, singers)

    assert (pitches(lead), pitches(second)) == (pytest.approx(pointed, abs=0.3), pytest.approx(other, abs=0.3))
    assert [(round(row[2]), row[3]) for row in rows(lead) + rows(second) if row[3]] == [(60, 100)]


def test_one_singer_is_no_duet_and_an_empty_place_is_no_singer():
    voice = tune(LOWER)
    audio = sound(voice + 0.5 * band(len(voice)))
    with pytest.raises(SeccoError, match="no second singer"):
        find_singers(audio, find_melody(audio), 0, 9)
    with pytest.raises(SeccoError, match="nobody at that pitch"):
        pointed_first((line(60), line(64)), 0, 0.2, 70)


def test_a_hop_is_undone():
    assert untangled(line(60, 62, 67, 62), line(64, 65, 64, 65)) == (line(60, 62, 64, 62), line(64, 65, 67, 65))


def test_a_lead_between_two_harmonies_stays():
    lead, around = line(60, 60, 62, 60), line(64, 55, 65, 55)
    assert untangled(lead, around) == (lead, around)


def test_singers_who_take_turns_are_told_by_their_registers():
    both = line(48, 50, 52, 64, 67, 50)
    first, second = by_singer(both, replace(both, voiced=np.zeros(len(both), bool)))
    np.testing.assert_array_equal(first.voiced, line(48, 50, 52, 0, 0, 50).voiced)
    np.testing.assert_array_equal(second.voiced, line(0, 0, 0, 64, 67).voiced)
