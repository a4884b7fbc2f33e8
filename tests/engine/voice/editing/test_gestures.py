"""Each gesture, measured in the sound that it makes."""

import numpy as np
import pytest

from engine.voice.editing import operations
from engine.voice.editing.curves import edited_pitch
from engine.voice.editing.operations import draw, erase, retune, set_part, set_values
from tests.engine.voice.editing.takes import hertz, sing, vowel
from tests.measuring import cents_between, follow_partial, level_db, power_near, strongest_hz
from tests.singing import band


@pytest.fixture(scope="module")
def held():
    return sing((0.3, 1.8, 57))


@pytest.fixture(scope="module")
def legato():
    return sing((0.3, 0.9, 57), (0.9, 1.5, 60), (1.5, 2.1, 58))


def rate_and_depth(values, rate):
    return strongest_hz(values, rate, 1, 20), np.sqrt(2) * values.std()


def assert_follows_the_drawn_line(take, melody, index, near_midi, within_cents):
    time_s, drawn = (values[8:-8] for values in edited_pitch(melody, index))
    heard = take.pitch_of(take.heard(melody), near_midi)[np.rint(time_s * take.rate).astype(int)]
    assert 100 * np.abs(heard - drawn).max() < within_cents


@pytest.mark.parametrize("cents", [-1200, -700, 35, 400, 1200])
def test_a_note_in_a_band_reaches_its_pitch_at_its_level_and_leaves_the_old_one(held, cents):
    backing = 0.5 * band(len(held.samples))
    song = held.with_samples(held.samples + backing)

    voice = held.cut(song.heard(retune(song.melody, [0], cents, key=None)) - backing, 0.5, 1.6)

    wanted_hz, before = 220 * 2 ** (cents / 1200), held.cut(held.samples, 0.5, 1.6)
    assert cents_between(strongest_hz(voice, 16000, 0.6 * wanted_hz, 1.4 * wanted_hz), wanted_hz) == pytest.approx(
        0, abs=2
    )
    assert level_db(voice, before) == pytest.approx(0, abs=0.7)
    if cents != -1200:  # there every old harmonic is also a new one
        assert power_near(voice, 16000, [220, 660, 1100], 2) < 0.01 * power_near(before, 16000, [220, 660, 1100], 2)


@pytest.mark.parametrize(
    ("cents", "formant_cents"), [(-1200, 0), (-500, 0), (700, 0), (1200, 0), (0, 300), (200, -300)]
)
def test_the_vowel_stays_unless_the_formants_are_shifted(cents, formant_cents):
    take = sing((0.3, 1.0, 50))
    melody = set_values(take.melody, [0], shift_cents=cents, formant_cents=formant_cents)

    voice = take.cut(take.heard(melody), 0.4, 0.9)

    harmonics_hz = hertz(50 + cents / 100) * np.arange(1, 80)
    harmonics_hz = harmonics_hz[(harmonics_hz > 200) & (harmonics_hz < 5000)]
    heard_db = 10 * np.log10([power_near(voice, 16000, each) for each in harmonics_hz])
    assert np.std(heard_db - 20 * np.log10(vowel(harmonics_hz / 2 ** (formant_cents / 1200)))) < 0.3


@pytest.mark.parametrize("midi_pitch", [40, 41.3, 43, 45.5])
@pytest.mark.parametrize("cents", [-20, 20])
def test_a_small_retune_of_a_short_low_note_between_others_lands(midi_pitch, cents):
    take = sing((0.2, 0.6, midi_pitch + 2), (0.6, 0.8, midi_pitch), (0.8, 1.2, midi_pitch + 1), top_hz=3000)

    heard = take.pitch_of(take.heard(retune(take.melody, [1], cents, key=None)), midi_pitch)

    moved = take.cut(heard - take.pitch_of(take.samples, midi_pitch), 0.64, 0.76)
    assert 100 * moved.mean() == pytest.approx(cents, abs=3)


