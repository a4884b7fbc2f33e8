from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from engine.audio.recording import Recording
from engine.errors import SettingError
from engine.project.edits import Edits
from engine.project.render import render
from engine.project.song import Song
from engine.voice.editing import operations
from engine.voice.editing.curves import edited_pitch
from engine.voice.editing.expression_transfer import give_expression, take_expression
from engine.voice.editing.heard_melody import as_edited, as_heard
from engine.voice.editing.note_timing import correct_timing, heard_edges_s, move_notes, time_map_of
from engine.voice.editing.time_map import TimeMap
from engine.voice.note_corrections import delete_notes, merge_notes, split_note
from tests.engine.voice.editing.takes import hertz, sing
from tests.measuring import follow_partial, level_db, power_near
from tests.singing import written_melody

PHRASE = written_melody((0.5, 1.0, 60, 0), (1.0, 1.5, 62, 0), (1.6, 2.0, 64, 0), (2.5, 3.0, 65, 0))


def heard(take, melody=None, **voice):
    edits = Edits().with_voice(melody=melody or take.melody, **voice)
    return render(Song(Recording(take.audio), edits=edits)).samples().reshape(take.samples.shape)


def sounding_s(samples, rate, midi_pitch):
    level = follow_partial(samples, rate, hertz(midi_pitch), 20)[1]
    return np.flatnonzero(level > level.max() / 2)[[0, -1]] / rate


def swing_hz(cents, rate):
    spectrum = np.abs(np.fft.rfft((cents - cents.mean()) * np.hanning(len(cents)), 20 * rate))
    return spectrum.argmax() / 20


@pytest.mark.parametrize(
    ("chosen", "seconds", "ends", "edges_s"),
    [
        ([1], 0.1, "both", [0.5, 1.1, 1.1, 1.6, 1.7, 2.0, 2.5, 3.0]),
        ([1], -9, "start", [0.5, 0.6, 0.6, 1.5, 1.6, 2.0, 2.5, 3.0]),
        ([2], 0.5, "end", [0.5, 1.0, 1.0, 1.5, 1.6, 2.5, 2.7, 3.0]),
        ([3], -0.4, "both", [0.5, 1.0, 1.0, 1.5, 1.6, 1.9, 2.1, 2.6]),
        ([0, 1, 2, 3], -9, "both", [0.0, 0.5, 0.5, 1.0, 1.1, 1.5, 2.0, 2.5]),
        ([3], 9, "both", [0.5, 1.0, 1.0, 1.5, 1.6, 2.0, 3.5, 4.0]),
    ],
)
def test_neighbours_give_way_and_come_back(chosen, seconds, ends, edges_s):
    moved = move_notes(PHRASE, chosen, seconds, ends)
    np.testing.assert_allclose(heard_edges_s(moved), edges_s, atol=1e-4)
    assert operations.restore(moved, range(4)) == PHRASE


def test_any_moves_and_corrections_leave_the_notes_in_order():
    random = np.random.default_rng(0)
    for _ in range(40):
        melody = PHRASE
        for _ in range(8):
            index = int(random.integers(len(melody.notes)))
            note, ends = melody.notes[index], random.choice(["both", "start", "end"])
            melody = [
                move_notes(melody, [index], random.normal(0, 0.5), ends),
                operations.set_values(melody, [index], start_delay_s=random.normal(0, 1)),
                operations.restore(melody, [index]),
                split_note(melody, index, (note.start_s + note.end_s) / 2),
                merge_notes(melody, [max(index - 1, 0), index]),
                delete_notes(melody, [index] if len(melody.notes) > 2 else []),
            ][random.choice([0, 0, 0, 1, 2, 3, 4, 5])]
            edges_s = [(note.start_s, note.end_s) for note in as_heard(melody).notes]
            np.testing.assert_allclose(np.ravel(edges_s), heard_edges_s(melody), atol=1e-4)


