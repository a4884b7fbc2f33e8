import tracemalloc

import numpy as np
import pytest
from scipy.signal import hilbert

from engine.audio.audio import Audio
from engine.audio.recording import Recording
from engine.errors import SettingError
from engine.jobs.voice import with_vocal_stem
from engine.practice import signalsmith
from engine.practice.edits import PracticeEdits
from engine.practice.stretch import FOR_PLAYING, Pieces, stretched
from engine.project.edits import Edits
from engine.project.render import render_whole
from engine.project.song import Song
from tests.engine.practice import measures
from tests.engine.practice.measures import CHORD_HZ, RATE

SETTINGS = [(0.25, 0), (0.8, -2), (1, 0.2), (1, 12), (2, 0), (2, -12), (0.25, 12)]
SHORT = Pieces((2.5,), 1.0)  # so that a short test sound has a seam


def heard(samples, speed, semitones, rate=RATE, pieces=SHORT, **options):
    return stretched(Audio.of(samples, rate), speed, semitones, pieces=pieces, **options).samples()


def test_at_normal_speed_and_key_the_output_is_the_input():
    samples = measures.chord(0.5)

    np.testing.assert_array_equal(heard(samples, 1, 0), samples)


@pytest.mark.parametrize(("speed", "semitones"), SETTINGS)
def test_tones_land_on_their_pitch_and_keep_their_place_and_the_length_is_exact(speed, semitones):
    samples = measures.chord(2.0137 * speed)

    result = heard(samples, speed, semitones)

    assert len(result) == round(len(samples) / speed)
    middle = result[RATE // 3 : -RATE // 3]
    assert measures.worst_cents(middle, np.array(CHORD_HZ) * 2 ** (semitones / 12)) < 5
    assert measures.stray_db(middle) < -30
    assert 10 * np.log10(np.mean(middle**2) / np.mean(samples**2)) == pytest.approx(0, abs=2)


@pytest.mark.parametrize(("speed", "semitones"), SETTINGS)
def test_attacks_keep_their_time_and_their_edge_in_a_seam_too(speed, semitones):
    times_s = np.array([0.6, 1.8, 3.0])

    result = heard(measures.attacks(3.5 * speed + 0.1, times_s * speed), speed, semitones)

    offset_ms, early = measures.attack_errors(result, times_s)
    assert offset_ms < 20
    assert early < 0.05


def test_a_held_tone_has_no_dip_at_the_seams():
    result = heard(measures.chord(3, [233.0]), 0.7, 0, pieces=FOR_PLAYING)

    levels = abs(hilbert(result[:, 0]))[RATE // 4 : -RATE // 2]
    assert 20 * np.log10(levels.max() / levels.min()) < 1


@pytest.mark.parametrize(("f0_hz", "semitones"), [(130, -4), (220, -2), (220, 5)])
def test_a_vowel_keeps_its_formants(f0_hz, semitones):
    def error_db(keeps_formants):
        result = heard(measures.vowel(0.8, f0_hz), 1, semitones, keeps_formants=keeps_formants)
        return measures.envelope_error_db(result[5000:-5000], f0_hz * 2 ** (semitones / 12))

    assert error_db(True) < 0.6 * error_db(False)


@pytest.mark.parametrize(("rate", "channels", "frames"), [(8000, 1, 9001), (96000, 6, 30011), (44100, 2, 1)])
def test_any_shape_of_sound_is_stretched(rate, channels, frames):
    samples = np.random.default_rng(0).normal(0, 0.1, (frames, channels)).astype(np.float32)

    result = heard(samples, 0.6, -1.5, rate, Pieces((0.6,), 0.3))

    assert result.shape == (round(frames / 0.6), channels)
    assert np.isfinite(result).all()
    assert result.any(axis=0).all()


def test_a_worker_gives_the_same_samples_and_one_that_dies_costs_nothing():
    samples = measures.chord(1.5)
    in_process = signalsmith._process(np.ascontiguousarray(samples.T), 1.25, 4096).T

    np.testing.assert_array_equal(signalsmith.stretch(samples, 1.25, 4096), in_process)
    for workers in signalsmith._idle.values():
        for worker in workers:
            worker.kill()
    np.testing.assert_array_equal(signalsmith.stretch(samples, 1.25, 4096), in_process)


@pytest.mark.parametrize(
    ("setting", "named"),
    [({"speed": 0.2}, "0.25 to 2"), ({"speed": float("nan")}, "0.25 to 2"), ({"semitones": 12.5}, "-12 to 12")],
)
def test_a_speed_or_key_out_of_range_is_refused_with_the_range(setting, named):
    with pytest.raises(SettingError, match=named):
        PracticeEdits(**setting)


def test_with_a_vocal_stem_the_voice_keeps_its_formants_under_a_louder_band():
    syllables = np.repeat(np.random.default_rng(0).uniform(0.5, 1, 15), RATE // 10)[:, None].astype(np.float32)
    voice = measures.vowel(1.5, 220) * syllables
    band = measures.chord(1.5, np.arange(330, 4000, 220)) * 0.5  # between the voice's harmonics
    song = Song(Recording(Audio.of(voice + band, RATE)), edits=Edits().with_practice(semitones=-4.0))

    def error_db(song):
        result = render_whole(song).samples()[5000:-5000]
        return measures.envelope_error_db(result, 220 * 2 ** (-4 / 12))

    assert error_db(with_vocal_stem(song, Recording(Audio.of(voice, RATE)))) < 0.7 * error_db(song)


def test_memory_does_not_grow_with_length():
    def peak_bytes(seconds):
        endless = Audio("tone", 8000, seconds * 8000, 1, lambda *span: np.sin(np.arange(*span), dtype="f")[:, None])
        sound = stretched(endless, 2, 0, pieces=Pieces((2.0,), 0.5))
        tracemalloc.start()
        for start in range(0, sound.frames, 8000):
            sound.read(start, start + 8000)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    assert peak_bytes(180) < 1.2 * peak_bytes(60)
