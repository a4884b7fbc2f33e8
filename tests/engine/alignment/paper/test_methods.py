from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest

from engine.alignment.align import align
from engine.alignment.onsets import played_onsets
from engine.alignment.paper.forward_backward import occupancies
from engine.alignment.paper.lha_hmm import ADAPTIVE_ROUNDS, Model, variational_rounds
from engine.audio.audio import Audio
from engine.errors import SeccoError
from engine.progress import silent
from tests.performing import RATE, compose, perform

METHODS = ["lha-hmm", "lha-hmm-fixed", "lha-hmm-ml", "chroma-dtw"]
SCORE = compose(bars=6)
PLAYED = perform(SCORE)


@pytest.mark.parametrize("method", METHODS)
def test_a_plain_performance_is_followed_and_another_piece_is_doubted(method):
    other = compose(bars=6, seed=1)

    right, wrong = (align(PLAYED.audio, score, method=method) for score in (SCORE, other))

    assert PLAYED.share_right(SCORE, right, 0.12) > 0.85
    assert np.median(played_onsets(other, wrong).confidence) < 0.5 < np.median(played_onsets(SCORE, right).confidence)


def test_the_bound_never_falls():
    model = Model.of(PLAYED.audio, SCORE, silent)

    bounds = np.array([bound for _, bound in variational_rounds(model, ADAPTIVE_ROUNDS + ((True, True),) * 8, silent)])

    assert np.diff(bounds).min() > -0.01  # the rounding of single precision, on a bound of over 100,000
    assert bounds[-1] > bounds[0] + 1000


def test_forward_backward_agrees_with_every_path_added_up():
    random = np.random.default_rng(0)
    emissions, transitions = random.normal(0, 1, (5, 4)).astype(np.float32), random.normal(-1, 0.5, (4, 2))
    shares, counts, total = np.zeros((5, 4)), np.zeros((4, 2)), 0.0
    for path in product(range(4), repeat=5):
        if path[0] < 2 <= path[-1] and set(np.diff(path)) <= {0, 1}:
            odds = np.exp(emissions[range(5), path].sum() + sum(transitions[a, b - a] for a, b in pairwise(path)))
            shares[range(5), path] += odds
            np.add.at(counts, (path[:-1], np.diff(path)), odds)
            total += odds

    found = occupancies(emissions, transitions, silent)

    for value, wanted in zip(found, (shares / total, counts / total, np.log(total)), strict=True):
        np.testing.assert_allclose(value, wanted, atol=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_a_piece_that_would_not_fit_in_memory_is_refused(method):
    hours = Audio("hours", RATE, 3 * 3600 * RATE, 1, lambda start, stop: np.zeros((stop - start, 1), np.float32))

    with pytest.raises(SeccoError, match="GB of memory"):
        align(hours, compose(bars=300), method=method)


def test_more_onsets_than_frames_are_refused():
    with pytest.raises(SeccoError, match="for each of the"):
        align(replace(PLAYED.audio, frames=RATE), SCORE, method="lha-hmm")
