import numpy as np
import pytest

from engine.audio.audio import Audio
from engine.audio.convert import at_rate, in_mono
from engine.memo import Memo


def tone(rate, seconds=1.0):
    return np.sin(2 * np.pi * 440 * np.arange(round(seconds * rate)) / rate)[:, None]


@pytest.mark.parametrize(("rate", "new_rate"), [(44100, 16000), (8000, 16000), (22051, 48000)])
def test_a_span_at_another_rate_stays_in_time(rate, new_rate):
    converted = at_rate(Audio.of(tone(rate), rate), new_rate)

    np.testing.assert_allclose(converted.read(5003, 7001), tone(new_rate)[5003:7001], atol=1e-4)


def test_opposed_channels_do_not_cancel_in_mono():
    opposed = Audio.of(tone(8000) * [1, -1], 8000)

    np.testing.assert_allclose(in_mono(opposed).samples(), tone(8000), atol=1e-6)


def test_blocks_are_made_once_and_give_the_same_samples():
    audio, asked = Audio.of(tone(8000), 8000), []
    watched = audio.derived(lambda start, stop: asked.append(start) or audio.read(start, stop), "watched")
    blocked = watched.in_blocks(3000, Memo())

    for span in [(-10, 3100), (2900, 8100), (0, 8000)]:
        np.testing.assert_array_equal(blocked.read(*span), audio.read(*span))
    assert asked == [0, 3000, 6000]