def test_a_vibrato_has_its_start_rate_and_depth_and_moves_with_its_note(held):
    melody = set_part(held.melody, [0], "vibrato", start_position=0.3, rate_hz=6.25, depth_cents=70, fade_in=0.05)

    pitch = held.pitch_of(held.heard(retune(melody, [0], 300)), 60)

    assert np.abs(held.cut(pitch, 0.4, 0.7) - 60).max() < 0.03
    assert rate_and_depth(100 * held.cut(pitch, 0.85, 1.65), 16000) == pytest.approx((6.25, 70), rel=0.03)
    assert held.cut(pitch, 0.85, 1.65).mean() == pytest.approx(60, abs=0.03)


@pytest.mark.parametrize(("own_vibrato", "own_drift"), [(0, 1), (1, 0), (0, 0), (2, 1)])
def test_the_singers_vibrato_and_drift_scale_separately(own_vibrato, own_drift):
    take = sing((0.2, 3.4, 57), vibrato_cents=50, drift_cents=40)
    melody = set_values(take.melody, [0], own_vibrato=own_vibrato, own_drift=own_drift)

    cents = 100 * (take.cut(take.pitch_of(take.heard(melody), 57), 0.4, 3.2) - 57)

    waves = np.sin(2 * np.pi * np.outer(0.4 + np.arange(len(cents)) / 16000, [5.5, 0.7]))
    assert np.linalg.lstsq(waves, cents)[0] == pytest.approx([50 * own_vibrato, 40 * own_drift], abs=4)


def test_flattening_also_takes_out_what_the_contour_was_too_smooth_to_show():
    take = sing((0.3, 1.5, 57), vibrato_cents=25)
    blind = sing((0.3, 1.5, 57)).melody

    pitch = take.pitch_of(take.heard(set_values(blind, [0], own_vibrato=0)), 57)

    assert 100 * take.cut(pitch, 0.5, 1.3).std() < 3


@pytest.mark.parametrize("curve", [0, 0.6])
def test_a_glissando_takes_its_path(legato, curve):
    melody = set_part(retune(legato.melody, [1], 100), [0], "glide", length_s=0.4, curve=curve)

    pitch = legato.cut(legato.pitch_of(legato.heard(melody), 59), 0.7, 1.1)

    along = np.linspace(0, 1, len(pitch)) ** (2 ** (1.5 * curve))
    assert np.abs(pitch - (57 + 4 * (1 - np.cos(np.pi * along)) / 2)).max() < 0.15


def test_a_scoop_and_a_fall_are_parabolas(held):
    melody = set_part(held.melody, [0], "scoop", cents=-300, length_s=0.3)
    melody = set_part(melody, [0], "fall", cents=-400, length_s=0.4)

    pitch = held.cut(held.pitch_of(held.heard(melody), 56), 0.35, 1.75)

    time_s = 0.35 + np.arange(len(pitch)) / 16000
    wanted = 57 - 3 * ((0.6 - time_s) / 0.3).clip(min=0) ** 2 - 4 * ((time_s - 1.4) / 0.4).clip(min=0) ** 2
    assert np.abs(pitch - wanted).max() < 0.05


def test_a_tremolo_has_its_rate_and_depth_and_leaves_the_pitch(held):
    melody = set_part(held.melody, [0], "tremolo", start_position=0, rate_hz=5, depth_db=4, fade_in=0.05)

    f0_hz, amplitude = (held.cut(row, 0.5, 1.5) for row in follow_partial(held.heard(melody), 16000, 220, 90))

    assert rate_and_depth(20 * np.log10(amplitude), 16000) == pytest.approx((5, 4), rel=0.03)
    assert np.abs(cents_between(f0_hz, 220)).max() < 2


@pytest.mark.parametrize("gain_db", [-12, 6])
def test_a_notes_level_changes_and_the_band_stays(held, gain_db):
    backing = 0.3 * band(len(held.samples))
    song = held.with_samples(held.samples + backing)

    voice = held.cut(song.heard(set_values(song.melody, [0], level_db=gain_db)) - backing, 0.4, 1.7)

    assert level_db(voice, held.cut(held.samples, 0.4, 1.7)) == pytest.approx(gain_db, abs=0.7)


