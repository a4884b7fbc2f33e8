"""Maezawa, Itoyama, Yoshii and Okuno, "Nonparametric Bayesian dereverberation of power spectrograms based on
infinite-order autoregressive processes", 2014.

The power in a cell is a number of counts, each of which came from the source or from an earlier frame. Equation
numbers are the paper's, and docs/methods/room.md lists its errata.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import digamma

from engine.arrays import Doubles, Flags, Floats
from engine.progress import Progress, share
from engine.room.excerpts import Excerpts
from engine.room.linear_prediction import DELAY
from engine.room.model import Decay, RoomModel
from engine.room.papers.iterating import last_of
from engine.room.papers.lags import from_past, lag_products
from engine.room.papers.masking import Masking
from engine.room.stft_grid import PREDICTED_BELOW_HZ, TREATED_BELOW_HZ, StftGrid, by_bins

MEAN_COUNT = 1e5
SOURCE_SHAPE, SOURCE_RATE = 1.0, 1e-6  # U0 and V0
CONCENTRATION = 10.0  # alpha
FIRST_DIRECT_SHARE = 0.3  # beta barely moves from its start, which therefore sets the strength


@dataclass(frozen=True)
class Belief:
    """A posterior, by the two expectations that the updates need."""

    mean: Doubles
    geometric: Doubles  # the exponential of the expected logarithm

    @staticmethod
    def of_share(mine: Doubles, others: Doubles) -> "Belief":
        """A Beta distribution, or one margin of a Dirichlet (Eq 32 to 34)."""
        return Belief(mine / (mine + others), np.exp(digamma(mine) - digamma(mine + others)))

    def times(self, other: "Belief") -> "Belief":
        return Belief(self.mean * other.mean, self.geometric * other.geometric)


@dataclass(frozen=True)
class Mixing:
    direct: Belief  # beta, for each bin
    late: Belief  # (1 - beta) w, for each lag and bin


@dataclass(frozen=True)
class Posterior:
    source_shape: Doubles  # U
    source_rate: Doubles  # V
    tallies: Doubles  # xi: a row for the source, then one for each lag


@dataclass(frozen=True)
class Maezawa(Masking):
    infinite: bool
    lags: int = 50
    iterations: int = 2  # the paper's 20 gain nothing

    @property
    def frames_before(self) -> int:  # type: ignore[override]
        return DELAY + self.lags

    def learn(self, excerpts: Excerpts, group: slice, decay: Decay, progress: Progress) -> RoomModel:
        heard = excerpts.hear(
            StftGrid(excerpts.audio.rate), group, share(progress, 0.0, 0.1), below_hz=TREATED_BELOW_HZ
        )
        if heard.is_silent:
            return RoomModel(decay, is_silent=True)
        mean_power = heard.power[:, heard.hertz <= PREDICTED_BELOW_HZ][heard.usable].mean()
        scale = np.full(len(heard.hertz), mean_power / MEAN_COUNT, np.float32)

        def tallies_of(bins: slice) -> Floats:
            return last_of(self.infer(heard.power[:, bins] / scale[bins].astype(float), heard.usable)).tallies

        return RoomModel(decay, profile=by_bins(tallies_of, len(scale), share(progress, 0.1, 1.0)), scale=scale)

    def gains(self, power: Floats, model: RoomModel, bins: slice, grid: StftGrid) -> Floats:
        counts = power / model.scale[bins].astype(float)
        mixing, source = self.mixing(model.profile[:, bins].astype(float)), Belief(counts, counts)
        late = _late_counts(counts, mixing)
        for _ in range(self.iterations):
            source = _gamma(*_source_posterior(counts, mixing.direct, late, source))
        direct = mixing.direct.geometric * source.geometric
        return np.sqrt(direct / (direct + late.geometric))  # Eq 14

    def infer(self, counts: Doubles, usable: Flags) -> Iterator[Posterior]:
        """Yield the posterior after each iteration. Frames that are not usable serve only as the past of others."""
        observed = counts * usable[:, None]
        mixing, source = self._first_mixing(counts.shape[1]), Belief(counts, counts)
        past_squares = from_past(counts**2, np.ones((self.lags, counts.shape[1])), DELAY)
        for _ in range(self.iterations):
            late = _late_counts(counts, mixing)
            direct = mixing.direct.geometric * source.geometric
            claim = observed / (direct + late.geometric)  # Y phi(i) is this times term i of Eq 17
            shape, rate = _source_posterior(observed, mixing.direct, late, source)
            source = _gamma(shape, rate)
            pressure = observed / (mixing.direct.mean * source.mean + late.mean)  # Y / R
            ceiling = 1.001 * np.sqrt(source.mean**2 + past_squares)  # C
            # Eq 27 with Eq 31, summed over time without ever holding phi or Q by lag.
            own = (claim * direct + pressure * (ceiling - source.mean) * mixing.direct.geometric).sum(axis=0)
            by_lag = lag_products(claim - pressure, counts, self.lags, DELAY) + (pressure * ceiling).sum(axis=0)
            tallies = np.vstack([own, np.maximum(by_lag, 0) * mixing.late.geometric])
            mixing = self.mixing(tallies)
            yield Posterior(shape, rate, tallies)

    def mixing(self, tallies: Doubles) -> Mixing:
        direct, late = 1 + tallies[0], 1 + tallies[1:].sum(axis=0)  # Eq 29 and 30
        return Mixing(Belief.of_share(direct, late), Belief.of_share(late, direct).times(self._weights(tallies[1:])))

    def _weights(self, tallies: Doubles) -> Belief:
        if not self.infinite:
            mine = CONCENTRATION / self.lags + tallies
            return Belief.of_share(mine, mine.sum(axis=0) - mine)
        mine, later = 1 + tallies, CONCENTRATION + np.cumsum(tallies[::-1], axis=0)[::-1] - tallies  # Eq 25 and 26
        rest = Belief.of_share(later, mine)
        left = (
            np.cumprod(np.vstack([np.ones_like(part[0]), part[:-1]]), axis=0) for part in (rest.mean, rest.geometric)
        )
        return Belief.of_share(mine, later).times(Belief(*left))  # Eq 37 and 38

    def _first_mixing(self, bins: int) -> Mixing:
        weights = self._weights(np.zeros((self.lags, bins)))
        if not self.infinite:  # the prior's own exp<log w> is so small that no lag would ever win a count
            weights = Belief(weights.mean, weights.mean)
        direct = np.full(bins, FIRST_DIRECT_SHARE)
        return Mixing(Belief(direct, direct), Belief(1 - direct, 1 - direct).times(weights))


def _late_counts(counts: Doubles, mixing: Mixing) -> Belief:
    return Belief(from_past(counts, mixing.late.mean, DELAY), from_past(counts, mixing.late.geometric, DELAY))


def _source_posterior(counts: Doubles, direct: Belief, late: Belief, source: Belief) -> tuple[Doubles, Doubles]:
    """Return U and V (Eq 20 and 21), with phi by Eq 17 and R at the mean of N."""
    own = direct.times(source)
    return (
        SOURCE_SHAPE + counts * own.geometric / (own.geometric + late.geometric),
        SOURCE_RATE + counts * direct.mean / (own.mean + late.mean),
    )


def _gamma(shape: Doubles, rate: Doubles) -> Belief:
    return Belief(shape / rate, np.exp(digamma(shape)) / rate)  # Eq 35 and 36, corrected


INFINITE, FINITE = Maezawa(infinite=True), Maezawa(infinite=False)
