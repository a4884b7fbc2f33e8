"""The card's callback is called by hand here, so nothing depends on a clock."""

import numpy as np
import pytest

from engine.audio.audio import Audio
from engine.audio.play_path import PlayPath
from studio.playback.buffer import BLOCK, Buffer, Request
from tests.measuring import strongest_hz
from tests.sounds import RATE, noise, tone


def play(buffer, request, blocks):
    out = np.empty((blocks, BLOCK, buffer.channels), np.float32)
    for block in out:
        while buffer.work(request):
            pass
        buffer.copy_out(block)
    return out.reshape(-1, buffer.channels)


def whole(samples, start=0, rate=RATE):
    return Request(Audio.of(samples, rate), PlayPath(start, len(samples)))


def largest_step(samples):
    return np.abs(np.diff(samples, axis=0)).max()


def test_the_card_gets_every_sample_and_then_the_end():
    samples, buffer = noise(5), Buffer(RATE, 2)

    played = play(buffer, whole(samples), 82)

    np.testing.assert_array_equal(played[100 : len(samples)], samples[100:])
    assert buffer.has_drained(0.1) and buffer.underruns == 0


def test_a_new_render_is_heard_within_two_blocks_in_time_and_without_a_click():
    samples, buffer = tone(101, 6), Buffer(RATE, 1)
    first = whole(samples)

    played = np.concatenate([play(buffer, first, 5), play(buffer, Request(Audio.of(-samples, RATE), first.route), 70)])

    np.testing.assert_array_equal(played[7 * BLOCK :], -samples[7 * BLOCK : len(played)])
    assert largest_step(played) < 1.5 * largest_step(samples)


def test_a_seek_and_a_pause_do_not_click():
    samples, buffer = tone(101, 6), Buffer(RATE, 1)
    later = whole(samples, 40_079)

    parts = [play(buffer, request, 4) for request in (whole(samples, 40), later, Request(None, later.route))]

    np.testing.assert_array_equal(parts[1][2 * BLOCK :], samples[40_079 + BLOCK :][: 2 * BLOCK])
    assert not parts[2][2 * BLOCK :].any()
    assert largest_step(np.concatenate([np.zeros((1, 1)), *parts])) < 1.5 * largest_step(samples)


def test_an_underrun_is_silent_and_counted_and_the_playhead_waits():
    request, buffer, out = whole(noise(20)), Buffer(RATE, 2), np.ones((BLOCK, 2), np.float32)
    play(buffer, request, 1)
    while buffer.underruns == 0:
        buffer.copy_out(out)
    stuck_s = buffer.position_s(request.route, 0)

    buffer.copy_out(out)

    assert not out.any() and buffer.underruns == 2 and buffer.position_s(request.route, 0) == stuck_s


def test_the_playhead_follows_the_frames_delivered_less_the_latency_round_a_loop():
    request, buffer = Request(Audio.of(noise(4), RATE), PlayPath(RATE, 2 * RATE, RATE)), Buffer(RATE, 2)

    play(buffer, request, 25)

    assert buffer.position_s(request.route, 0.1) == pytest.approx(1 + (25 * BLOCK / RATE - 0.1) % 1, abs=1e-3)


def test_a_device_of_another_rate_and_width_plays_the_same_pitch():
    request, buffer = whole(tone(440, 2, 22050, channels=6), rate=22050), Buffer(48000, 2)

    played = play(buffer, request, 47)

    assert strongest_hz(played, 48000) == pytest.approx(440, abs=0.2)
    assert buffer.position_s(request.route, 0) == pytest.approx(47 * BLOCK / 48000, abs=1e-3)
    assert largest_step(played) < 0.3 * 2 * np.pi * 440 / 48000 * 1.05