def test_a_pencil_line_is_sung_and_moves_with_its_note():
    take = sing((0.3, 1.8, 57), vibrato_cents=40)
    drawn = draw(take.melody, [0.6, 1.0, 1.5], [57, 59, 56])

    for semitones in (0, -2):
        pitch = take.cut(take.pitch_of(take.heard(retune(drawn, [0], 100 * semitones)), 57 + semitones), 0.62, 1.48)
        wanted = np.interp(0.62 + np.arange(len(pitch)) / 16000, [0.6, 1.0, 1.5], [57, 59, 56]) + semitones
        assert np.abs(pitch - wanted).max() < 0.06


def test_the_eraser_brings_back_the_sung_pitch_under_it(held):
    melody = erase(retune(held.melody, [0], 200), 0.8, 1.2)

    pitch = held.pitch_of(held.heard(melody), 58)

    for start_s, wanted in ((0.4, 59), (0.85, 57), (1.35, 59)):
        assert held.cut(pitch, start_s, start_s + 0.3) == pytest.approx(wanted, abs=0.04)


@pytest.mark.parametrize("name", operations.PRESETS)
def test_each_preset_sounds_as_it_is_drawn(name):
    take = sing((0.3, 1.3, 57), vibrato_cents=30, drift_cents=20)
    assert_follows_the_drawn_line(take, operations.apply_preset(take.melody, [0], name), 0, 56, 8)


@pytest.mark.parametrize("shifts", [(0, 300, 0), (200, 200, 0), (-300, 400, 100), (37, -12, 55)])
def test_a_legato_phrase_has_no_dip_and_no_click_at_any_edge(legato, shifts):
    melody = legato.melody
    for index, cents in enumerate(shifts):
        melody = retune(melody, [index], cents, key=None)
    dull = sing(*((note.start_s, note.end_s, note.midi_pitch) for note in melody.notes), top_hz=2500)

    heard = dull.heard(melody)

    window = np.hanning(480)
    power, before = (np.convolve(dull.cut(each, 0.35, 2.05) ** 2, window, "valid") for each in (heard, dull.samples))
    assert np.abs(10 * np.log10(power / before)).max() < 1
    above_the_voice = np.fft.irfft(np.fft.rfft(heard) * (np.fft.rfftfreq(len(heard), 1 / 16000) > 4500))
    assert np.abs(above_the_voice).max() < 1e-3 * np.abs(heard).max()
    for index in range(3):
        assert_follows_the_drawn_line(dull, melody, index, 58 + shifts[index] / 100, 12)


@pytest.mark.parametrize("glide_s", [0.02, 0.12, 0.3])
@pytest.mark.parametrize(("index", "cents"), [(1, 200), (1, 300), (1, -300), (1, 700), (0, -200), (0, 300)])
def test_a_legato_glide_still_runs_one_way_when_a_note_is_moved(glide_s, index, cents):
    take = sing((0.2, 0.9, 62), (0.9, 1.6, 58), glide_s=glide_s, top_hz=3000)
    melody = retune(take.melody, [index], cents, key=None)
    leaves, arrives = (note.midi_pitch + note.edit.shift_cents / 100 for note in melody.notes)

    heard = take.cut(take.pitch_of(take.heard(melody), (leaves + arrives) / 2, 0.45), 0.5, 1.3)

    onward = np.sign(arrives - leaves) * heard.reshape(-1, 320).mean(axis=1)
    assert np.max(np.maximum.accumulate(onward) - onward) < 0.15
    assert (heard[:800].mean(), heard[-800:].mean()) == pytest.approx((leaves, arrives), abs=0.05)
    if glide_s == 0.3:  # and it takes as long as it did
        assert (heard[round(0.325 * 16000)] - leaves) / (arrives - leaves) == pytest.approx(0.25, abs=0.06)
