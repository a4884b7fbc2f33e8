from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest

from engine.audio.audio import Audio
from engine.memo import Memo
from engine.room import render
from engine.room.analysis import analyse_room
from engine.room.edits import MadeRoom, RoomEdits
from engine.room.methods import METHODS
from engine.room.render import reverb_layer, with_room
from tests.engine.room.rooms import RATE, in_room, phrase, treated
from tests.measuring import level_db, si_sdr

WET, EARLY = in_room(phrase())
AUDIO = Audio.of(WET, RATE)
MEMO = Memo()


@cache
def analysis_by(method):
    return analyse_room(AUDIO, RoomEdits(method=method))


def heard(**settings):
    return with_room(AUDIO, analysis_by("auto"), RoomEdits(**settings), MEMO).samples()


def band_db(part, whole, low_hz, high_hz):
    bins = slice(round(low_hz * len(part) / RATE), round(high_hz * len(part) / RATE))
    return level_db(*(np.abs(np.fft.rfft(sound, axis=0)[bins]) for sound in (part, whole)))


def test_no_edit_gives_the_recording_itself():
    assert with_room(AUDIO, analysis_by("auto"), RoomEdits(), MEMO) is AUDIO
    assert with_room(AUDIO, None, RoomEdits(amount=1), MEMO) is AUDIO


@pytest.mark.parametrize("amount", [-1, 0.5, 1])
def test_the_amount_scales_one_and_the_same_reverb(amount):
    layer = reverb_layer(AUDIO, analysis_by("auto"), RoomEdits(), MEMO).samples()
    np.testing.assert_allclose(heard(amount=amount) + amount * layer, WET, atol=1e-7)


