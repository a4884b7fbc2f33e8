from dataclasses import replace

import numpy as np
import pytest

from engine.alignment.alignment import Alignment, Passage, Pin, bar_playings, played_bars, played_notes
from engine.alignment.edits import ScoreEdits
from engine.errors import SettingError
from tests.performing import compose, steady_alignment

SCORE = compose(bars=4)


def test_a_repeated_note_is_played_twice_at_the_pitch_heard():
    alignment = steady_alignment(SCORE, [(0, 4), (2, 8)], transposition=2, tuning_cents=-25.0, part_octaves=(-1, 0))

    notes = played_notes(SCORE, alignment)

    written = SCORE.notes[SCORE.notes.start_s == 2]
    for start_s in (4, 7):
        heard = notes[notes.start_s == start_s]
        np.testing.assert_allclose(heard.midi_pitch, written.midi_pitch + 1.75 - 12 * (written.part == 0))
        np.testing.assert_allclose(heard.end_s - start_s, 1.5 * (written.end_s - 2))


def test_a_bar_entered_midway_has_only_the_beats_played():
    alignment = steady_alignment(SCORE, [(3, 6)])

    assert [(bar.number, bar.beats_s) for bar in played_bars(SCORE, alignment)] == [
        (2, (1, 1.75)),
        (3, (2.5, 3.25, 4, 4.75)),
    ]
    assert [playing.score_s for playing in bar_playings(SCORE, alignment)] == [3, 4]


def test_the_rests_that_open_the_first_bar_are_counted():
    score = replace(SCORE, notes=SCORE.notes[SCORE.notes.start_s >= 1])

    first = played_bars(score, steady_alignment(score, start_s=2.0))[0]

    assert first.beats_s == pytest.approx((2, 2.75, 3.5, 4.25))


@pytest.mark.parametrize(
    "build",
    [
        lambda good: Passage(np.array([0.0]), np.array([0.0]), np.array([1.0])),
        lambda good: replace(good, score_s=good.score_s[::-1]),
        lambda good: replace(good, audio_s=good.audio_s * np.nan),
        lambda good: replace(good, confidence=good.confidence * 2),
        lambda good: Alignment(()),
        lambda good: Alignment((good, good)),
        lambda good: Alignment((good,), transposition=99),
        lambda good: Alignment((good,), drift=((2.0, 10.0), (1.0, 20.0))),
        lambda good: Pin(-1.0, 0.0),
        lambda good: ScoreEdits(method="guess"),
        lambda good: ScoreEdits(alignment=Alignment((good,))),
    ],
)
def test_a_damaged_value_is_refused(build):
    with pytest.raises(SettingError):
        build(steady_alignment(SCORE).passages[0])
