"""What the blending network is shown of each cell: levels around it against its own, and a few traits of its bin.

Nothing here depends on the recording's level or its phase.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.arrays import Complexes, Floats
from engine.room.decay import partial_drops
from engine.room.envelopes import mean_around, mean_over, power_of, recent_power, steadiness
from engine.room.excerpts import ExcerptSpectra
from engine.room.model import Decay

BAND_BINS = 25
LIMIT = 9.0
ROOM_TRAITS = 4  # the last cues: they are alike throughout a recording


@dataclass(frozen=True)
class Estimates:
    """A span's spectra, and three estimates of the reverb in them."""

    spectra: Complexes
    brief: Complexes  # predicted with the short window
    fine: Complexes  # predicted with the long one
    diffuse: Complexes  # the Wiener estimate of what the first prediction leaves


def bin_traits(heard: ExcerptSpectra, trust: Floats, left: Floats, decay: Decay) -> Floats:
    """Return (traits, bins), of which the first is the log of the mean power. `left` is what prediction leaves."""
    steady, drops = steadiness(heard.spectra, heard.power)[heard.usable], partial_drops(heard)
    power, trust, left = heard.power[heard.usable], trust[heard.usable], left[heard.usable]
    total, in_tails = power.sum(axis=0), (trust * power).sum(axis=0)
    abrupt = (drops.weights / (1 + 100 * drops.ratios)).mean(axis=0)
    traits = [
        np.log(total / len(power)),
        np.log((trust * left).sum(axis=0) / in_tails),  # how well the tails are cancelled
        np.log(left.sum(axis=0) / total),
        np.log(in_tails / total) + 3,
        3 * (steady * power).sum(axis=0) / total,
        2.0 * (heard.spectra.shape[1] - 1),
        np.log(_across(abrupt[None])[0] + 1e-4) + 3,
        2 * np.log(decay.t60_at(heard.hertz)),
        decay.drop_at(heard.hertz).clip(-40, 0) / 5 + 2,
        np.log(np.clip(len(power) * heard.grid.hop_s, 5, 30) / 10),  # a filter that has heard more deserves more faith
    ]
    return np.array(np.broadcast_arrays(*traits), np.float32)


def find_cues(estimates: Estimates, traits: Floats, rows: slice) -> Floats:
    """Return (cues, frames, bins) for these frames. The frames around them serve as their past and future."""
    shape = estimates.spectra[rows, 0].shape
    cues = np.stack([np.broadcast_to(cue, shape) for cue in _cues(estimates, traits, rows)])
    return cues.clip(-LIMIT, LIMIT, out=cues)


def _cues(estimates: Estimates, traits: Floats, rows: slice) -> Iterator[Floats]:
    spectra, brief, fine = estimates.spectra, estimates.brief, estimates.fine
    residual = spectra - brief
    power, left = power_of(spectra), power_of(residual)
    floor = 1e-5 * _across(np.exp(traits[:1])) + 1e-9
    level, level_left, own = np.log(power + floor), np.log(left + floor), np.log(mean_around(power, 3)[rows] + floor)

    def later(values: Floats, frames: int) -> Floats:
        return values.take(np.arange(rows.start, rows.stop) + frames, axis=0, mode="clip")

    def above(values: Floats, bins: int) -> Floats:
        return values.take(np.arange(values.shape[1]) + bins, axis=1, mode="clip")

    def against_own(other_power: Floats) -> Floats:
        return np.log(other_power[rows] + floor) - own

    yield from (later(level, frames) - own for frames in (-12, -8, -5, -3, -2, -1, 0, 1, 2, 3, 5, 8))
    yield from (later(level_left, frames) - own for frames in (-6, -3, -1, 0, 1, 3, 6))
    yield from (above(own, bins) - own for bins in (-2, -1, 1, 2))
    yield from (above(level_left[rows], bins) - own for bins in (-1, 1))
    for values in (power, left):
        yield from map(against_own, (recent_power(values, 3, 2), mean_over(values, -25, -4), mean_over(values, 2, 10)))
    for values in map(power_of, (brief, fine, brief - fine, spectra - fine, estimates.diffuse)):
        yield from map(against_own, (values, mean_around(values, 7)))
    yield against_own(mean_around(left, 7))
    steady = steadiness(spectra, power)
    yield from (3 * later(steady, frames) for frames in (-7, 4))
    for values in (steady[rows], steadiness(residual, left)[rows]):
        yield from (3 * values, np.log(1.01 - values))
    band = _across(level)
    yield from (band[rows] - own, 2 * (_across(level_left[rows]) - band[rows]))
    yield from (2 * (later(band, frames) - band[rows]) for frames in (-6, -2, 2, 6))
    yield own - traits[0]
    yield from traits[1:]


def _across(values: Floats) -> Floats:
    return np.ascontiguousarray(mean_around(values.T, BAND_BINS).T)
