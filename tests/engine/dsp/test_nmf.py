import numpy as np
import pytest

from engine.dsp.nmf import factorise, random_factors

COSTS = {
    "kl": lambda seen, model: np.sum(seen * np.log(seen / model) - seen + model),
    "is": lambda seen, model: np.sum(seen / model - np.log(seen / model) - 1),
}


def low_rank():
    random = np.random.default_rng(1)
    return (random.random((60, 3)) ** 2 @ random.random((3, 40)) ** 2 + 0.01).astype(np.float32)


@pytest.mark.parametrize("divergence", COSTS)
def test_the_cost_falls_with_every_update(divergence):
    seen, factors, costs = low_rank(), random_factors(60, 3, 40), []
    for _ in range(15):
        factors = factorise(seen, *factors, iterations=1, divergence=divergence)
        costs.append(COSTS[divergence](seen, factors[0] @ factors[1]))

    assert (np.diff(costs) < 0).all()


def test_cells_of_no_weight_are_predicted_from_the_rest():
    truth = low_rank()
    known = np.random.default_rng(2).random(truth.shape) > 0.2
    seen = np.where(known, truth, np.float32(50))

    gains, shapes = factorise(seen, *random_factors(60, 4, 40), iterations=400, weights=known.astype(np.float32))

    assert np.abs(gains @ shapes - truth)[~known].mean() < 0.05 * truth.mean()
