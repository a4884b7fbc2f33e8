import numpy as np
import pytest
from scipy import signal

from engine.audio.audio import Audio
from engine.room.analysis import analyse_room
from engine.room.edits import RoomEdits
from tests.engine.room.rooms import RATE, in_room, phrase, treated
from tests.measuring import level_db, si_sdr

DRY = np.pad(phrase(seconds=9), (0, RATE))[:, None]
SLAP = [(0.11, 0.5)]
DELAY = [(0.37 * repeat, 0.5**repeat) for repeat in range(1, 7)]


def echoed(sound, echoes, dulling=(1.0,)):
    response = np.zeros(3 * RATE)
    for delay_s, gain in echoes:
        response[round(delay_s * RATE) :][: len(dulling)] = gain * np.array(dulling)
    return (sound + signal.fftconvolve(sound, response[:, None])[: len(sound)]).astype(np.float32)


@pytest.mark.parametrize(("echoes", "dulling"), [(SLAP, (1.0,)), (SLAP, (0.3, 0.5, 0.2)), (DELAY, (1.0,))])
def test_echoes_are_heard_and_taken_out_with_no_setting(echoes, dulling):
    wet = echoed(DRY, echoes, dulling)

    assert not analyse_room(Audio.of(wet, RATE), RoomEdits()).reads_as_dry
    assert si_sdr(treated(wet), DRY) > si_sdr(wet, DRY) + 10


def test_a_delay_that_bounces_from_side_to_side_is_taken_out_of_both():
    wet = np.hstack([echoed(DRY, DELAY[0::2]), echoed(DRY, DELAY[1::2])])

    for result, given in zip(treated(wet).T, wet.T, strict=True):
        assert si_sdr(result, DRY[:, 0]) > si_sdr(given, DRY[:, 0]) + 8


def test_an_echo_and_a_room_both_go():
    wet = echoed(in_room(DRY[:, 0])[0], SLAP)

    assert si_sdr(treated(wet), DRY) > si_sdr(wet, DRY) + 4


def test_a_passage_without_the_echo_gets_none():
    plain = phrase(seconds=6, seed=2)[:, None]

    result = treated(np.concatenate([plain, echoed(DRY, SLAP)]))

    assert level_db((result[: len(plain)] - plain)[: 4 * RATE], plain) < -40
    assert level_db(result[len(plain) + RATE :] - DRY[RATE:], DRY) < -15


def test_a_drum_machine_is_not_a_delay():
    hit = np.random.default_rng(0).normal(0, 0.2, RATE // 4) * np.exp(-np.arange(RATE // 4) / (0.02 * RATE))
    loop = np.concatenate([hit * accent for accent in (1, 0.5, 0.7, 0, 1, 0.5, 0, 0.3) * 5])[:, None].astype(np.float32)

    assert level_db(treated(loop) - loop, loop) < -30
