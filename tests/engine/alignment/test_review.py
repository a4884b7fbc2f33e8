from dataclasses import replace

import numpy as np
import pytest

from engine.alignment.alignment import played_bars
from engine.alignment.review import Doubt, Finding, doubtful_stretches, findings
from engine.alignment.tempo import tempo_curve
from engine.score.score import Bar
from tests.performing import compose, steady_alignment

SCORE = compose()


def test_doubtful_onsets_that_are_close_make_one_place():
    alignment = steady_alignment(SCORE)
    (passage,) = alignment.passages
    confidence = np.where(np.isin(passage.score_s, [3, 4, 15]), 0.2, 0.9)

    doubts = doubtful_stretches(SCORE, replace(alignment, passages=(replace(passage, confidence=confidence),)))

    assert doubts == (
        Doubt(5.5, pytest.approx(7.5, abs=0.3), 0.2, "Bars 2 to 3"),
        Doubt(23.5, pytest.approx(24, abs=0.3), 0.2, "Bar 8"),
    )
    assert doubtful_stretches(SCORE, alignment) == ()


def test_key_tuning_and_what_lies_round_the_music_are_put_in_words():
    alignment = steady_alignment(
        SCORE,
        start_s=65.0,
        transposition=-3,
        tuning_cents=20.0,
        part_octaves=(-1, 0),
        drift=((0.0, 20.0), (9.0, -40.0)),
    )

    assert [finding.text for finding in findings(SCORE, alignment, 100.0)] == [
        "It is played a minor third lower than written.",
        "It is tuned 20 cents sharp, to A = 445 Hz.",
        "The pitch sinks by 60 cents from start to end.",
        "Flute is sung an octave lower than written.",
        "Nothing of the score is played from 0:00 to 1:05.",
        "Nothing of the score is played from 1:35 to 1:40.",
    ]


def test_a_repeat_is_found_at_its_second_playing():
    alignment = steady_alignment(SCORE, [(0, 6), (4, 20)])

    assert findings(SCORE, alignment) == (Finding("Bar 3 is played twice.", 10.0),)
    assert [bar.start_s for bar in played_bars(SCORE, alignment) if bar.number == 3] == [7, 10]


@pytest.mark.parametrize("spans_s", [[(0, 4)], [(4, 8)], [(0, 1), (5, 8)]])
def test_a_written_repeat_that_is_left_out_reads_the_same_whichever_copy_is_matched(spans_s):
    once = compose(bars=2).notes
    twice, later_s = once[np.tile(np.arange(len(once)), 2)], np.repeat([0, 4], len(once))
    bars = tuple(replace(bar, number=index % 2 + 1) for index, bar in enumerate(SCORE.bars[:4]))
    score = replace(
        SCORE, notes=replace(twice, start_s=twice.start_s + later_s, end_s=twice.end_s + later_s), bars=bars
    )

    (finding,) = findings(score, steady_alignment(score, spans_s))

    assert finding.text == "Bars 1 to 2 are played once, not twice: a repeat is left out."


def test_the_tempo_is_in_quarter_notes_whatever_the_metre():
    eighths = tuple(Bar(bar.number, bar.start_s, tuple(bar.start_s + n / 4 for n in range(8)), 8) for bar in SCORE.bars)
    score = replace(SCORE, bars=SCORE.bars[:5] + eighths[5:])

    for smoothing in ("beat", "bar", "phrase"):
        curve = tempo_curve(score, steady_alignment(score), smoothing)

        np.testing.assert_allclose(curve.per_minute, 80)
        assert curve.start_s[0] == 1 and 30 < curve.end_s[-1] < 31


def test_a_slow_beat_shows_in_full_unless_it_is_smoothed():
    (passage,) = steady_alignment(SCORE).passages
    late = replace(passage, audio_s=passage.audio_s + 0.75 * (passage.score_s >= 9))
    alignment = replace(steady_alignment(SCORE), passages=(late,))

    beats, bars, phrases = (tempo_curve(SCORE, alignment, name) for name in ("beat", "bar", "phrase"))

    slowest = beats.per_minute.argmin()
    assert (beats.bar[slowest], beats.beat[slowest], beats.per_minute[slowest]) == ("5", 2, pytest.approx(40))
    assert bars.per_minute.min() == pytest.approx(64) and 72 < phrases.per_minute.min() < 78
