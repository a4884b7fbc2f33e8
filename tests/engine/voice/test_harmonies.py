import numpy as np
import pytest

from engine.audio.recording import Recording
from engine.mixer.strips import with_strip
from engine.project.edits import Edits
from engine.project.render import render, render_stems
from engine.project.song import Song
from engine.voice.editing.scales import Key
from engine.voice.editing.shift_curve import ShiftCurve
from engine.voice.edits import LEAD, Harmony, VoiceEdits
from engine.voice.harmonies import DOUBLE, IN_KEY, add_harmony, fixed_interval, remove_notes
from tests.engine.voice.editing.takes import hertz, sing
from tests.measuring import level_db, power_near

TAKE = sing((0.3, 1.0, 60), (1.0, 1.7, 62), (1.7, 2.4, 64), vibrato_cents=10)
TAKE = TAKE.with_samples(np.column_stack([TAKE.samples] * 2))
ALONE, THIRD, MAJOR = VoiceEdits(melody=TAKE.melody), IN_KEY[0], Key(0, "Major")


def song_of(edits):
    return Song(Recording(TAKE.audio), edits=edits)


def added(edits):
    return render(song_of(edits)).samples() - TAKE.samples


def pitch_in(samples, start_s, end_s, about):
    return TAKE.cut(TAKE.pitch_of(samples, about), start_s, end_s).mean()


def test_a_third_follows_the_key_at_the_singer_s_level_on_just_the_chosen_notes():
    sound = added(Edits(voice=add_harmony(ALONE, LEAD, TAKE.melody, [0, 1], THIRD, MAJOR)[0]))
    assert [pitch_in(sound, 0.4, 0.9, 64), pitch_in(sound, 1.1, 1.6, 65)] == pytest.approx([64, 65], abs=0.05)
    assert level_db(TAKE.cut(sound, 0.4, 1.6), TAKE.cut(TAKE.samples, 0.4, 1.6)) == pytest.approx(0, abs=1)
    assert not TAKE.cut(sound, 1.75, 3).any() and not TAKE.cut(sound, 0, 0.2).any()


def test_a_harmony_has_a_strip_and_a_stem_of_its_own():
    voice, harmony = add_harmony(ALONE, LEAD, TAKE.melody, [1], fixed_interval(-5), MAJOR)
    edits = Edits(voice=voice)
    plain = added(edits)
    left = added(Edits(voice=voice, mix=with_strip(edits.mix, harmony.stem, pan=-1, gain_db=-6)))
    assert not left[:, 1].any() and level_db(left, plain) == pytest.approx(-6, abs=0.1)
    stems = {stem.name: sound.samples() for stem, sound in render_stems(song_of(edits)).items()}
    np.testing.assert_allclose(stems["5 semitones below"], plain, atol=1e-6)
    np.testing.assert_allclose(sum(stems.values()), TAKE.samples + plain, atol=1e-6)


def test_a_double_is_a_little_late_and_a_little_out_and_two_differ():
    once, first = add_harmony(ALONE, LEAD, TAKE.melody, range(3), DOUBLE, MAJOR)
    twice, second = add_harmony(once, LEAD, TAKE.melody, range(3), DOUBLE, MAJOR)
    sound = added(Edits(voice=once))
    assert 0.03 < abs(pitch_in(sound, 1.1, 1.65, 62) - 62) < 0.18
    assert 0.008 < np.flatnonzero(np.abs(sound[:, 0]) > 0.05)[0] / TAKE.rate - 0.3 < 0.045
    assert second.name == "Double 2" and twice.melody_of(first.line) != twice.melody_of(second.line)


def test_notes_at_one_interval_gather_in_one_harmony_which_goes_with_the_last():
    voice = add_harmony(ALONE, LEAD, TAKE.melody, [2], THIRD, MAJOR)[0]
    voice, harmony = add_harmony(voice, LEAD, TAKE.melody, [1], THIRD, MAJOR)
    assert voice.harmonies == (harmony,) and len(voice.melody_of(harmony.line).notes) == 2
    assert remove_notes(remove_notes(voice, harmony.line, [0]), harmony.line, [0]) == ALONE


def test_a_curve_adds_a_copy_only_where_it_is_not_zero():
    curve = ShiftCurve([0.3, 0.9, 0.9, 1.8, 1.8, 9], [700, 700, 0, 0, -300, -300])
    sound = added(Edits().with_voice(melody=TAKE.melody, harmonies=(Harmony("harmony x", "X", curve=curve),)))
    assert [pitch_in(sound, 0.4, 0.8, 67), pitch_in(sound, 1.9, 2.3, 61)] == pytest.approx([67, 61], abs=0.05)
    assert not TAKE.cut(sound, 0.9, 1.8).any()
    assert power_near(sound, TAKE.rate, hertz(64)) < 1e-3 * power_near(TAKE.samples, TAKE.rate, hertz(64))
