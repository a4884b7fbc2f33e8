"""Measuring a room from the sound in it. Nothing dies away faster than the room, so the steepest falls describe it."""

from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from engine.arrays import Doubles, Flags, Floats
from engine.parallel import in_parallel
from engine.room.edits import BAND_EDGES_HZ
from engine.room.envelopes import TINY, mean_around, mean_over, recent_power, steadiness
from engine.room.excerpts import Excerpts, ExcerptSpectra
from engine.room.model import T60_RANGE_S, Decay
from engine.room.stft_grid import StftGrid

STEEPEST = 0.02  # the share of moments that counts as the steepest falls
MOST_ABRUPT = 0.01  # the same for single partials
SPLATTER_S, MOST_SPLATTERED = 0.5, 0.75
AUDIBLE_DB = 35.0
NOISY_SHARE, BURIED_DB = 0.05, 15.0  # of the bins; above the noise. Both chosen on the corpus, with noise added
ROOM_WAVERING, MOST_RINGING_DB = 0.5, 6.0
DRY_DB, WET_DB = -27.0, -22.0  # how far partials drop in a recording that reads as wholly dry, and as wholly wet
PLAINLY_DRY_DB, PASSAGE_S = -30.0, 2.5
PARTIALS_HZ = (100.0, 6000.0)

CENTRES_HZ = np.sqrt(np.multiply(BAND_EDGES_HZ[:-1], BAND_EDGES_HZ[1:]))
NO_DECAY = Decay(CENTRES_HZ, np.full(len(CENTRES_HZ), T60_RANGE_S[0]), np.full(len(CENTRES_HZ), -60.0))


def measure_decay(heard: ExcerptSpectra) -> Decay:
    if heard.is_silent:
        return NO_DECAY
    bands = [(heard.hertz >= low) & (heard.hertz < high) for low, high in pairwise(BAND_EDGES_HZ)]
    bands = [band for band in bands if np.count_nonzero(band) > 1]
    mean, noise = heard.power[heard.usable].mean(axis=0), steady_noise(heard)
    weights = np.square(np.clip(1 - 2 * noise / mean, 0.02, 1))  # the bins that stand clear of the noise say most
    measures = [_falls(heard, weights * band, noise) for band in bands]
    first_db, second_db, clear_db = np.array(measures).T
    # The first 100 ms hold the end of the direct sound too, so the slope is read from the second.
    t60_s = np.clip(60 * 0.1 / np.maximum(first_db - second_db, 1) / 1.1, *T60_RANGE_S)
    if (clear := np.flatnonzero(clear_db > BURIED_DB)).size:  # a band under the noise takes after its neighbours
        t60_s, first_db = (np.interp(range(len(bands)), clear, values[clear]) for values in (t60_s, first_db))
    return Decay(CENTRES_HZ[: len(t60_s)], t60_s, first_db)


def steady_noise(heard: ExcerptSpectra) -> Floats:
    """Return the most power that noise can have in each bin, or zeros where there is no sign of any.

    The sign is bins that hardly rise above their quietest moments. Without it, those moments are only soft music.
    """
    power = mean_around(heard.power, 11)[heard.usable][::3]
    quietest = np.quantile(power, 0.05, axis=0).astype(np.float32)
    is_level = (power.mean(axis=0) < 4 * quietest)[heard.hertz > BAND_EDGES_HZ[0]]
    return 3 * quietest * (is_level.mean() >= NOISY_SHARE)


def _falls(heard: ExcerptSpectra, weights: Floats, noise: Floats) -> tuple[float, float, float]:
    """Return a band's steepest falls after 100 and 200 ms, and how far it stands above its noise, all in dB."""
    power = (heard.power @ weights).astype(float)
    floor = min(noise @ weights, np.quantile(power[heard.usable], 0.06))
    level_db = 10 * np.log10(np.maximum(power - floor, 0.1 * floor) + 1e-7 * power.mean())
    loud_db = np.quantile(level_db[heard.usable], 0.95)
    clear_db = loud_db - 10 * np.log10(floor + 1e-30)
    frames = np.flatnonzero(heard.usable & (level_db > loud_db - np.clip(clear_db - 6, 6, AUDIBLE_DB)))
    later = np.minimum(frames + heard.grid.frames(0.1) * np.array([[1], [2]]), len(power) - 1)
    first_db, second_db = np.quantile(level_db[later] - level_db[frames], STEEPEST, axis=1)
    return first_db, second_db, clear_db