@pytest.mark.parametrize("method", ["auto", "lebart"])
def test_past_an_amount_of_1_the_rests_only_get_quieter_and_the_notes_stay(method):
    is_note = np.convolve(np.abs(EARLY[:, 0]) > 1e-3, np.ones(RATE // 5), "same") > 0
    steps = [{"amount": 1}, {"amount": 1.25}, {"amount": 1.5}, {"amount": 1.5, "band_strengths": (2, 2, 2, 2)}]
    results = [
        with_room(AUDIO, analysis_by(method), RoomEdits(method=method, **step), MEMO).samples() for step in steps
    ]

    assert np.diff([level_db(result[~is_note], WET[~is_note]) for result in results]).max() < -0.5
    assert level_db(results[2][is_note], results[0][is_note]) > -3


def test_a_negative_amount_adds_room():
    assert level_db(heard(amount=-1) - EARLY, WET - EARLY) > 3


def test_a_curve_treats_one_passage_and_leaves_the_rest_exactly():
    result = heard(curve=((2.0, 0.0), (2.1, 1.0), (3.9, 1.0), (4.0, 0.0)))

    np.testing.assert_array_equal(result[: 2 * RATE], WET[: 2 * RATE])
    np.testing.assert_array_equal(result[4 * RATE :], WET[4 * RATE :])
    passage = slice(round(2.1 * RATE), round(3.9 * RATE))
    np.testing.assert_array_equal(result[passage], heard(amount=1)[passage])


def test_a_band_at_no_strength_keeps_its_reverb_and_the_others_lose_theirs():
    usual, removed = WET - heard(amount=1), WET - heard(amount=1, band_strengths=(0, 1, 1, 1))

    assert band_db(removed, usual, 60, 300) < -40
    assert band_db(removed - usual, usual, 800, 1800) < -40
    np.testing.assert_allclose(removed + WET - heard(amount=1, band_strengths=(1, 0, 0, 0)), usual, atol=1e-6)


def test_the_amount_the_curve_and_the_bands_never_find_the_reverb_again(monkeypatch):
    heard(amount=1)
    monkeypatch.setattr(render, "_find_reverb", lambda *_: pytest.fail("the layer was made again"))

    assert level_db(WET - heard(curve=((0, 0.3), (5, 1)), band_strengths=(1, 2, 0, 1)), WET) > -20


def test_a_longer_tail_takes_more_from_the_rests():
    is_rest = np.convolve(np.abs(EARLY[:, 0]) > 1e-3, np.ones(RATE // 5), "same") == 0
    short, usual, long = (
        level_db(heard(amount=1, tail_factor=factor)[is_rest], WET[is_rest]) for factor in (0.25, 1, 4)
    )

    assert short > usual + 1
    assert long < usual - 0.3


def test_more_smoothing_changes_the_sound_and_still_dries_it():
    quick, slow = heard(amount=1, smoothing_s=0.06), heard(amount=1, smoothing_s=0.3)

    assert level_db(quick - slow, WET) > -40
    assert min(si_sdr(quick, EARLY), si_sdr(slow, EARLY)) > si_sdr(WET, EARLY) + 2


def test_a_recording_that_reads_as_dry_is_treated_when_the_user_says_so():
    faint = (EARLY + 0.02 * (WET - EARLY)).astype(np.float32)

    np.testing.assert_array_equal(treated(faint), faint)
    assert level_db(treated(faint, treat_as_reverberant=True) - faint, faint) > -60


def test_any_span_from_any_thread_is_that_of_the_whole():
    edits = RoomEdits(curve=((0, 0), (6, 1)), band_strengths=(1, 0.5, 1, 1), made_room=MadeRoom(0.3, 0.5))
    whole = with_room(AUDIO, analysis_by("auto"), edits, MEMO).samples()
    fresh = with_room(AUDIO, analysis_by("auto"), edits, Memo())
    spans = [(23000, 24000), (19999, 20001), (0, 1), (7777, 21000)]

    with ThreadPoolExecutor(4) as pool:
        for (start, stop), piece in zip(spans, pool.map(lambda span: fresh.read(*span), spans), strict=True):
            np.testing.assert_array_equal(piece, whole[start:stop])


@pytest.mark.parametrize("method", ["auto", "idiv-nmf", "bayes-infinite", "lebart", "kameoka"])
def test_blocks_leave_no_seam(method, monkeypatch):
    layers = []
    for block_s in (2, 10):
        monkeypatch.setattr(type(METHODS[method].load()), "block_s", block_s)
        layers.append(reverb_layer(AUDIO, analysis_by(method), RoomEdits(method=method), Memo()).samples())

    assert level_db(layers[0] - layers[1], WET) < (-55 if method == "auto" else -70)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_brings_the_sound_nearer_to_the_dry_one(method):
    result = with_room(AUDIO, analysis_by(method), RoomEdits(amount=1, method=method), MEMO).samples()
    assert si_sdr(result, EARLY) > si_sdr(WET, EARLY) + 0.3


@pytest.mark.parametrize(("rate", "t60_s"), [(8000, 0.5), (48000, 2.0)])
def test_a_made_room_has_its_level_and_decay_and_differs_between_channels(rate, t60_s):
    click = np.zeros((3 * rate, 2), np.float32)
    click[0] = 1
    made = with_room(Audio.of(click, rate), None, RoomEdits(made_room=MadeRoom(0.5, t60_s)), Memo()).samples() - click

    spectrum = np.fft.rfft(made, axis=0)
    spectrum[: 3 * 500] = spectrum[3 * 2000 :] = 0
    assert np.sqrt(np.mean(np.abs(spectrum[3 * 500 : 3 * 2000]) ** 2)) == pytest.approx(0.5, rel=0.2)
    middle = np.fft.irfft(spectrum, axis=0)
    left_db = [
        level_db(middle[round(share * t60_s * rate) :][: round(t60_s * rate / 5)], middle) for share in (0.1, 0.4)
    ]
    assert left_db[0] - left_db[1] == pytest.approx(18, abs=2)
    assert abs(np.corrcoef(made.T)[0, 1]) < 0.2
