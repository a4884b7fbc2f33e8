"""Formant preservation: the moved harmonics are resampled from the old spectral envelope."""

import numpy as np

from engine.arrays import Complexes, Doubles, Floats

TINY = np.float32(1e-12)
BORROWED = 0.05  # a harmonic this much weaker than the ones whose place it takes is mostly noise, and takes their phase


def levels_at(levels: Floats, numbers: Floats) -> Floats:
    """Read (frames, harmonics) levels at fractional harmonic numbers, along straight lines in decibels."""
    logs = np.log(np.pad(levels, ((0, 0), (0, 1))) + TINY)
    places = (numbers - 1).clip(0, levels.shape[1])
    below = np.minimum(places.astype(np.intp), levels.shape[1] - 1)
    lower, upper = np.take_along_axis(logs, below, 1), np.take_along_axis(logs, below + 1, 1)
    return np.exp(lower + (places - below.astype(np.float32)) * (upper - lower))


def on_envelope(amplitudes: Complexes, stretch: Doubles, count: int) -> Complexes:
    """Return `count` harmonics, number k at the level that the old ones have at k times `stretch`.

    Each keeps its own phase and its place between the channels, and each frame keeps its power.
    """
    levels, numbers = _levels(amplitudes), np.arange(1, count + 1, dtype=np.float32)
    wanted = levels_at(levels, np.outer(stretch.astype(np.float32), numbers))
    wanted *= np.linalg.norm(levels, axis=1, keepdims=True) / (np.linalg.norm(wanted, axis=1, keepdims=True) + TINY)

    places = (np.rint(numbers * stretch.min()).astype(int) - 1).clip(0, amplitudes.shape[2] - 1)
    borrowed = BORROWED * (1 - stretch).clip(0, 0.5).astype(np.float32) * 2
    phases = amplitudes[:, :, places] * borrowed[:, None, None]
    phases[:, :, : amplitudes.shape[2]] += amplitudes[:, :, :count]
    return phases * (wanted / (_levels(phases) + TINY))[:, None]


def _levels(amplitudes: Complexes) -> Floats:
    return np.sqrt((amplitudes.real**2 + amplitudes.imag**2).sum(axis=1))
