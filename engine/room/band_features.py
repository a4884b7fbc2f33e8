"""What the mask network is shown: levels, phase and coherence around each cell, and some traits of each band.

Its bands are single bins up to 2.4 kHz, where partials must be told apart, and grow wider from there.
"""

from collections.abc import Iterator

import numpy as np

from engine.arrays import Complexes, Floats, Ints, spans
from engine.audio.audio import Audio
from engine.dsp.kernel import vector_kernel
from engine.parallel import in_parallel
from engine.room.decay import partial_drops
from engine.room.envelopes import TINY, mean_around, mean_over, power_of, recent_power
from engine.room.estimates import Estimates
from engine.room.excerpts import ExcerptSpectra
from engine.room.model import Decay
from engine.room.stft_grid import StftGrid

WIDTHS = np.repeat([1, 2, 4, 32], [192, 96, 64, 32])  # in bins
EDGES = np.concatenate([[0], np.cumsum(WIDTHS)])
BANDS, FEATURES, TRAITS = len(WIDTHS), 24, 8
LIMIT = 3.96
NEARBY_BANDS = 25
FRAMES_AT_ONCE = 250


@vector_kernel
def _band_means(values: Floats, edges: Ints) -> Floats:
    frames, bins = values.shape
    means = np.zeros((frames, len(edges) - 1), np.float32)
    for frame in range(frames):
        row = values[frame]
        for band in range(len(edges) - 1):
            start, stop = edges[band], min(edges[band + 1], bins)
            if start >= stop:
                break
            total = np.float32(0)
            for place in range(start, stop):
                total += row[place]
            means[frame, band] = total / np.float32(stop - start)
    return means


@vector_kernel
def _products(first: Complexes, second: Complexes, lag: int) -> tuple[Floats, Floats]:
    frames, channels, bins = len(first), first.shape[1], min(first.shape[2], second.shape[2])
    real, imaginary = np.zeros((frames, bins), np.float32), np.zeros((frames, bins), np.float32)
    each = np.float32(1 / channels)
    for frame in range(lag, frames):
        for channel in range(channels):
            one, other = first[frame, channel], second[frame - lag, channel]
            for place in range(bins):
                product = one[place] * other[place].conjugate()
                real[frame, place] += each * product.real
                imaginary[frame, place] += each * product.imag
    return real, imaginary


def band_means(values: Floats) -> Floats:
    """Turn (rows, bins) into (rows, bands). Bands above the last bin are 0."""
    return _band_means(np.ascontiguousarray(values, np.float32), EDGES)


def in_bins(values: Floats, bins: int) -> Floats:
    """Give each bin the value of its band, along the last axis."""
    return np.repeat(values, np.diff(EDGES[: values.shape[-1] + 1].clip(max=bins)), axis=-1)


def band_traits(heard: ExcerptSpectra, trust: Floats, left: Floats, decay: Decay, levels: Floats) -> Floats:
    """Return (2 + TRAITS, bands): the mean power, the power of the pauses, and what the network is told.

    `left` is the power that prediction leaves, and `levels` is from `band_levels`.
    """
    drops = partial_drops(heard)
    power, trust, left = heard.power[heard.usable], trust[heard.usable], left[heard.usable]
    sums = [values.sum(axis=0) for values in (power, left, trust * power, trust * left)]
    abrupt = (drops.weights / (1 + 100 * drops.ratios)).mean(axis=0)
    total, total_left, in_tails, left_in_tails, abrupt = band_means(np.array([*sums, abrupt])) + TINY
    hertz = (EDGES[:-1] + WIDTHS / 2) * heard.hertz[1]
    traits = [
        np.log(left_in_tails / in_tails),
        np.log(total_left / total),
        np.log(_nearby(abrupt[None])[0] + 1e-4) / 2 + 2,
        np.log(hertz / 1500) / 2,
        2.0 * heard.spectra.shape[1] - 3,
        np.log(decay.t60_at(hertz)),
        decay.drop_at(hertz).clip(-40, 0) / 10 + 1,
        np.log(np.clip(len(power) * heard.grid.hop_s, 5, 30) / 10),  # a filter that has heard more deserves more faith
    ]
    told = np.clip(np.broadcast_arrays(*traits), -LIMIT, LIMIT)
    return np.array([levels.mean(axis=0), np.quantile(mean_around(levels, 7), 0.05, axis=0), *told], np.float32)


