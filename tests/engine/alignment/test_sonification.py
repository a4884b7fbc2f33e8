from dataclasses import replace

import numpy as np
import pytest

from engine.alignment.sonification import beat_clicks, onset_clicks, synthesised
from engine.audio.audio import Audio
from engine.score.score import Notes, Part
from tests.measuring import cents_between, power_near, strongest_hz
from tests.performing import compose, steady_alignment

RATE = 22050
LIKE = Audio.of(np.zeros((8 * RATE, 2)), RATE)
SCORE = compose(bars=2)
ALIGNMENT = steady_alignment(SCORE)


def starts_s(audio):
    loud = np.flatnonzero(abs(audio.samples()[:, 0]) > 0.05)
    return loud[np.diff(loud, prepend=-RATE) > 0.05 * RATE] / RATE


def test_clicks_fall_on_the_beats_or_the_onsets_and_bar_lines_are_higher():
    beats = beat_clicks(LIKE, SCORE, ALIGNMENT)

    np.testing.assert_allclose(starts_s(beats), 1 + 0.75 * np.arange(8), atol=1e-3)
    np.testing.assert_allclose(
        starts_s(onset_clicks(LIKE, SCORE, ALIGNMENT)), 1 + 1.5 * np.unique(SCORE.notes.start_s), atol=1e-3
    )
    first, second = (
        strongest_hz(beats.read(round(at_s * RATE), round((at_s + 0.1) * RATE)), RATE) for at_s in (1, 1.75)
    )
    assert first > 1.3 * second


def test_the_score_sounds_at_the_time_and_pitch_played_and_a_hidden_part_is_silent():
    score = replace(SCORE, notes=Notes.of([(0, 1, 69, 80, 0, 0), (0, 1, 60, 80, 1, 0)]))
    alignment = steady_alignment(score, transposition=-2, tuning_cents=30.0)
    both, flute = (synthesised(LIKE, score, alignment, hidden).samples() for hidden in ((), {1}))

    assert cents_between(strongest_hz(flute[RATE : 2 * RATE], RATE), 440) == pytest.approx(-170, abs=2)
    piano_hz = 261.63 * 2 ** (-170 / 1200)
    assert power_near(flute, RATE, piano_hz) < 1e-3 * power_near(both, RATE, piano_hz)
    assert not both[:RATE].any()
    assert not both[3 * RATE :].any()


def test_no_partial_folds_back_at_a_low_rate():
    score, like = replace(SCORE, notes=Notes.of([(0, 1, 93, 80, 0, 0)])), Audio.of(np.zeros((24000, 1)), 8000)

    sound = synthesised(like, score, steady_alignment(score)).samples()

    assert power_near(sound, 8000, 8000 - 3 * 1760) < 1e-4 * power_near(sound, 8000, 1760)


@pytest.mark.parametrize("make", [beat_clicks, onset_clicks, synthesised])
def test_any_span_agrees_with_the_whole_and_stays_within_full_scale(make):
    audio = make(LIKE, replace(SCORE, parts=(Part("Drums", is_drums=True), SCORE.parts[1])), ALIGNMENT)

    pieces = [audio.read(start, min(start + 2047, audio.frames)) for start in range(0, audio.frames, 2047)]

    np.testing.assert_array_equal(np.concatenate(pieces), audio.samples())
    assert 0.1 < abs(audio.samples()).max() <= 1
