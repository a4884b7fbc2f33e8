"""What must move with the lead, and what must not."""

import numpy as np
import pytest

from engine.voice.editing.operations import retune
from tests.engine.voice.editing.takes import sing
from tests.measuring import level_db, power_near
from tests.singing import band


@pytest.mark.parametrize(
    ("voice_gains", "band_gains"),
    [((0, 0, 1, 0, 0, 0), (1, 1, 0, 0, 0.7, 0.7)), ((1, 0), (0, 1)), ((0, 1), (2, 0.3))],
    ids=["5.1", "split", "leaky"],
)
def test_a_channel_without_the_voice_stays_as_it_is(voice_gains, band_gains):
    take = sing((0.3, 1.3, 57), vibrato_cents=25)
    backing = band(len(take.samples)) + np.random.default_rng(0).normal(0, 0.01, len(take.samples))
    song = take.with_samples(np.outer(take.samples, voice_gains) + np.outer(backing, band_gains))

    heard = song.heard(retune(song.melody, [0], 200))

    holds_voice = np.array(voice_gains) > 0
    np.testing.assert_array_equal(heard[:, ~holds_voice], song.samples[:, ~holds_voice])
    voice = (heard - np.outer(backing, band_gains))[:, holds_voice.argmax()]
    assert np.median(take.cut(take.pitch_of(voice, 59), 0.4, 1.2)) == pytest.approx(59, abs=0.1)
    assert level_db(voice, take.samples) == pytest.approx(0, abs=1)


def test_a_voice_under_a_loud_instrument_in_one_channel_moves_there_too():
    take = sing((0.3, 1.3, 57), vibrato_cents=10)
    noise = np.random.default_rng(0).normal(0, 0.3, len(take.samples))
    song = take.with_samples(np.column_stack([take.samples + noise, take.samples]))

    left = take.cut(song.heard(retune(song.melody, [0], 300))[:, 0] - noise, 0.4, 1.2)

    new_hz, old_hz = 261.6 * np.arange(1, 4), 220 * np.arange(1, 4)
    assert power_near(left, 16000, new_hz) > 0.3 * power_near(take.cut(take.samples, 0.4, 1.2), 16000, old_hz)
