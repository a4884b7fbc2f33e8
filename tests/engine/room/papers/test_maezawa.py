import numpy as np
import pytest
from scipy import signal
from scipy.special import betaln, digamma, gammaln

from engine.audio.audio import Audio
from engine.room.edits import RoomEdits
from engine.room.excerpts import choose_excerpts
from engine.room.linear_prediction import DELAY
from engine.room.papers.maezawa import CONCENTRATION, MEAN_COUNT, SOURCE_RATE, Maezawa
from tests.engine.room.rooms import RATE, in_room, phrase
from tests.measuring import level_db

WET, _ = in_room(phrase())


def beta_divergence(mine, others, prior_others):
    """From a Beta(1, prior_others) prior."""
    both = digamma(mine + others)
    own = (mine - 1) * (digamma(mine) - both) + (others - prior_others) * (digamma(others) - both)
    return np.sum(own - betaln(mine, others) + betaln(1, prior_others))


def lower_bound(counts, posterior, method):
    """Eq 15, with the assignments at their best and Eq 18 tight."""
    shape, rate, tallies = posterior.source_shape, posterior.source_rate, posterior.tallies
    mixing, lags = method.mixing(tallies), tallies[1:]

    def late(weights):
        return signal.convolve(counts, np.r_[np.zeros(DELAY), weights[:, 0]][:, None], method="direct")[: len(counts)]

    geometric = mixing.direct.geometric * np.exp(digamma(shape)) / rate + late(mixing.late.geometric)
    mean = mixing.direct.mean * shape / rate + late(mixing.late.mean)
    source = (
        (shape - 1) * digamma(shape) - gammaln(shape) + np.log(rate / SOURCE_RATE) + shape * (SOURCE_RATE / rate - 1)
    )
    if method.infinite:
        weights = beta_divergence(1 + lags, CONCENTRATION + lags.sum() - np.cumsum(lags, axis=0), CONCENTRATION)
    else:
        prior = CONCENTRATION / len(lags)
        total = np.sum(prior + lags)
        weights = np.sum(lags * (digamma(prior + lags) - digamma(total)) - gammaln(prior + lags)) + gammaln(total)
        weights += len(lags) * gammaln(prior) - gammaln(CONCENTRATION)
    direct = beta_divergence(1 + tallies[0], 1 + lags.sum(), 1)
    return np.sum(counts * np.log(geometric / mean)) - source.sum() - weights - direct


@pytest.mark.parametrize("infinite", [True, False])
@pytest.mark.parametrize("place", [15, 40, 90])
def test_the_bound_never_falls(infinite, place):
    power = np.abs(signal.stft(WET[:, 0].astype(float), nperseg=320, noverlap=240)[2].T) ** 2
    counts, method = MEAN_COUNT * power[:, [place]] / power.mean(), Maezawa(infinite, iterations=20)

    bounds = np.array(
        [lower_bound(counts, state, method) for state in method.infer(counts, np.ones(len(counts), bool))]
    )

    assert np.diff(bounds).min() >= -1e-9 * abs(bounds[0])
    assert bounds[-1] > bounds[0]


def test_the_infinite_model_cares_less_where_its_lags_are_cut_off():
    excerpts = choose_excerpts(Audio.of(WET, RATE), None)
    audio = Audio.of(WET / excerpts.level, RATE)

    def reverb(method):
        model = method.learn(excerpts, slice(0, 1), None, lambda fraction: None)
        return method.reverb(audio, model, RoomEdits(), 0, audio.frames)

    infinite_db, finite_db = (
        level_db(reverb(Maezawa(infinite, lags=32)) - reverb(Maezawa(infinite, lags=128)), audio.samples())
        for infinite in (True, False)
    )

    assert infinite_db < finite_db - 10
