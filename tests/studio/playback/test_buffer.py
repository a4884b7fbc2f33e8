"""The card's callback is called by hand here, so nothing depends on a clock."""

from dataclasses import replace

import numpy as np
import pytest

from engine.audio.audio import Audio
from engine.audio.play_path import PlayPath
from engine.practice.beat_grid import BeatGrid
from engine.practice.edits import Click
from engine.practice.last_stage import LastStage
from studio.playback.buffer import Buffer, Request
from studio.playback.ring import BLOCK, Ring
from tests.engine.practice.measures import attacks
from tests.measuring import strongest_hz
from tests.sounds import RATE, noise, tone


def play(buffer, request, blocks):
    out = np.empty((blocks, BLOCK, buffer.channels), np.float32)
    for block in out:
        while buffer.work(request):
            pass
        buffer.ring.copy_out(block)
    return out.reshape(-1, buffer.channels)


def whole(samples, start=0, rate=RATE):
    return Request(Audio.of(samples, rate), PlayPath(start, len(samples)))


def largest_step(samples):
    return np.abs(np.diff(samples, axis=0)).max()


def test_the_card_gets_every_sample_and_then_the_end():
    samples, buffer = noise(5), Buffer(Ring(RATE, 2))

    played = play(buffer, whole(samples), 82)

    np.testing.assert_array_equal(played[100 : len(samples)], samples[100:])
    assert buffer.has_drained(0.1) and buffer.ring.underruns == 0


def test_a_new_render_is_heard_within_two_blocks_in_time_and_without_a_click():
    samples, buffer = tone(101, 6), Buffer(Ring(RATE, 1))
    first = whole(samples)

    played = np.concatenate([play(buffer, first, 5), play(buffer, Request(Audio.of(-samples, RATE), first.route), 70)])

    np.testing.assert_array_equal(played[7 * BLOCK :], -samples[7 * BLOCK : len(played)])
    assert largest_step(played) < 1.5 * largest_step(samples)


def test_a_seek_and_a_pause_do_not_click():
    samples, buffer = tone(101, 6), Buffer(Ring(RATE, 1))
    later = whole(samples, 40_079)

    parts = [play(buffer, request, 4) for request in (whole(samples, 40), later, Request(None, later.route))]

    np.testing.assert_array_equal(parts[1][2 * BLOCK :], samples[40_079 + BLOCK :][: 2 * BLOCK])
    assert not parts[2][2 * BLOCK :].any()
    assert largest_step(np.concatenate([np.zeros((1, 1)), *parts])) < 1.5 * largest_step(samples)


def test_an_underrun_is_silent_and_counted_and_the_playhead_waits():
    request, buffer, out = whole(noise(20)), Buffer(Ring(RATE, 2)), np.ones((BLOCK, 2), np.float32)
    play(buffer, request, 1)
    while buffer.ring.underruns == 0:
        buffer.ring.copy_out(out)
    stuck_s = buffer.position_s(request.route, 0)

    buffer.ring.copy_out(out)

    assert not out.any() and buffer.ring.underruns == 2 and buffer.position_s(request.route, 0) == stuck_s


def test_a_change_that_the_card_overtakes_comes_in_later_and_without_a_click():
    samples, buffer, taken = tone(101, 6), Buffer(Ring(RATE, 1)), []
    first = whole(samples)

    def read_slowly(start, stop):
        while len(taken) < 3:
            taken.append(np.empty((BLOCK, 1), np.float32))
            buffer.ring.copy_out(taken[-1])
        return -samples[start:stop]

    before = play(buffer, first, 5)
    after = play(buffer, Request(first.audio.derived(read_slowly, "inverted"), first.route), 20)

    played = np.concatenate([before, *taken, after])
    np.testing.assert_array_equal(played[11 * BLOCK :], -samples[11 * BLOCK : len(played)])
    assert largest_step(played) < 1.5 * largest_step(samples)


def test_a_seek_just_after_the_end_is_heard_from_its_start():
    samples, buffer = noise(1), Buffer(Ring(RATE, 2))
    play(buffer, whole(samples), 18)

    played = play(buffer, whole(samples, 500), 4)

    np.testing.assert_array_equal(played[100:], samples[600 : 500 + len(played)])
    assert buffer.ring.underruns == 0


