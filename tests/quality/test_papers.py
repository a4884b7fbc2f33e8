import numpy as np
import pytest
from scipy import signal
from scipy.special import betaln, digamma, gammaln

from benchmarks.papers import printed_bayes
from benchmarks.papers.command import main
from benchmarks.papers.printed_bayes import CONCENTRATION, DELAY, MEAN_COUNT, SOURCE_RATE
from benchmarks.papers.scenes import itakura_saito, log_spectral_db
from benchmarks.quality.ratios import bss_eval_db
from tests.engine.room.rooms import in_room, phrase


def counts_of(sound, bins):
    power = np.abs(signal.stft(sound.astype(float), nperseg=256, noverlap=192)[2].T[:, bins]) ** 2
    return MEAN_COUNT * power / power.mean()


def beta_divergence(mine, others, prior_others):
    """From a Beta(1, prior_others) prior."""
    both = digamma(mine + others)
    own = (mine - 1) * (digamma(mine) - both) + (others - prior_others) * (digamma(others) - both)
    return np.sum(own - betaln(mine, others) + betaln(1, prior_others))


def lower_bound(counts, state):
    """Eq 15, with the assignments at their best and Eq 18 tight."""
    shape, rate, lags, (direct, weights) = state.shape, state.rate, state.tallies[1:], state.room

    def late(taps):
        return signal.convolve(counts, np.r_[np.zeros(DELAY), taps[:, 0]][:, None], method="direct")[: len(counts)]

    geometric = direct.geometric * np.exp(digamma(shape)) / rate + late(weights.geometric)
    mean = direct.mean * shape / rate + late(weights.mean)
    source = (shape - 1) * digamma(shape) - gammaln(shape) + np.log(rate / SOURCE_RATE)
    source += shape * (SOURCE_RATE / rate - 1)
    sticks = beta_divergence(1 + lags, CONCENTRATION + lags.sum() - np.cumsum(lags, axis=0), CONCENTRATION)
    spent = source.sum() + sticks + beta_divergence(1 + state.tallies[0], 1 + lags.sum(), 1)
    return np.sum(counts * np.log(geometric / mean)) - spent


@pytest.mark.parametrize("place", [12, 32, 72])
def test_the_printed_inference_never_lowers_its_bound(place):
    counts = counts_of(in_room(phrase())[0][:, 0], [place])

    bounds = np.array([lower_bound(counts, state) for state in printed_bayes.infer(counts)])

    assert np.diff(bounds).min() >= -1e-9 * abs(bounds[0])
    assert bounds[-1] > bounds[0]


def test_the_printed_inference_finds_one_room_in_any_sound():
    sounds = phrase(), in_room(phrase(), t60_s=2.5)[0][:, 0], np.random.default_rng(0).standard_normal(24000)

    rooms = [list(printed_bayes.infer(counts_of(sound, slice(10, 30))))[-1].room[0].mean.mean() for sound in sounds]

    assert np.ptp(rooms) < 0.02


def test_bss_eval_tells_interference_from_artefacts_and_forgives_a_filter():
    voice, backing, noise = np.random.default_rng(0).standard_normal((3, 100_000, 1))
    estimate = np.pad(voice, ((3, 0), (0, 0)))[:-3] + 0.1 * np.pad(backing, ((7, 0), (0, 0)))[:-7] + 0.03 * noise

    assert bss_eval_db(estimate, voice, backing) == pytest.approx((19.6, 20, 30.4), abs=0.3)


def test_the_distances_forgive_a_gain_and_nothing_else():
    power, tilt = np.ones((4, 2)), np.array([1, 10])

    assert itakura_saito(power, 7 * power) == log_spectral_db(power, 7 * power) == 0
    assert log_spectral_db(power, power * tilt) == pytest.approx(5, abs=0.01)
    assert itakura_saito(power, power * tilt) == pytest.approx(np.log(0.55 / np.sqrt(0.1)), abs=0.01)


def test_the_ideal_mask_tops_the_papers_masks(synthetic, capsys):
    assert main([str(synthetic), "separation", "--only", "high"]) == 0

    head, _, *rows = (line[2:-2].split(" | ") for line in capsys.readouterr().out.splitlines())
    gains_db = {row[0]: float(row[head.index("voice_gnsdr")]) for row in rows}
    assert gains_db["ideal binary mask"] > gains_db["rpca-harmonic, true pitch"] > gains_db["rpca"]


def test_a_folder_with_no_cases_is_refused(tmp_path, capsys):
    assert main([str(tmp_path), "bayes"]) == 2
    assert "has no case" in capsys.readouterr().err