def test_a_split_note_stays_where_it_was_heard():
    halves = split_note(move_notes(PHRASE, [3], 0.2, "end"), 3, 2.75)
    np.testing.assert_allclose(heard_edges_s(halves)[6:], [2.5, 2.85, 2.85, 3.2])


def test_correct_timing_has_a_strength_and_moves_a_lone_note_whole():
    grid_s = 0.54 * np.arange(8)
    np.testing.assert_allclose(heard_edges_s(correct_timing(PHRASE, range(4), grid_s))[::2], [0.54, 1.08, 1.62, 2.7])
    np.testing.assert_allclose(heard_edges_s(correct_timing(PHRASE, [3], grid_s, 0.5))[6:], [2.6, 3.1])


@pytest.mark.parametrize("rate", [16000, 44100])
def test_a_moved_note_is_heard_later_at_its_pitch_and_the_band_stays(rate):
    take = sing((0.4, 1.0, 57), (1.0, 1.6, 62), (1.6, 2.3, 66), rate=rate, vibrato_cents=10, after_s=1)
    time_s = np.arange(len(take.samples)) / rate
    band = 0.05 * np.sin(2 * np.pi * 80 * time_s) * np.exp(-4 * (time_s % 0.5))
    mix = take.with_samples(take.samples + band)

    output = heard(mix, move_notes(take.melody, [1], 0.15))

    assert sounding_s(output, rate, 62) == pytest.approx([1.15, 1.75], abs=0.03)
    assert take.cut(take.pitch_of(output, 62, 0.1), 1.25, 1.65).mean() == pytest.approx(62, abs=0.05)
    assert power_near(take.cut(output, 1.02, 1.12), rate, hertz(62), 15) < 0.02 * power_near(
        take.cut(mix.samples, 1.02, 1.12), rate, hertz(62), 15
    )
    assert power_near(output - mix.samples, rate, 80) < 1e-3 * power_near(band, rate, 80)
    for span_s in ((0, 0.4), (2.3, 3.3)):
        np.testing.assert_array_equal(take.cut(output, *span_s), take.cut(mix.samples, *span_s))


def test_a_stretch_inside_a_held_note_has_no_dip_and_no_click():
    take = sing((0.2, 2.6, 55.3), vibrato_cents=5)
    output = heard(take, timing=TimeMap([0.6, 1.3, 2.0], [0.6, 1.5137, 2.0]))
    for number in (1, 4, 9):
        level = take.cut(follow_partial(output, take.rate, number * hertz(55.3), 70)[1], 0.4, 2.4)
        assert level.min() > 0.88 * level.max()
    above = signal.sosfilt(signal.butter(12, 7500, "high", fs=take.rate, output="sos"), output)
    assert level_db(take.cut(above, 0.4, 2.4), take.cut(output, 0.4, 2.4)) < -50


@pytest.mark.parametrize("seconds", [0.9, -0.5])
@pytest.mark.parametrize("is_drawn", [False, True])
def test_a_vibrato_keeps_its_rate_and_is_heard_as_it_is_shown(seconds, is_drawn):
    take = sing((0.3, 1.7, 60), vibrato_cents=0 if is_drawn else 50, after_s=1.5)
    melody = operations.set_part(take.melody, [0], "vibrato", start_position=0) if is_drawn else take.melody
    melody = move_notes(melody, [0], seconds, "end")

    pitch = take.cut(take.pitch_of(heard(take, melody), 60), 0.5, 1.55 + seconds)

    assert swing_hz(pitch, take.rate) == pytest.approx(5.5, abs=0.3)
    shown = np.interp(0.5 + np.arange(len(pitch)) / take.rate, *edited_pitch(as_heard(melody), 0))
    assert np.std(pitch) > 0.28 and np.std(pitch - shown) < 0.12