class Drops(NamedTuple):
    ratios: Floats  # of each usable cell's power to what it was a moment before
    weights: Floats  # that earlier power, against its mean in the bin


def partial_drops(heard: ExcerptSpectra) -> Drops:
    """How abruptly single partials stop. Unlike the level of a band, that shows in legato and in chords."""
    power = heard.power.copy()
    power[:, 1:] += heard.power[:, :-1]
    power[:, :-1] += heard.power[:, 1:]
    before = recent_power(power, 0.07 / heard.grid.hop_s, delay=4)[heard.usable]
    return Drops(mean_around(power, 5)[heard.usable] / before, before / before.mean(axis=0))


def measure_wetness(heard: ExcerptSpectra) -> float:
    if heard.is_silent:
        return 0.0
    return float(np.interp(abruptness_db(heard), (DRY_DB, WET_DB), (0, 1)))


def without_dry_passages(excerpts: Excerpts) -> Excerpts:
    """Where a recording is plainly wet in parts and plainly dry in others, the room is learned from the first."""

    def abruptness_of(some: Excerpts) -> float:
        heard = some.hear(StftGrid(some.audio.rate), slice(0, some.audio.channels))
        return -60.0 if heard.is_silent else abruptness_db(heard)

    if abruptness_of(excerpts) > WET_DB:
        return excerpts
    passages = excerpts.passages(1000, PASSAGE_S)
    drops_db = np.array(list(in_parallel(lambda passage: abruptness_of(excerpts.within([passage])), passages)))
    if drops_db.min() > PLAINLY_DRY_DB or np.count_nonzero(drops_db > WET_DB) < max(2, len(passages) / 4):
        return excerpts
    return excerpts.within(list(compress(passages, drops_db > DRY_DB)))


def abruptness_db(heard: ExcerptSpectra) -> float:
    """How far partials drop at their most abrupt. No room lets them drop far."""
    bins, drops = slice(*np.searchsorted(heard.hertz, PARTIALS_HZ)), partial_drops(heard)
    drops_db = (10 * np.log10(drops.ratios[:, bins])).clip(-60, 0)
    weights = drops.weights[:, bins]
    # Clipping comes after the room, so its splatter stops as abruptly as a dry note.
    splattered = mean_over(heard.clipped.astype(np.float32), -heard.grid.frames(SPLATTER_S), 2)[heard.usable] > 0
    if splattered.mean() < MOST_SPLATTERED:
        weights = weights * ~splattered[:, None]
    counts, edges_db = np.histogram(drops_db, 600, (-60, 0), weights=weights)
    drop_db = edges_db[np.searchsorted(np.cumsum(counts), MOST_ABRUPT * counts.sum())]
    return float(drop_db - _ringing_db(heard, bins, drops_db < -1))


def _ringing_db(heard: ExcerptSpectra, bins: slice, is_dropping: Flags) -> float:
    """How much steadier than a room's the fading tones are.

    A string rings on by itself and hides its stops. But it fades as a pure tone, where a room's tail wavers.
    """
    power = heard.power[:, bins]
    is_fading = is_dropping & (mean_over(power, 2, 10) < 0.7 * mean_over(power, -8, 0))[heard.usable]
    wavering = 1 - steadiness(heard.spectra[..., bins], power)[heard.usable]
    weights = is_fading * power[heard.usable] / np.sqrt(power[heard.usable].mean(axis=0))
    share = np.sum(wavering * weights) / (weights.sum() + TINY)
    return float(np.clip(10 * np.log10(ROOM_WAVERING / (share + TINY)), 0, MOST_RINGING_DB))


def feeding_power(power: Floats, t60_s: Doubles, hop_s: float) -> Floats:
    """The recent sound, which is what the late reverb of each cell is made of."""
    return recent_power(power, 0.05 * t60_s / hop_s, delay=2)


def late_share(drop_db: Doubles) -> Floats:
    """The late reverb's power against the sound that feeds it. It fades out where levels can drop like a dry one's."""
    share = 1.4 * 10 ** ((drop_db + 10) / 20 + np.minimum(drop_db + 14, 0) / 10)
    return np.minimum(share, 2).astype(np.float32)
