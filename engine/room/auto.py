"""Our own method: cancel what linear prediction can of the reverb, then mask some of the rest.

Below 2 kHz, where held notes make that hardest, a second prediction joins in and a network weighs the estimates.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.arrays import Complexes, Doubles, Floats, padded_slice
from engine.audio.audio import Audio
from engine.dsp.stft import Stft
from engine.progress import Progress, share
from engine.room.blend import blend
from engine.room.decay import feeding_power, late_share, measure_decay
from engine.room.diffuse_wiener import diffuse_part
from engine.room.edits import RoomEdits
from engine.room.envelopes import mean_around, power_of, steadiness
from engine.room.estimator import ReverbEstimator
from engine.room.excerpts import Excerpts
from engine.room.features import Estimates, bin_traits
from engine.room.model import Decay, RoomModel
from engine.room.stft_grid import HOP_S, OFFSET_BINS, StftGrid, by_bins
from engine.room.wpe import BRIEF, FINE

MASK_DEPTH = 0.7
HELD_BACK = 0.3  # of the prediction, where a tone is steady
BOLDNESS = 1.1  # the network was fitted in synthetic rooms, and finds a little too little in measured ones
CUES_REACH_S, AHEAD_FRAMES = 0.7, 22
SPARSE_RATE = 4400  # holds the fine prediction's band
USUAL = RoomEdits()


class Automatic(ReverbEstimator):
    channels_together = 2
    block_s = 10

    def learn(self, excerpts: Excerpts, group: slice, decay: Decay, progress: Progress) -> RoomModel:
        rate = excerpts.audio.rate
        heard = excerpts.hear(StftGrid(rate, FINE.hop_s), group, share(progress, 0.0, 0.05), below_hz=FINE.below_hz)
        if heard.is_silent:
            return RoomModel(decay, is_silent=True)
        fine = FINE.fit(heard, FINE.trust(heard, decay), decay, share(progress, 0.05, 0.15))
        heard = excerpts.hear(StftGrid(rate), group, share(progress, 0.15, 0.2))
        if heard.is_silent:
            return RoomModel(decay, is_silent=True)
        trust = BRIEF.trust(heard, decay)
        brief = BRIEF.fit(heard, trust, decay, share(progress, 0.2, 0.95))

        def left_in(bins: slice) -> Floats:
            part = heard.in_bins(bins)
            return power_of(part.spectra - BRIEF.predict(part.spectra, part.power, brief[..., bins]))

        left = by_bins(left_in, len(heard.hertz), share(progress, 0.95, 1.0))
        low = slice(len(heard.grid.hertz(FINE.below_hz)))
        traits = bin_traits(heard.in_bins(low), trust[:, low], left[:, low], decay)
        return RoomModel(measure_decay(replace(heard, power=left)), (brief, fine), traits)

    def reverb(self, audio: Audio, model: RoomModel, edits: RoomEdits, start: int, stop: int) -> Floats:
        grid = StftGrid(audio.rate)
        first, last = grid.stft.frames_over(start, stop)
        lead = grid.frames(max(CUES_REACH_S, 0.3 * model.decay.t60_s.max() * edits.tail_factor))
        rows = slice(lead, lead + last - first)
        span = Span(audio, model, edits, first - lead, last + AHEAD_FRAMES)
        reverb = np.empty((last - first, *span.spectra.shape[1:]), np.complex64)
        low = span.low_band()
        width = low.power.shape[1]
        blended = blend(span.estimates(low), model.profile, rows, grid.frames(edits.smoothing_s) - 2)
        reverb[..., :width] = BOLDNESS * blended
        if (edits.tail_factor, edits.smoothing_s) != (USUAL.tail_factor, USUAL.smoothing_s):
            reverb[..., :width] += (low.masked(edits) - low.masked(USUAL))[rows]  # the network knows only the usual
        for lowest in range(width, reverb.shape[2], width):
            bins = slice(lowest, lowest + width)
            reverb[..., bins] = span.band(bins).by_rule(edits)[rows]
        reverb[..., :OFFSET_BINS] = 0
        return grid.samples(reverb, first, start, stop)


@dataclass(frozen=True)
class Band:
    """Some bins of a span, after prediction."""

    hertz: Doubles
    decay: Decay
    spectra: Complexes
    predicted: Complexes
    residual: Complexes
    power: Floats
    left: Floats  # the residual's power
    steady: Floats

    def diffuse(self, edits: RoomEdits) -> tuple[Complexes, Floats]:
        """Return the late sound in the residual, and how much of it to take."""
        frames, t60_s = round(edits.smoothing_s / HOP_S), self.decay.t60_at(self.hertz) * edits.tail_factor
        late = feeding_power(self.left, t60_s, HOP_S) * (1.001 - np.square(self.steady))
        late *= late_share(self.decay.drop_at(self.hertz)) * edits.tail_factor
        smooth = mean_around(self.left, frames)
        # The less of a cell the prediction leaves, the more gently it is masked, or it would drop out.
        depth = MASK_DEPTH * np.minimum(1, 2 * smooth / mean_around(self.power, frames))
        return diffuse_part(self.residual, smooth, late), depth[:, None]

    def masked(self, edits: RoomEdits) -> Complexes:
        return np.multiply(*self.diffuse(edits))

    def by_rule(self, edits: RoomEdits) -> Complexes:
        return self.masked(edits) + self.predicted * (1 - HELD_BACK * self.steady * np.square(self.steady))[:, None]


class Span:
    """Frames `first` to `last - 1`. They are worked on a band at a time, which stays in the processor's cache."""

    def __init__(self, audio: Audio, model: RoomModel, edits: RoomEdits, first: int, last: int) -> None:
        self._audio, self._model, self._tail_factor, self._frames = audio, model, edits.tail_factor, (first, last)
        self._grid, self._past = StftGrid(audio.rate), BRIEF.delay + len(model.filters[0])
        self.spectra = self._grid.spectra(audio, first - self._past, last)
        self.spectra[..., :OFFSET_BINS] = 0

    def band(self, bins: slice) -> Band:
        spectra, filters = np.ascontiguousarray(self.spectra[..., bins]), self._model.filters[0][..., bins]
        power = power_of(spectra)
        predicted = (
            BRIEF.predict(spectra, power, filters, self._tail_factor) if filters.size else np.zeros_like(spectra)
        )
        spectra, power, predicted = (values[self._past :] for values in (spectra, power, predicted))
        hertz, residual, steady = self._grid.hertz()[bins], spectra - predicted, steadiness(spectra, power)
        return Band(hertz, self._model.decay, spectra, predicted, residual, power, power_of(residual), steady)

    def low_band(self) -> Band:
        return self.band(slice(self._model.profile.shape[1]))

    def estimates(self, low: Band) -> Estimates:
        fine = _fine_prediction(self._audio, self._model.filters[1], self._tail_factor, *self._frames)
        return Estimates(low.spectra, low.predicted, fine, low.diffuse(USUAL)[0])


