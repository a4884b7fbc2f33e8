from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.alignment.align import align
from engine.alignment.alignment import Pin
from engine.alignment.onsets import played_onsets
from engine.alignment.pins import CrossingPins, with_pin, without_pin
from engine.errors import SeccoError
from engine.memo import Memo
from tests.performing import compose, perform, steady_alignment

SCORE = compose(bars=30)
PLAYED, REPEATED = perform(SCORE), perform(SCORE, [(0, 12), (4, 20)])
AUDIO, MEMO = PLAYED.audio, Memo()


@pytest.fixture(scope="module")
def found():
    return align(AUDIO, SCORE, memo=MEMO)


@pytest.fixture(scope="module")
def found_twice():
    return align(REPEATED.audio, SCORE, memo=MEMO)


def true_pin(score_s, late_s=0.0):
    return Pin(score_s, float(np.interp(score_s, PLAYED.score_s, PLAYED.audio_s)) + late_s)


def pinned(alignment, *pins, audio=AUDIO, **options):
    for pin in pins:
        alignment = with_pin(audio, SCORE, alignment, pin, MEMO, **options)
    return alignment


def test_a_pin_is_kept_exactly_and_nothing_moves_beyond_its_neighbours(found):
    fenced = pinned(found, true_pin(20), true_pin(30))
    pin = true_pin(25, late_s=2.345)

    (before,), (after,) = fenced.passages, pinned(fenced, pin).passages

    assert after.played_at(25) == pin.audio_s
    outside = (before.score_s <= 20) | (before.score_s >= 30)
    np.testing.assert_array_equal(after.audio_s[outside], before.audio_s[outside])
    assert after.confidence[abs(after.score_s - 25) < 2].min() < 0.5


def test_one_pin_mends_a_stretch_that_is_many_seconds_out(found):
    (passage,) = found.passages
    astray_s = np.interp(passage.audio_s, [0, 20, 30, 45, 99], [0, 20, 39, 45, 99])
    astray = replace(found, passages=(replace(passage, audio_s=astray_s),))
    assert PLAYED.share_right(SCORE, astray) < 0.7

    assert PLAYED.share_right(SCORE, pinned(astray, true_pin(27))) > 0.99


@pytest.mark.parametrize(("score_s", "late_s"), [(0, 4), (30, -9), (30.125, 0.2), (59, -5)])
def test_removing_a_pin_undoes_its_pull(found, score_s, late_s):
    pin = true_pin(score_s, late_s)
    pulled = pinned(found, pin)
    assert pulled.passages[0].played_at(score_s) == pin.audio_s

    freed = without_pin(AUDIO, SCORE, pulled, pin, MEMO)

    assert freed.pins == ()
    np.testing.assert_array_equal(freed.passages[0].score_s, found.passages[0].score_s)
    assert PLAYED.share_right(SCORE, freed) > 0.99


def test_a_pin_between_onsets_adds_no_onset_and_a_second_drag_replaces_it(found):
    moved = pinned(found, true_pin(30.125, 0.1), true_pin(30.125))

    assert moved.pins == (true_pin(30.125),)
    np.testing.assert_array_equal(played_onsets(SCORE, moved).score_s, PLAYED.score_s)


def test_pins_that_cross_or_lie_outside_are_refused(found):
    with pytest.raises(CrossingPins, match="after the pin at"):
        pinned(found, true_pin(20), true_pin(22, late_s=-5))
    with pytest.raises(SeccoError, match="within both"):
        pinned(found, Pin(20, AUDIO.seconds + 1))


@pytest.mark.parametrize("number", [0, 1])
def test_a_pin_in_a_repeat_moves_only_the_playing_that_it_is_near(found_twice, number):
    pin = Pin(8, float(found_twice.passages[number].played_at(8)) + 0.3)

    moved = pinned(found_twice, pin, audio=REPEATED.audio)

    assert moved.passages[number].has_pin(pin)
    assert moved.passages[1 - number] == found_twice.passages[1 - number]


def test_a_pin_on_a_place_that_was_left_out_brings_it_in():
    excerpt = steady_alignment(SCORE, [(8, 50)], start_s=true_pin(8).audio_s, stretch=1.1)

    whole = pinned(excerpt, true_pin(0), true_pin(59.5), true_pin(25))

    assert PLAYED.share_right(SCORE, whole) > 0.97


@settings(max_examples=12)
@given(st.lists(st.tuples(st.integers(0, 1), st.integers(0, 160), st.floats(0, 32)), min_size=1, max_size=4))
def test_any_drags_keep_every_pin_or_are_refused(found_twice, drags):
    alignment, audio = found_twice, REPEATED.audio
    for number, place, audio_s in drags:
        pin, number = Pin(place / 8, audio_s), min(number, len(alignment.passages) - 1)
        try:
            alignment = pinned(alignment, pin, audio=audio, passage=number)
        except CrossingPins:
            continue
        assert pin in alignment.pins
        assert all(any(passage.has_pin(own) for passage in alignment.passages) for own in alignment.pins)
    for pin in alignment.pins:
        alignment = without_pin(audio, SCORE, alignment, pin, MEMO)
        assert all(any(passage.has_pin(own) for passage in alignment.passages) for own in alignment.pins)