def test_the_playhead_follows_the_frames_delivered_less_the_latency_round_a_loop():
    request, buffer = Request(Audio.of(noise(4), RATE), PlayPath(RATE, 2 * RATE, RATE)), Buffer(Ring(RATE, 2))

    play(buffer, request, 25)

    assert buffer.position_s(request.route, 0.1) == pytest.approx(1 + (25 * BLOCK / RATE - 0.1) % 1, abs=1e-3)


def test_a_device_of_another_rate_and_width_plays_the_same_pitch():
    request, buffer = whole(tone(440, 2, 22050, channels=6), rate=22050), Buffer(Ring(48000, 2))

    played = play(buffer, request, 47)

    assert strongest_hz(played, 48000) == pytest.approx(440, abs=0.2)
    assert buffer.position_s(request.route, 0) == pytest.approx(47 * BLOCK / 48000, abs=1e-3)
    assert largest_step(played) < 0.3 * 2 * np.pi * 440 / 48000 * 1.05


def at(request, **settings):
    return replace(request, stage=LastStage(**settings))


def test_a_change_of_key_is_heard_within_two_blocks_and_without_a_click():
    samples, buffer = tone(440, 8), Buffer(Ring(RATE, 1))
    first = whole(samples)

    played = np.concatenate([play(buffer, first, 5), play(buffer, at(first, semitones=-2), 40)])

    assert strongest_hz(played[7 * BLOCK : 11 * BLOCK], RATE) == pytest.approx(392, abs=2)
    assert largest_step(played) < 1.3 * largest_step(samples)
    assert buffer.ring.underruns == 0


def test_the_playhead_stays_with_the_sound_through_changes_of_speed():
    samples, buffer = attacks(8, [2.5], RATE), Buffer(Ring(RATE, 2))
    first, played, positions_s = whole(samples), [], []

    for speed, blocks in ((1, 6), (0.5, 12), (2, 5), (0.25, 4), (0.8, 25)):
        request = at(first, speed=speed)
        for _ in range(blocks):
            positions_s.append(buffer.position_s(first.route, 0) or 0.0)
            played.append(play(buffer, request, 1))

    levels = np.abs(np.concatenate(played)[:, 0])
    heard_at = np.argmax(levels > levels.max() / 2) / BLOCK
    assert np.interp(heard_at, np.arange(len(positions_s)), positions_s) == pytest.approx(2.5, abs=0.01)
    assert (np.diff(positions_s) > 0).all()


def onsets_s(played):
    loud = np.flatnonzero(np.abs(played[:, 0]) > np.abs(played).max() / 3)
    return loud[np.diff(loud, prepend=-RATE) > RATE // 10] / RATE


def test_a_slowed_loop_comes_round_on_time():
    request = Request(Audio.of(attacks(3, [1.2], RATE), RATE), PlayPath(RATE, RATE + 7000, RATE), LastStage(0.6))

    played = play(Buffer(Ring(RATE, 2)), request, 70)

    assert onsets_s(played) == pytest.approx((0.2 + np.arange(6) * 7000 / RATE) / 0.6, abs=0.01)


def test_a_count_in_leads_to_the_first_beat_and_the_click_goes_round_the_loop():
    grid = BeatGrid.of(np.arange(12) / 4, np.arange(12) % 4 == 0, np.ones(12))
    stage = LastStage(0.5, click=Click(True, count_in_bars=1), grid=grid)
    route, buffer = PlayPath(RATE, 2 * RATE, RATE), Buffer(Ring(RATE, 1))
    request = Request(Audio.of(np.zeros((3 * RATE, 1), np.float32), RATE), route, stage, counts_in=True)

    counting = play(buffer, request, 20)
    waited_at_s = buffer.position_s(route, 0)
    played = np.concatenate([counting, play(buffer, request, 60)])

    assert waited_at_s == 1
    assert onsets_s(played) == pytest.approx(np.arange(11) / 2, abs=0.003)
    pitches_hz = [strongest_hz(played[beat * RATE // 2 :][:800], RATE) for beat in range(10)]
    assert [hz > 1500 for hz in pitches_hz] == [beat % 4 == 0 for beat in range(10)]
