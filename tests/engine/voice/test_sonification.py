import numpy as np
import pytest

from engine.voice.sonification import contour_tone
from tests.measuring import strongest_hz
from tests.singing import sound, written_melody


@pytest.mark.parametrize("rate", [8000, 22050])
def test_the_tone_follows_the_contour_without_clicks_however_it_is_read(rate):
    contour = written_melody((0.5, 1.0, 57, 0), (1.0, 1.5, 69, 0), seconds=2).contour
    tone = contour_tone(sound(np.zeros((3 * rate, 2)), rate), contour)
    whole = tone.samples()
    assert strongest_hz(whole[rate // 2 : rate], rate) == pytest.approx(220, abs=0.5)
    assert strongest_hz(whole[rate:], rate) == pytest.approx(440, abs=0.5)
    assert not whole[: round(0.48 * rate)].any() and not whole[round(1.51 * rate) :].any()
    assert np.abs(np.diff(whole, axis=0)).max() < 0.32 * 2 * np.pi * 440 / rate
    np.testing.assert_array_equal(
        np.concatenate([tone.read(n, n + 777) for n in range(0, rate * 3, 777)])[: 3 * rate], whole
    )
