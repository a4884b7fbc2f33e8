import numpy as np
import pytest

from engine.room.methods import METHODS
from tests.engine.room.rooms import in_room, phrase, treated

pytestmark = pytest.mark.filterwarnings("error")
WET, DRY = in_room(phrase(seconds=3), channels=2)
SILENCE = np.zeros_like(WET[:, :1])
DEAD = {
    "silence": SILENCE,
    "an offset": SILENCE + 0.01,
    "rounding noise": 1e-12 * np.random.default_rng(0).standard_normal(SILENCE.shape, np.float32),
}


def late_db(samples):
    return 10 * np.log10(np.mean((samples[:, 0] - DRY[:, 0]) ** 2))


@pytest.mark.parametrize("method", METHODS)
def test_dead_channels_pass_through_and_the_live_one_is_treated_as_if_alone(method):
    samples = np.hstack([WET[:, :1], *DEAD.values()])
    result, alone = (treated(each, method=method, treat_as_reverberant=True) for each in (samples, WET[:, :1]))
    np.testing.assert_allclose(result[:, 1:], samples[:, 1:], rtol=0, atol=1e-10)
    assert not result[:, 1].any()
    assert late_db(result) == pytest.approx(late_db(alone), abs=0.5)
    assert np.abs(result - samples).max() > 0.01


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("at", [1000, -1])
def test_silence_with_one_click_stays_finite(method, at):
    samples = SILENCE[:4000].copy()
    samples[at] = 0.5
    assert np.abs(treated(samples, method=method, treat_as_reverberant=True)).max() < 0.6
