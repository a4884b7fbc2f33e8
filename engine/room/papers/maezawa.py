"""Maezawa, Itoyama, Yoshii and Okuno, "Nonparametric Bayesian dereverberation of power spectrograms based on
infinite-order autoregressive processes", 2014. Equation numbers are the paper's.

A cell's expected power is its source S plus late sound L, a weighted sum of earlier frames (Eq 2). The paper's
posterior (Eq 13) has no term for the power that was heard, and so can learn no room: docs/methods/papers.md shows why.
Here that power is exponential with mean S + L, as Eq 1 implies. The model, the priors' forms and the mask are the
paper's, and `benchmarks/papers/printed_bayes.py` has its inference as printed.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import hyp1f1

from engine.arrays import Doubles, Flags, Floats
from engine.progress import Progress, share
from engine.room.excerpts import Excerpts
from engine.room.linear_prediction import DELAY
from engine.room.model import Decay, RoomModel
from engine.room.papers.iterating import last_of
from engine.room.papers.lags import from_past, lag_products
from engine.room.papers.masking import Masking
from engine.room.stft_grid import TREATED_BELOW_HZ, StftGrid, by_bins

# U0, chosen on the corpus. A very sparse source tells tails from notes best, but as a mask it would cut too deep.
LEARNING_SHAPE, MASKING_SHAPE = 0.01, 0.1
FINITE_LAGS = 50  # the finite model's prior is Dir(alpha / 50), however many lags it has
LOG_RATIOS, STEPS_PER_UNIT = (-10, 20), 32  # of the table over log(Y / L)
FLOOR = np.float32(1e-12)


@dataclass(frozen=True)
class Maezawa(Masking):
    """The room is held as sticks, (1 + lags, bins): beta, and then each lag's theta of Eq 12."""

    infinite: bool
    lags: int = 50
    concentration: float = 10.0  # alpha
    iterations: int = 10

    @property
    def frames_before(self) -> int:  # type: ignore[override]
        return DELAY + self.lags

    def learn(self, excerpts: Excerpts, group: slice, decay: Decay, progress: Progress) -> RoomModel:
        heard = excerpts.hear(
            StftGrid(excerpts.audio.rate), group, share(progress, 0.0, 0.1), below_hz=TREATED_BELOW_HZ
        )
        if heard.is_silent:
            return RoomModel(decay, is_silent=True)

        def weights_of(bins: slice) -> Doubles:
            return lag_weights(last_of(self.infer(heard.power[:, bins], heard.usable)))

        return RoomModel(decay, profile=by_bins(weights_of, len(heard.hertz), share(progress, 0.1, 1.0)))

    def gains(self, power: Floats, model: RoomModel, bins: slice, grid: StftGrid) -> Floats:
        return np.sqrt(self.mask(power, model.profile[:, bins]))

    def mask(self, power: Floats, weights: Doubles | Floats) -> Floats:
        """Eq 14: the share of each cell's power that is expected to be the source's."""
        return 1 - late_share(power / (from_past(power, weights, DELAY) + FLOOR), MASKING_SHAPE)

    def infer(self, power: Floats, usable: Flags) -> Iterator[Doubles]:
        """Yield the prior's sticks, and then those of each iteration. Frames that are not usable serve as the past."""
        mine, later = self.prior()
        sticks = np.repeat((mine / (mine + later))[:, None], power.shape[1], axis=1)
        yield sticks
        for _ in range(self.iterations):
            weights = lag_weights(sticks)
            late = from_past(power, weights, DELAY) + FLOOR
            ratio, heard = power / late, usable[:, None] / late
            shares = late_share(ratio, LEARNING_SHAPE)
            # The log likelihood's slope in L is (claimed - shares) / L. The paper's two like terms, in Eq 27, cancel.
            claimed = np.maximum(shares * (1 + ratio) - np.float32(1 - LEARNING_SHAPE), 0)
            counts = weights * lag_products(claimed * heard, power, self.lags, DELAY)
            exposures = lag_products(shares * heard, power, self.lags, DELAY)
            sticks = _broken_again(sticks, counts, exposures, mine, later)
            yield sticks

    def prior(self) -> tuple[Doubles, Doubles]:
        """Return the two parameters of each stick's Beta distribution. A finite Dirichlet breaks into sticks too."""
        if self.infinite:
            mine, later = np.ones(self.lags), np.full(self.lags, self.concentration)
        else:
            mine = np.full(self.lags, self.concentration / FINITE_LAGS)
            later = mine * np.arange(self.lags)[::-1]
        return np.append(1, mine), np.append(1, later)


def lag_weights(sticks: Doubles) -> Doubles:
    """Return (1 - beta) w, as (lags, bins)."""
    return (_unbroken(sticks) * sticks)[1:]


def late_share(ratio: Floats, shape: float) -> Floats:
    """Return the posterior mean of L / (S + L) at each Y / L, with S integrated out under Gamma(shape, rate -> 0)."""
    shares, slopes = _late_shares(shape)
    places = (np.log(ratio + FLOOR).clip(*LOG_RATIOS) - LOG_RATIOS[0]) * STEPS_PER_UNIT
    whole = np.floor(places)
    below = whole.astype(np.intp)
    # Far above the late sound the share falls as 1 / ratio, which carries it past the table's end.
    beyond = np.maximum(ratio * np.float32(np.exp(-LOG_RATIOS[1])), 1)
    return (shares.take(below) + (places - whole) * slopes.take(below)) / beyond


@cache
def _late_shares(shape: float) -> tuple[Floats, Floats]:
    """That share's posterior is Beta(1 - shape, shape) times exp(-ratio share), whose moments are Kummer's function."""
    ratios = np.exp(np.linspace(*LOG_RATIOS, 1 + STEPS_PER_UNIT * (LOG_RATIOS[1] - LOG_RATIOS[0])))
    shares = ((1 - shape) * hyp1f1(2 - shape, 2, -ratios) / hyp1f1(1 - shape, 1, -ratios)).astype(np.float32)
    return shares, np.diff(shares, append=shares[-1])


def _unbroken(sticks: Doubles) -> Doubles:
    return np.cumprod(np.vstack([np.ones_like(sticks[0]), 1 - sticks[:-1]]), axis=0)


def _broken_again(sticks: Doubles, counts: Doubles, exposures: Floats, mine: Doubles, later: Doubles) -> Doubles:
    """Maximise the prior plus `counts log(weights) - exposures weights` in each stick, from the last to the first.

    With equal exposures, this is Eq 25, 26, 29, 30 and 34. The source, which is integrated out, has neither term.
    """
    counts, exposures = (np.pad(values, ((1, 0), (0, 0))) for values in (counts, exposures))
    own, others = mine[:, None] + counts, later[:, None] + np.cumsum(counts[::-1], axis=0)[::-1] - counts
    left, broken, later_exposure = _unbroken(sticks), np.empty_like(sticks), np.zeros(sticks.shape[1])
    for stick in reversed(range(len(sticks))):
        excess = exposures[stick] - later_exposure
        cost = left[stick] * excess
        total = own[stick] + others[stick] + cost
        broken[stick] = 2 * own[stick] / (total + np.sqrt(np.abs(total**2 - 4 * own[stick] * cost)))
        later_exposure += broken[stick] * excess
    return broken


INFINITE, FINITE = Maezawa(infinite=True), Maezawa(infinite=False)
