"""Non-negative matrix factorisation by multiplicative updates (Lee and Seung, 2001; Févotte and Idier, 2011)."""

from typing import Literal

import numpy as np

from engine.arrays import Floats


def random_factors(frames: int, components: int, bins: int) -> tuple[Floats, Floats]:
    """Return seeded (gains, shapes), so that the same input always gives the same result."""
    random = np.random.default_rng(0)
    shapes = random.random((components, bins), np.float32) + np.float32(0.1)
    return random.random((frames, components), np.float32) + np.float32(0.1), shapes


def factorise(
    observed: Floats,
    gains: Floats,
    shapes: Floats,
    *,
    iterations: int,
    divergence: Literal["kl", "is"] = "kl",
    weights: Floats | None = None,
    learn_shapes: bool = True,
) -> tuple[Floats, Floats]:
    """Fit `observed` (frames, bins) as `gains @ shapes` from these starts, and return the new (gains, shapes).

    Zeros in a start stay zero. A cell counts by its weight, so one of weight 0 is predicted from the rest.
    """
    gains, shapes = gains.copy(), shapes.copy()
    floor = np.float32(1e-7 * observed.mean() + 1e-18)
    tiny = np.float32(1e-20)
    weighted = observed if weights is None else observed * weights
    model = np.empty_like(observed)

    def pulls() -> tuple[Floats, Floats | None]:
        """The negative and the positive part of the cost's gradient. None stands for all ones."""
        np.add(np.matmul(gains, shapes, out=model), floor, out=model)
        if divergence == "kl":
            return np.divide(weighted, model, out=model), weights
        inverse = 1 / model
        return weighted * inverse * inverse, inverse if weights is None else inverse * weights

    def step(up: Floats, down: Floats) -> Floats:
        ratio = up / (down + tiny)
        return ratio if divergence == "kl" else np.sqrt(ratio)  # the root keeps Itakura-Saito monotone

    for _ in range(iterations):
        up, down = pulls()
        gains *= step(up @ shapes.T, shapes.sum(axis=1) if down is None else down @ shapes.T)
        if learn_shapes:
            up, down = pulls()
            shapes *= step(gains.T @ up, gains.sum(axis=0)[:, None] if down is None else gains.T @ down)
    return gains, shapes
