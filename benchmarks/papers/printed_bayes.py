"""The inference of Maezawa and others (2014) as printed, but for its errata, and with the settings of its Table I.

It is kept to show that it learns no room. The product's is in `engine/room/papers/maezawa.py`.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import digamma

from engine.arrays import Doubles
from engine.room.papers.lags import from_past, lag_products

LAGS, DELAY, ITERATIONS, CONCENTRATION = 50, 1, 20, 50.0
SOURCE_SHAPE, SOURCE_RATE = 1.0, 1e-3  # U0 and V0
MEAN_COUNT = 1e5  # the paper gives no scale


@dataclass(frozen=True)
class Belief:
    """A posterior, by the two expectations that the updates need."""

    mean: Doubles
    geometric: Doubles  # the exponential of the expected logarithm

    @staticmethod
    def of_share(mine: Doubles, others: Doubles) -> "Belief":
        """A Beta distribution (Eq 32 to 34)."""
        return Belief(mine / (mine + others), np.exp(digamma(mine) - digamma(mine + others)))

    def times(self, other: "Belief") -> "Belief":
        return Belief(self.mean * other.mean, self.geometric * other.geometric)


@dataclass(frozen=True)
class Posterior:
    shape: Doubles  # U
    rate: Doubles  # V
    tallies: Doubles  # xi: a row for the source, then one for each lag

    @property
    def source(self) -> Belief:
        return Belief(self.shape / self.rate, np.exp(digamma(self.shape)) / self.rate)  # Eq 35 and 36, corrected

    @property
    def room(self) -> tuple[Belief, Belief]:
        """beta for each bin, and (1 - beta) w for each lag and bin."""
        lags = self.tallies[1:]
        mine, later = 1 + lags, CONCENTRATION + np.cumsum(lags[::-1], axis=0)[::-1] - lags  # Eq 25 and 26
        rest = Belief.of_share(later, mine)
        left = (np.cumprod(np.vstack([np.ones_like(one[0]), one[:-1]]), axis=0) for one in (rest.mean, rest.geometric))
        weights = Belief.of_share(mine, later).times(Belief(*left))  # Eq 37 and 38
        direct, late = 1 + self.tallies[0], 1 + lags.sum(axis=0)  # Eq 29 and 30
        return Belief.of_share(direct, late), Belief.of_share(late, direct).times(weights)

    def mask(self, counts: Doubles) -> Doubles:
        """Eq 14 and 17."""
        direct, weights = self.room
        own = direct.geometric * self.source.geometric
        return own / (own + from_past(counts, weights.geometric, DELAY))


def infer(counts: Doubles, kept_tallies: Doubles | None = None) -> Iterator[Posterior]:
    """Yield the start, with the source at the counts, and then each iteration. A room that is given is kept."""
    tallies = np.zeros((1 + LAGS, counts.shape[1])) if kept_tallies is None else kept_tallies
    yield (state := Posterior(SOURCE_SHAPE + counts, np.ones_like(counts), tallies))
    past_squares = from_past(counts**2, np.ones((LAGS, counts.shape[1])), DELAY)
    for _ in range(ITERATIONS):
        direct, weights = state.room
        own = direct.times(state.source)
        late = Belief(from_past(counts, weights.mean, DELAY), from_past(counts, weights.geometric, DELAY))
        claim = counts / (own.geometric + late.geometric)  # Y phi(i) is this times term i of Eq 17
        shape = SOURCE_SHAPE + claim * own.geometric  # Eq 20
        rate = SOURCE_RATE + counts * direct.mean / (own.mean + late.mean)  # Eq 21
        if kept_tallies is None:
            source = shape / rate
            pressure = counts / (direct.mean * source + late.mean)  # Y / R
            ceiling = 1.001 * np.sqrt(source**2 + past_squares)  # C
            # Eq 27 with Eq 31. `claim` and `pressure` are all but equal, so what the lags heard drops out.
            by_lag = lag_products(claim - pressure, counts, LAGS, DELAY) + (pressure * ceiling).sum(axis=0)
            first = (claim * own.geometric + pressure * (ceiling - source) * direct.geometric).sum(axis=0)
            tallies = np.vstack([first, np.maximum(by_lag, 0) * weights.geometric])
        yield (state := Posterior(shape, rate, tallies))
