"""Signal-to-distortion ratios, in dB."""

import numpy as np
from scipy import linalg, signal

from benchmarks.quality.corpus import Array

LIMIT_DB = 150.0  # stands for "exact"
FILTER_TAPS = 512
SILENT_SDR_DB = -30.0  # for a stem with nothing in it, so that one such clip does not swamp a mean


def level_db(sound: Array, reference: Array, floor_db: float = -LIMIT_DB) -> float:
    if not sound.size:  # nothing to measure earns no credit
        return 0.0
    ratio = np.sum(np.abs(sound) ** 2) / max(np.sum(np.abs(reference) ** 2), 1e-20)
    return float(np.clip(10 * np.log10(ratio + 1e-30), floor_db, LIMIT_DB))


def sdr_db(estimate: Array, truth: Array) -> float:
    """The plain ratio, which forgives nothing."""
    return -level_db(estimate - truth, truth)


def scaled_to(sound: Array, target: Array) -> Array:
    """Return the multiple of `sound` that is nearest to `target`: the best that a volume knob can do."""
    return sound * (np.vdot(sound, target) / np.vdot(sound, sound))


def si_sdr_db(estimate: Array, truth: Array) -> float:
    """Scale-invariant SDR, which forgives a gain."""
    target = scaled_to(truth, estimate)
    return level_db(target, estimate - target)


def bss_sdr_db(estimate: Array, truth: Array) -> float:
    """The SDR of BSS Eval on the sum of the channels, which forgives a short filter."""
    estimate, truth = estimate.sum(axis=1), truth.sum(axis=1)
    if not estimate.any():
        return SILENT_SDR_DB
    target = _projection(estimate, [truth])
    return level_db(target, np.pad(estimate, (0, FILTER_TAPS - 1)) - target)


def bss_eval_db(estimate: Array, truth: Array, other: Array) -> tuple[float, float, float]:
    """BSS Eval's ratios to distortion, interference and artefacts. `other` is the mix's second source."""
    estimate, truth, other = (sound.sum(axis=1) for sound in (estimate, truth, other))
    target, both = _projection(estimate, [truth]), _projection(estimate, [truth, other])
    estimate = np.pad(estimate, (0, FILTER_TAPS - 1))
    return level_db(target, estimate - target), level_db(target, both - target), level_db(both, estimate - both)


def _projection(estimate: Array, sources: list[Array]) -> Array:
    """Return the sum of the sources, each through a short filter, that is nearest to the estimate."""
    middle = len(estimate) - 1

    def lagged(one: Array, other: Array) -> tuple[Array, Array]:
        products = signal.correlate(one, other)
        return products[middle:][:FILTER_TAPS], products[middle::-1][:FILTER_TAPS]

    gram = np.block([[linalg.toeplitz(*lagged(column, row)) for column in sources] for row in sources])
    taps = linalg.solve(gram, np.concatenate([lagged(estimate, source)[0] for source in sources]))
    return np.sum([signal.fftconvolve(*pair) for pair in zip(sources, np.split(taps, len(sources)), strict=True)], 0)
