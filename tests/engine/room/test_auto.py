from functools import cache

import numpy as np
import pytest
import soundfile
from scipy import ndimage, signal

from tests.engine.room.rooms import RATE, in_room, phrase, treated
from tests.measuring import level_db, si_sdr

WET, EARLY = in_room(phrase())


def gain_db(result, wet=WET, early=EARLY):
    return si_sdr(result, early) - si_sdr(wet, early)


@cache
def usual():
    return treated(WET)


@pytest.mark.parametrize("channels", [1, 2, 3, 8])
def test_every_channel_gets_drier(channels):
    wet, early = in_room(phrase(seconds=4), channels=channels, t60_s=0.8)
    result = treated(wet)

    assert min(gain_db(*sounds) for sounds in zip(result.T, wet.T, early.T, strict=True)) > 1.5


@pytest.mark.parametrize("rate", [11025, 192000])
def test_any_rate_gets_drier_and_keeps_every_frame_and_what_lies_above_hearing(rate):
    wet, early = (sound[:-7] for sound in in_room(phrase(rate, 3.0), rate))
    result = treated(wet, rate)

    assert result.shape == wet.shape
    assert gain_db(result, wet, early) > 2
    if rate > 48000:
        above = [np.abs(np.fft.rfft(sound[:, 0] * np.hanning(len(wet)))[3 * 25000 :]) for sound in (result - wet, wet)]
        assert level_db(*above) < -30


def cells_db(sound, rate=RATE):
    return 20 * np.log10(np.abs(signal.stft(sound[:, 0], nperseg=round(0.064 * rate))[2]) + 1e-12)


def test_the_tail_falls_far_and_the_notes_keep_their_body():
    before, lead_db = cells_db(WET), cells_db(EARLY) - cells_db(WET - EARLY)
    fall_db, is_heard = (before - cells_db(usual())).clip(max=30), before > before.max() - 50

    assert fall_db[is_heard & (lead_db < -10)].mean() > 14
    assert fall_db[is_heard & (lead_db > 10)].mean() < 1.5


def test_a_tail_above_the_reach_of_prediction_falls_too():
    rate, random = 32000, np.random.default_rng(0)
    time_s = np.arange(5 * rate) / rate
    claps = random.normal(0, 0.1, len(time_s)) * np.exp(-(time_s**1.3 % 0.9) / 0.02)
    tail = random.standard_normal(rate) * 10 ** (-3 * time_s[:rate]) * (time_s[:rate] > 0.05)
    wet = (claps + signal.fftconvolve(claps, tail / np.linalg.norm(tail))[: len(claps)]).astype(np.float32)[:, None]

    before, after = (
        signal.sosfilt(signal.butter(8, 10000, "high", fs=rate, output="sos"), sound[:, 0])
        for sound in (wet, treated(wet, rate))
    )

    is_tail = time_s**1.3 % 0.9 > 0.3
    assert level_db(after[is_tail], before[is_tail]) < -8
    assert level_db(after[time_s**1.3 % 0.9 < 0.03], before[time_s**1.3 % 0.9 < 0.03]) > -3


def test_a_dry_announcement_is_left_alone_and_the_concert_after_it_is_dried():
    announcement = phrase(seconds=5, seed=1)[:, None]

    result = treated(np.concatenate([announcement, WET]))

    np.testing.assert_array_equal(result[: 3 * RATE], announcement[: 3 * RATE])
    assert gain_db(result[len(announcement) :]) > gain_db(usual()) - 1.5


def test_two_players_stay_where_they_stood():
    low, high = phrase(), phrase(seed=3)
    pans = np.array([[0.95, 0.3], [0.5, 0.85]])
    late = in_room(low + high, channels=2)[0] - (low + high)[:, None]
    players = np.column_stack([low, high])

    heard_pans = np.linalg.lstsq(players, treated(players @ pans + 0.7 * late))[0]

    balance_db = 20 * np.log10(heard_pans[:, 0] / heard_pans[:, 1])
    np.testing.assert_allclose(balance_db, 20 * np.log10(pans[:, 0] / pans[:, 1]), atol=0.7)


@pytest.mark.parametrize("second", [1, -1, 0])
def test_identical_opposed_and_dead_channels_stay_so_and_get_as_dry_as_mono(second):
    result = treated(WET * np.float32([1, second]))

    np.testing.assert_allclose(result[:, 1], second * result[:, 0], atol=1e-4)
    assert gain_db(result[:, :1]) > gain_db(usual()) - 0.5


@pytest.mark.parametrize("gain", [1e-6, 1e4])
def test_the_level_makes_no_difference(gain):
    assert level_db(treated(WET * np.float32(gain)) / gain - usual(), WET) < -40


def test_clipping_and_an_offset_are_ordinary_input():
    clipped = WET.clip(-0.7 * WET.max(), 0.7 * WET.max())
    assert gain_db(treated(clipped), clipped) > 1
    shifted = treated(WET + np.float32(0.3))
    assert shifted.mean() == pytest.approx(0.3, abs=0.003)
    assert gain_db(shifted - 0.3) > gain_db(usual()) - 0.5


def test_what_follows_digital_silence_is_treated_as_well_as_what_came_before():
    result = treated(np.concatenate([WET, np.zeros((3 * RATE, 1), np.float32), WET]))

    assert gain_db(result[: len(WET)]) > gain_db(usual()) - 0.7
    assert gain_db(result[-len(WET) :]) > gain_db(usual()) - 0.7
    assert np.abs(result[len(WET) + RATE // 2 : -len(WET) - RATE // 2]).max() < 1e-5


def test_a_held_tone_is_not_taken_for_its_own_reverb():
    time_s = np.arange(5 * RATE)[:, None] / RATE
    organ = sum(0.1 * np.sin(2 * np.pi * hertz * time_s) for hertz in (220, 277, 331))

    assert level_db(treated(organ) - organ, organ) < -30


def test_a_second_pass_changes_little_and_adds_no_specks():
    once = treated(in_room(phrase(), channels=2)[0])
    twice = treated(once)

    assert level_db(twice - once, once) < -15
    before, after = (np.abs(signal.stft(sound[:, 0], nperseg=128)[2]) ** 2 for sound in (once, twice))
    assert not np.any(after > 4 * ndimage.maximum_filter(before, 3) + 1e-4 * before.mean())


@pytest.mark.parametrize(("name", "least_db"), [("speech-arctic-axb", 40), ("music-piano", 20)])
def test_a_real_dry_recording_is_left_nearly_alone(corpus, name, least_db):
    dry, rate = soundfile.read(corpus / "reverb" / "dry" / f"{name}.flac", dtype="float32", always_2d=True)
    assert level_db(treated(dry, rate) - dry, dry) < -least_db
