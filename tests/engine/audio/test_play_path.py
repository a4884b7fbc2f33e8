import numpy as np
import pytest

from engine.audio.audio import Audio
from engine.audio.channel_map import in_channels
from engine.audio.loudness import matching_gain
from engine.audio.play_path import PlayPath, along
from tests.sounds import RATE, noise, tone


def test_a_loop_keeps_its_length_and_has_no_click():
    samples = tone(97, 2)
    played = along(Audio.of(samples, RATE), PlayPath(6000, 10_041, 5000)).read(0, 30_000)

    np.testing.assert_array_equal(played[4041:8000], samples[5000:8959])
    np.testing.assert_array_equal(played[4041:9082], played[9082:14_123])
    assert np.abs(np.diff(played, axis=0)).max() < 1.5 * np.abs(np.diff(samples, axis=0)).max()


def test_the_centre_of_a_surround_mix_reaches_both_speakers():
    samples = tone(440, 0.1) * np.float32([0, 0, 1, 0, 0, 0])

    left, right = in_channels(Audio.of(samples, RATE), 2).samples().T

    np.testing.assert_array_equal(left, right)
    assert left.max() > 0.08


def test_matching_undoes_a_change_of_level_but_never_clips():
    loud = Audio.of(noise(3), RATE)

    assert matching_gain(Audio.of(noise(3) / 2, RATE), loud) == pytest.approx(2, rel=0.01)
    assert matching_gain(loud, Audio.of(8 * noise(3), RATE)) * 0.3 == pytest.approx(1, rel=0.01)
