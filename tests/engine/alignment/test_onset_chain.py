from itertools import product

import numpy as np
from scipy import stats

from engine.alignment.onset_chain import JITTER_FRAMES, onset_posteriors


def test_the_posteriors_are_those_of_every_path_added_up():
    evidence = np.random.default_rng(0).normal(0, 2, (3, 5))
    firsts, expected, spread = np.array([0, 3, 9]), np.array([3.0, 5.5]), 0.2
    wanted = np.zeros_like(evidence)
    for path in product(range(5), repeat=3):
        lengths = np.diff(firsts + path)
        if lengths.min() >= 0:
            lengths = np.maximum(lengths, 0.5)
            odds = (
                stats.t.pdf(np.log(lengths / expected), 2, scale=np.hypot(spread, JITTER_FRAMES / expected)) / lengths
            )
            wanted[range(3), path] += odds.prod() * np.exp(evidence[range(3), path].sum())

    found = onset_posteriors(evidence, firsts, expected, spread)

    np.testing.assert_allclose(found, wanted / wanted.sum(axis=1, keepdims=True), atol=1e-9)
