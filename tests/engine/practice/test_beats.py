from functools import cache

import numpy as np
import pytest

from engine.audio.audio import Audio
from engine.audio.recording import Recording
from engine.memo import Memo
from engine.practice.tonality import find_tonality
from engine.project.analyses import analysed
from engine.project.beats import BEATS, beat_grid, beat_times_s, with_pins, with_taps
from engine.project.song import Song
from engine.voice.editing.scales import Key
from tests.engine.practice.band import f_measure, perform, synthesise


def song_of(samples):
    return Song(Recording(Audio.of(samples, 16000)))


@cache
def played(groove, drift=0.0, bpm=None):
    take = perform(groove, 7, seconds=20, drift=drift, bpm=bpm)
    return take, analysed(song_of(synthesise(take)), [BEATS])


def test_there_are_no_beats_until_they_are_found():
    assert beat_times_s(song_of(synthesise(played("rock")[0]))) is None


@pytest.mark.parametrize(("groove", "drift"), [("rock", 0.0), ("funk", 0.08), ("waltz", 0.0), ("disco", 0.08)])
def test_the_beats_and_bar_lines_of_a_band_are_found(groove, drift):
    take, song = played(groove, drift)

    grid = beat_grid(song)

    assert f_measure(grid.time_s, take.beats_s) > 0.9
    assert f_measure(grid.time_s[grid.beat == 0], take.beats_s[:: take.meter]) > 0.9
    assert grid.is_sure


def test_noise_has_no_sure_beats_and_silence_none():
    noise = np.random.default_rng(0).normal(0, 0.1, (160000, 1)).astype(np.float32)

    assert not beat_grid(analysed(song_of(noise), [BEATS])).is_sure
    assert beat_grid(analysed(song_of(0 * noise), [BEATS])) is None
    assert beat_grid(analysed(song_of(noise[:100]), [BEATS])) is None


def test_beats_are_halved_doubled_and_counted_anew():
    grid = beat_grid(played("rock")[1])

    assert grid.halved().period_s() == pytest.approx(2 * grid.period_s(), rel=0.02)
    assert grid.doubled().halved().time_s == pytest.approx(grid.time_s)
    np.testing.assert_array_equal(grid.with_bar_lines_moved(True).beat, (grid.beat - 1) % 4)
    np.testing.assert_array_equal(grid.with_bar_lines_moved(False).beat, (grid.beat + 1) % 4)
    assert grid.in_bars_of(3).beats_per_bar == 3
    assert grid.with_bar_at(6).beat[:11].tolist() == [0, 1, 2, 3, 0, 1, 0, 1, 2, 3, 0]


def test_a_pin_is_a_beat_and_those_far_from_it_stay():
    take, song = played("rock")
    pin_s = take.beats_s[12] + 0.113

    grid = with_pins(song, [pin_s])

    assert pin_s in grid.time_s
    np.testing.assert_array_equal(grid.time_s[20:], beat_grid(song).time_s[20:])
    np.testing.assert_array_equal(grid.beat, beat_grid(song).beat)


def test_taps_choose_the_level_of_the_beat():
    take, song = played("rock", bpm=130)

    grid = with_taps(song, 67, take.beats_s[8:18:2] + 0.03)

    assert f_measure(grid.time_s, take.beats_s[::2]) > 0.9


def test_the_key_and_the_tuning_are_found():
    samples = synthesise(perform("ballad", 1, seconds=20, tonic=3), cents=-32)

    tonality = find_tonality(Audio.of(samples, 16000), Memo())

    assert tonality.key == Key(3, "Major")
    assert tonality.tuning_cents == pytest.approx(-32, abs=3)
