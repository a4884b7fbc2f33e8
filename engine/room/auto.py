"""Our own method: cancel what linear prediction can of the reverb, then mask some of the rest."""

from dataclasses import replace

import numpy as np

from engine.arrays import Complexes, Floats
from engine.audio.audio import Audio
from engine.progress import Progress, share
from engine.room.decay import feeding_power, late_share, measure_decay
from engine.room.edits import RoomEdits
from engine.room.envelopes import mean_around, mean_over, power_of, steadiness
from engine.room.excerpts import Excerpts, Heard
from engine.room.finder import Finder
from engine.room.model import Decay, RoomModel
from engine.room.prediction import DELAY, fit_bins, past_of, predict, solve
from engine.room.spectra import Grid

FILTER_RANGE_S = (0.15, 1.2)
RIDGE = 3e-5
MOST_FRAMES = 1500  # of each bin: those of most weight stand for all
MASK_DEPTH = 0.7


class Automatic(Finder):
    channels_together = 2

    def learn(self, excerpts: Excerpts, group: slice, decay: Decay, progress: Progress) -> RoomModel:
        heard = excerpts.hear(Grid(excerpts.audio.rate), group, share(progress, 0.0, 0.05))
        steady = steadiness(heard.spectra, heard.power)
        filters = _fit_tails(heard, steady, decay, share(progress, 0.05, 0.95))
        residual = heard.spectra - _restrained(heard.spectra, heard.power, steady, filters)
        return RoomModel(measure_decay(replace(heard, power=power_of(residual))), (filters,))

    def reverb(self, audio: Audio, model: RoomModel, edits: RoomEdits, start: int, stop: int) -> Floats:
        grid = Grid(audio.rate)
        hertz, (filters,) = grid.hertz(), model.filters
        t60_s = model.decay.t60_at(hertz) * edits.tail_factor
        first, last = grid.stft.frames_over(start, stop)
        first -= DELAY + len(filters) + grid.frames(0.3 * t60_s.max() + 0.2)
        spectra = grid.spectra(audio, first, last + 12)
        power = power_of(spectra)
        steady = steadiness(spectra, power)
        fade = np.clip(edits.tail_factor * len(filters) - np.arange(len(filters)), 0, 1).astype(np.float32)
        reverb = _restrained(spectra, power, steady, filters * fade[:, None, None, None])
        residual = spectra - reverb
        left = power_of(residual)
        late = late_share(model.decay.drop_at(hertz)) * feeding_power(left, t60_s, grid.hop_s) * (1.001 - steady**2)
        frames = grid.frames(edits.smoothing_s)
        smooth = mean_around(left, frames)
        depth = MASK_DEPTH * np.minimum(1, 2 * smooth / mean_around(power, frames))
        reverb += _diffuse(residual, smooth, late) * depth[:, None]
        return grid.samples(reverb, first, start, stop)


def _fit_tails(heard: Heard, steady: Floats, decay: Decay, progress: Progress) -> Complexes:
    lags = heard.grid.frames(np.clip(0.8 * decay.typical_t60_s, *FILTER_RANGE_S))
    feeding = feeding_power(heard.power, decay.t60_at(heard.hertz), heard.grid.hop_s)
    trust = (1.001 - steady) ** 2 * (1.4 * feeding / (1.4 * feeding + mean_over(heard.power, 2, 10))) ** 3
    usable = np.flatnonzero(heard.usable)

    def fit(place: int) -> Complexes:
        cells, power = heard.spectra[:, :, place], heard.power[usable, place]
        floor = 1e-3 * power.mean()
        worth = trust[usable, place] * feeding[usable, place] / (power + floor) ** 0.7
        frames = usable[np.argsort(worth)[-MOST_FRAMES:]]
        past, present = past_of(cells, lags, frames), cells[frames]
        residual = present
        for _ in range(2):
            weights = trust[frames, place] * (floor / ((np.abs(residual) ** 2).mean(axis=1) + floor)) ** 0.7
            taps = solve(past, present, weights, RIDGE)
            residual = present - past @ taps
        return taps

    return fit_bins(fit, len(heard.hertz), progress)


def _restrained(spectra: Complexes, power: Floats, steady: Floats, filters: Complexes) -> Complexes:
    predicted = predict(spectra, filters)
    predicted *= (1 - 0.3 * steady * steady * steady)[:, None]
    predicted *= np.minimum(1, 2 * mean_around(power, 3) / mean_around(power_of(spectra - predicted), 3))[:, None]
    return predicted


def _diffuse(spectra: Complexes, power: Floats, late: Floats) -> Complexes:
    if spectra.shape[1] == 1:
        return spectra * (late / (power + late))[:, None]
    left, right = spectra[:, 0], spectra[:, 1]
    lefts, rights = (mean_around(power_of(spectra[:, [side]]), 11) for side in (0, 1))
    scale = 2 * power / (lefts + rights) / late
    loading = 1 + 2e-5 * power / late
    a, d, b = lefts * scale + loading, rights * scale + loading, mean_around(left * right.conj(), 11) * scale
    b, ratio = b / a, d / a
    inverse = 1 / (a * (ratio - np.abs(b) ** 2))
    return np.stack([(ratio * left - b * right) * inverse, (right - b.conj() * left) * inverse], axis=1)


AUTO = Automatic()