def _fine_prediction(audio: Audio, filters: Complexes, tail_factor: float, first: int, last: int) -> Complexes:
    """Predict with the long window, and return that in these frames of the short one."""
    grid, fine_grid = StftGrid(audio.rate), StftGrid(audio.rate, FINE.hop_s)
    start, stop = (first - 2) * grid.stft.hop, (last + 1) * grid.stft.hop
    fine_first, fine_last = fine_grid.stft.frames_over(start, stop)
    fine_first -= FINE.delay + len(filters)
    spectra = fine_grid.spectra(audio, fine_first, fine_last + 1, FINE.below_hz)
    spectra[..., :OFFSET_BINS] = 0
    predicted = FINE.predict(spectra, power_of(spectra), filters, tail_factor)
    # Only low bins are in use, so the samples on the way between the windows can be sparse.
    common = math.gcd(grid.stft.hop, fine_grid.stft.hop)
    step = max(step for step in range(1, 1 + max(1, audio.rate // SPARSE_RATE)) if common % step == 0)
    short, long = (Stft(stft.size // step, stft.hop // step) for stft in (grid.stft, fine_grid.stft))
    samples = long.synthesise(predicted, fine_first, start // step, stop // step)
    spectra = short.analyse(partial(padded_slice, samples), 2, 2 + last - first)
    return spectra[..., : len(grid.hertz(FINE.below_hz))] * np.float32(math.sqrt(long.size / short.size))


AUTO = Automatic()