def test_a_consonant_travels_with_its_note_at_its_own_speed():
    take = sing((0.3, 0.9, 57), (1.0, 1.6, 60), vibrato_cents=20, after_s=1)
    noise = np.random.default_rng(0).standard_normal(len(take.samples))
    hiss = signal.sosfilt(signal.butter(6, 4000, "high", fs=take.rate, output="sos"), 0.05 * noise)
    hiss[: round(0.915 * take.rate)] = hiss[round(0.985 * take.rate) :] = 0
    take = take.with_samples(take.samples + hiss)

    output = heard(take, move_notes(take.melody, [1], 0.2))

    was, now = take.cut(hiss, 0.93, 0.98), take.cut(output, 1.13, 1.18)
    assert level_db(now - was, was) < -6


def test_a_retuned_note_that_is_moved_takes_its_new_pitch_along():
    take = sing((0.4, 1.2, 57), vibrato_cents=10, after_s=1)
    melody = move_notes(operations.retune(take.melody, [0], 300), [0], 0.3)
    output = heard(take, melody)
    assert sounding_s(output, take.rate, 60) == pytest.approx([0.7, 1.5], abs=0.03)
    assert power_near(output, take.rate, hertz(57)) < 0.01 * power_near(take.samples, take.rate, hertz(57))
    (note,) = (edited := as_edited(melody)).notes
    assert (note.start_s, note.end_s, note.midi_pitch) == pytest.approx((0.7, 1.5, 60))
    assert edited.contour.f0_hz[140] == pytest.approx(hertz(60), rel=0.01) and not edited.contour.voiced[50]


def test_any_span_of_a_long_move_is_that_of_the_whole():
    take = sing((0.3, 5.5, 57), vibrato_cents=20)
    edits = Edits().with_voice(melody=take.melody, timing=TimeMap([0.5, 1, 4.8, 5.3], [0.5, 1.1, 4.9, 5.3]))
    whole, part = (render(Song(Recording(take.audio), edits=edits)) for _ in range(2))
    np.testing.assert_allclose(part.read(45001, 52000), whole.samples()[45001:52000], atol=1e-6)


def test_the_timing_of_notes_and_of_a_table_are_made_one_after_the_other():
    both = time_map_of(move_notes(PHRASE, [3], 0.1)).then(TimeMap([2, 2.5, 3.2, 4], [2, 2.55, 3.25, 4]))
    np.testing.assert_allclose(both.heard_at(np.array([1.0, 2.5, 3.0])), [1.0, 2.65, 3.15], atol=1e-5)


@pytest.mark.parametrize(
    ("from_s", "to_s", "cause"),
    [([0, 1, 2], [0, 2.5, 2], "to_s must rise"), ([0, 1], [0, 1.1], "equal in its first"), ([0, 1], [0], "one to_s")],
)
def test_a_timing_that_cannot_be_followed_is_refused(from_s, to_s, cause):
    with pytest.raises(SettingError, match=cause):
        TimeMap(from_s, to_s)


def test_a_singer_s_scoop_and_vibrato_go_on_a_longer_note_at_their_own_speed():
    take = sing((0.3, 1.1, 60), (1.5, 3.0, 64))
    time_s = take.melody.contour.time_s
    own = (60 * np.sin(2 * np.pi * 6 * time_s) * (time_s > 0.42) - 200 * ((0.4 - time_s) / 0.1).clip(0, 1)) * (
        time_s < 1.3
    )
    contour = replace(take.melody.contour, f0_hz=(take.melody.contour.f0_hz * 2 ** (own / 1200)).astype("f4"))
    melody = give_expression(take.melody, [1], take_expression(replace(take.melody, contour=contour), 0))

    pitch = take.pitch_of(heard(take, melody), 64)

    assert take.cut(pitch, 1.54, 1.56).mean() == pytest.approx(63, abs=0.2)
    assert swing_hz(take.cut(pitch, 1.75, 2.8), take.rate) == pytest.approx(6, abs=0.3)
    assert np.ptp(take.cut(pitch, 2.0, 2.5)) == pytest.approx(1.2, abs=0.25)