def band_levels(audio: Audio, passages: tuple[tuple[int, int], ...]) -> Floats:
    """Return the power of every band in the frames of these spans of samples."""
    grid, pieces = StftGrid(audio.rate), []
    for start, stop in passages:
        first = start // grid.stft.hop
        pieces += [(first + low, first + high) for low, high in spans(stop // grid.stft.hop - first, FRAMES_AT_ONCE)]
    return np.concatenate(list(in_parallel(lambda frames: _power(grid.spectra(audio, *frames)), pieces)))


def cell_features(estimates: Estimates, traits: Floats) -> Floats:
    """Return (FEATURES, frames, bands)."""
    features = np.empty((FEATURES, len(estimates.spectra), BANDS), np.float32)
    for plane, feature in zip(features, _features(estimates, traits), strict=True):
        np.clip(feature, -LIMIT, LIMIT, out=plane)
    return features


def _features(estimates: Estimates, traits: Floats) -> Iterator[Floats]:
    spectra, residual = estimates.spectra, estimates.residual
    floor = 1e-6 * _nearby(traits[:1]) + np.float32(1e-8)

    def level_of(values: Floats) -> Floats:
        return np.log(values + floor) * np.float32(1 / 3)

    power, left = _power(spectra), _power(residual)
    level, level_left = level_of(power), level_of(left)
    yield level / 2 + 0.5
    yield level - level_of(traits[:1]) + 1
    yield np.minimum(level - level_of(traits[1:2]), 3) - 1
    yield 2 * (level_left - level)
    yield 3 * (level_of(mean_around(left, 7)) - level_of(mean_around(power, 7)))
    yield level_of(_power(estimates.brief)) - level
    yield level_of(_power(estimates.diffuse)) - level_left
    yield level_of(_power(estimates.fine)) - level_left
    low = estimates.fine.shape[2]
    fine_gain = 2 * (level_of(_power(residual[..., :low] - estimates.fine)) - level_left)
    fine_gain[:, low:] = 0
    yield fine_gain
    for values, own in ((power, level), (left, level_left)):
        yield level_of(recent_power(values, 3.0, 2)) - own
        yield level_of(recent_power(values, 12.0, 4)) - own
    yield level_of(mean_over(power, 2, 10)) - level
    yield 2 * np.diff(level_left, axis=0, prepend=level_left[:1])
    for values, own in ((spectra, power), (residual, left)):
        turning = np.abs(mean_over(_product(values, values, 3), -2, 4))
        yield _doubt(2 * turning / (mean_over(own, -2, 4) + mean_over(own, -5, 1) + floor))
        yield _incoherence(values, own + floor)
    turn = _product(residual, residual, 1)
    turn /= np.abs(turn) + floor
    bend = np.roll(turn, -1, axis=0) * turn.conj()
    yield _doubt(bend.real)
    yield bend.imag
    for neighbours in estimates.corrections[-2:]:  # where in its window a cell's sound lies
        yield _product(residual, neighbours).real / (np.sqrt(left) * np.sqrt(_power(neighbours)) + floor)
    yield level_left - _nearby(level_left)


def _incoherence(spectra: Complexes, power: Floats) -> Floats:
    """How far the sound of a few frames is from coming from one place."""
    if spectra.shape[1] == 1:
        return np.zeros_like(power)
    left, right = (np.ascontiguousarray(spectra[:, channel : channel + 1]) for channel in range(2))
    cross, total = mean_around(_product(left, right), 7), mean_around(power, 7)
    return _doubt(np.square(np.abs(cross) / total) + np.square(mean_around(_power(left), 7) / total - 1))


def _doubt(agreement: Floats) -> Floats:
    """Spread out the values just under 1, where a pure tone differs from a nearly pure one."""
    return np.log(1.005 - np.minimum(agreement, 1)) / 2 + 0.5


def _power(spectra: Complexes) -> Floats:
    return band_means(power_of(spectra))


def _product(first: Complexes, second: Complexes, lag: int = 0) -> Complexes:
    """Each band's mean of `first` times the conjugate of `second`, `lag` frames earlier."""
    real, imaginary = _products(np.ascontiguousarray(first), np.ascontiguousarray(second), lag)
    product = np.empty((len(first), BANDS), np.complex64)
    product.real, product.imag = band_means(real), band_means(imaginary)
    return product


def _nearby(values: Floats) -> Floats:
    return np.ascontiguousarray(mean_around(values.T, NEARBY_BANDS).T)
