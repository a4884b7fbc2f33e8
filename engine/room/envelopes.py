"""How the power of each bin moves in time. Powers are (frames, bins), and spectra (frames, channels, bins)."""

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Complexes, Doubles, Floats
from engine.dsp.kernel import vector_kernel

TINY = np.float32(1e-12)  # the sound is brought to unit level first


@vector_kernel
def _power(spectra: Complexes) -> Floats:
    frames, channels, bins = spectra.shape
    power = np.full((frames, bins), TINY, np.float32)
    each = np.float32(1 / channels)
    for frame in range(frames):
        for channel in range(channels):
            for place in range(bins):
                cell = spectra[frame, channel, place]
                power[frame, place] += each * (cell.real * cell.real + cell.imag * cell.imag)
    return power


@vector_kernel
def _mean_over(values: Floats, first: int, last: int) -> Floats:
    frames, width = values.shape
    mean = np.zeros_like(values)
    each = np.float32(1 / (last - first + 1))
    for frame in range(frames):
        total = mean[frame]
        for offset in range(first, last + 1):  # a running sum would go negative after a loud frame
            row = values[min(max(frame + offset, 0), frames - 1)]
            for place in range(width):
                total[place] += each * row[place]
    return mean


@vector_kernel
def _recent(power: Floats, keep: Floats, delay: int) -> Floats:
    recent = np.full_like(power, TINY)
    for frame in range(max(delay, 1), len(power)):
        before, fresh, now = recent[frame - 1], power[frame - delay], recent[frame]
        for place in range(len(keep)):
            now[place] = keep[place] * before[place] + (np.float32(1) - keep[place]) * fresh[place]
    return recent


@vector_kernel
def _turns(spectra: Complexes, lag: int) -> Complexes:
    frames, channels, bins = spectra.shape
    turns = np.zeros((frames, bins), np.complex64)
    for frame in range(lag, frames):
        for channel in range(channels):
            now, before, total = spectra[frame, channel], spectra[frame - lag, channel], turns[frame]
            for place in range(bins):
                total[place] += now[place] * before[place].conjugate()
    return turns


def power_of(spectra: Complexes) -> Floats:
    """The mean over channels, which is never quite zero."""
    return _power(np.ascontiguousarray(spectra))


def mean_over(values: NDArray, first: int, last: int) -> NDArray:
    """For each frame, the mean of the real or complex frames from `first` to `last` after it, both included."""
    rows = np.ascontiguousarray(values).reshape(len(values), -1).view(np.float32)
    return _mean_over(rows, first, last).view(values.dtype).reshape(values.shape)


def mean_around(values: NDArray, frames: int) -> NDArray:
    return mean_over(values, -(frames // 2), (frames - 1) // 2)


def recent_power(power: Floats, memory_frames: Doubles | float, delay: int) -> Floats:
    """The power `delay` frames ago, smoothed with a time constant that may differ from bin to bin."""
    keep = np.broadcast_to(np.exp(-1 / memory_frames), power.shape[1]).astype(np.float32)
    return _recent(np.ascontiguousarray(power), keep, delay)


def steadiness(spectra: Complexes, power: Floats) -> Floats:
    """Return, from 0 to 1, how evenly each bin's phase turns. Only a held partial comes near 1."""
    agreement = np.abs(mean_over(_turns(np.ascontiguousarray(spectra), 3), -2, 4))
    level = mean_over(power, -2, 4) + mean_over(power, -5, 1)
    return np.minimum(agreement * np.float32(2 / spectra.shape[1]) / level, 1)


def held_tones(spectra: Complexes) -> Floats:
    """Return 1 where a tone is unchanged for 0.4 s before or after, as an organ's is and no tail's, and else 0."""
    lag, power = 10, power_of(spectra)
    agreement = np.abs(mean_over(_turns(np.ascontiguousarray(spectra), lag), -lag, 0))
    agreement *= np.float32(2 / spectra.shape[1]) / (mean_over(power, -lag, 0) + mean_over(power, -2 * lag, -lag))
    either = np.maximum(agreement, mean_over(agreement, 2 * lag, 2 * lag))
    return np.clip((either - 0.994) * 250, 0, 1)
