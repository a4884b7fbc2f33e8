"""Yasuraoka, Kameoka, Yoshioka and Okuno, "I-divergence-based dereverberation method with auxiliary function
approach", 2011, and the Itakura-Saito methods that it is compared with.

A prediction filter and a model of the source are fitted in turn. Equation numbers are the paper's.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.arrays import Complexes, Doubles, Flags, Floats
from engine.audio.audio import Audio
from engine.progress import Progress, share, silent
from engine.room.edits import RoomEdits
from engine.room.envelopes import power_of
from engine.room.estimator import ReverbEstimator
from engine.room.excerpts import Excerpts
from engine.room.linear_prediction import DELAY, fit_bins, past_of, predict, solve
from engine.room.model import Decay, RoomModel
from engine.room.papers.iterating import last_of
from engine.room.papers.source_models import Divergence, HarmonicModel, NmfModel, SourceModel
from engine.room.stft_grid import StftGrid

FIRST_UPDATES = 20
RIDGE = 1e-6  # on each step and not on the filter, so that it cannot make the cost rise
POWER_FLOOR, MAGNITUDE_FLOOR = 1e-4, 1e-6

Step = Callable[[Complexes, Complexes, Floats], Complexes]
"""From a few bins' past, residual and source model, gives the change to their taps."""


def _itakura_saito_step(past: Complexes, residual: Complexes, power: Floats) -> Complexes:
    return solve(past, residual, 1 / power, RIDGE)  # Eq 2


def _i_divergence_step(past: Complexes, residual: Complexes, magnitude: Floats) -> Complexes:
    change = np.zeros((len(past), past.shape[2], 1), np.complex64)
    for _ in range(2):
        left = residual - past @ change
        size = np.abs(left[..., 0]) + MAGNITUDE_FLOOR  # t and b of Eq 13
        excess = np.log(size / magnitude) - 2  # D
        target = left * (1 + np.minimum(excess, 0) / 2)[..., None]  # Eq 10, less the prediction so far
        change += solve(past, target, (1 + np.maximum(excess, 0) / 2) / size, RIDGE)  # Eq 11 and 14
    return change


@dataclass(frozen=True)
class Fit:
    filters: Complexes
    residual: Complexes  # (usable frames, bins), with the input at unit mean power
    source: Floats  # the source model's magnitudes under the I-divergence, and its powers under Itakura-Saito


@dataclass(frozen=True)
class Yasuraoka(ReverbEstimator):
    filter_divergence: Divergence
    source_model: Callable[[Floats, Doubles, Divergence], SourceModel]
    source_divergence: Divergence
    lags: int = 40
    rounds: int = 4  # more go on lowering the cost, but leave more of the tails

    def learn(self, excerpts: Excerpts, group: slice, decay: Decay, progress: Progress) -> RoomModel:
        heard = excerpts.hear(StftGrid(excerpts.audio.rate), group, share(progress, 0.0, 0.02))
        if heard.is_silent:
            return RoomModel(decay, is_silent=True)
        fits = self.fit(heard.spectra, heard.usable, heard.hertz, share(progress, 0.02, 1.0))
        return RoomModel(decay, (last_of(fits).filters,))

    def reverb(self, audio: Audio, model: RoomModel, edits: RoomEdits, start: int, stop: int) -> Floats:
        grid = StftGrid(audio.rate)
        first, last = grid.stft.frames_over(start, stop)
        first -= DELAY + self.lags
        return grid.samples(predict(grid.spectra(audio, first, last), model.filters[0]), first, start, stop)

    def fit(self, spectra: Complexes, usable: Flags, hertz: Doubles, progress: Progress = silent) -> Iterator[Fit]:
        """Follow the paper's Table 1, and yield its start and then every step of the model or the filter."""
        frames = np.flatnonzero(usable)
        spectra = spectra / np.sqrt(power_of(spectra)[frames].mean())
        residual = spectra[frames, 0]
        stages = (share(progress, *span) for span in pairwise(np.linspace(0, 1, 2 * self.rounds + 3)))

        def improve(step: Step, source: Floats) -> Complexes:
            def change_of(bins: slice) -> Complexes:
                past, left = past_of(spectra[..., bins], frames, self.lags), residual.T[bins, :, None]
                change = step(past, left, source.T[bins])
                left -= past @ change
                return change

            return fit_bins(change_of, len(hertz), len(frames) * self.lags, next(stages))

        model = self.source_model(self._observed(residual), hertz, self.source_divergence)
        source = model.fit(self._observed(residual), FIRST_UPDATES, next(stages))
        filters = improve(_itakura_saito_step, np.abs(residual) ** 2 + POWER_FLOOR)
        yield Fit(filters, residual, source)
        for _ in range(self.rounds):
            source = model.fit(self._observed(residual), model.updates_each_round, next(stages))
            yield Fit(filters, residual, source)
            if self.filter_divergence == "kl":
                filters = filters + improve(_i_divergence_step, source)
            else:
                filters = filters + improve(
                    _itakura_saito_step, source**2 if self.source_divergence == "kl" else source
                )
            yield Fit(filters, residual, source)

    def _observed(self, residual: Complexes) -> Floats:
        if self.filter_divergence == "kl":
            return np.abs(residual) + MAGNITUDE_FLOOR
        power = np.abs(residual) ** 2 + POWER_FLOOR
        return np.sqrt(power) if self.source_divergence == "kl" else power


IDIV_HGMM, IDIV_NMF = Yasuraoka("kl", HarmonicModel, "kl"), Yasuraoka("kl", NmfModel, "kl")
IS_HGMM, IS_NMF = Yasuraoka("is", HarmonicModel, "is"), Yasuraoka("is", NmfModel, "is")
IS_HGMM_I = Yasuraoka("is", HarmonicModel, "kl")
