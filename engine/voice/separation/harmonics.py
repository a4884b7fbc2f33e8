"""Where a voice's harmonics lie in a spectrogram, and what the backing does beneath them."""

from typing import Any

import numpy as np

from engine.arrays import Doubles, Flags, Floats, Ints
from engine.dsp.nmf import factorise, random_factors

COMPONENTS, ITERATIONS = 30, 15
STRIDE, GAIN_ITERATIONS = 3, 3  # on the corpus, the backing comes out nearly as truly as from every frame


def harmonic_mask(frequencies_hz: Doubles, f0_hz: Floats, reach_hz: float, spread_hz: Floats | None = None) -> Flags:
    """Return (frames, bins): true within `reach_hz + k * spread_hz` of harmonic k. The paper's Eq 4 has no spread."""
    numbers, distance_hz = nearest_harmonics(frequencies_hz, f0_hz)
    return np.abs(distance_hz) < (reach_hz if spread_hz is None else reach_hz + numbers * spread_hz[:, None])


def nearest_harmonics(frequencies_hz: Doubles, f0_hz: Floats) -> tuple[Floats, Floats]:
    """Return, each (frames, bins), the number of the nearest harmonic and how far above it the bin lies."""
    axis_hz, f0_hz = frequencies_hz.astype(np.float32), f0_hz.astype(np.float32)[:, None]
    numbers = np.maximum(np.rint(axis_hz / f0_hz), 1)
    return numbers, axis_hz - numbers * f0_hz


def pitch_spread_hz(f0_hz: Floats) -> Floats:
    """Return how far the first harmonic smears in a window, for each frame of a contour. Harmonic k smears k times."""
    movement_hz = np.abs(np.gradient(f0_hz)) if len(f0_hz) > 1 else 0.0
    return 0.005 * f0_hz + 0.75 * movement_hz


def backing_beneath(magnitude: Floats, hidden: Flags, wanted: Ints) -> Floats:
    """Return the backing's magnitude in the `wanted` frames, from an NMF of the cells that the voice does not hide.

    After Virtanen, Mesaros and Ryynänen (2008). Give it several seconds, so that each bin is seen bare at some time.
    Frames overlap, so the shapes are learned from every `STRIDE`th.
    """
    scale = magnitude.mean() + np.float32(1e-20)

    def fitted(frames: Ints | slice, start: tuple[Floats, Floats], **options: Any) -> tuple[Floats, Floats]:
        return factorise(magnitude[frames] / scale, *start, weights=(~hidden[frames]).astype(np.float32), **options)

    start = random_factors(len(magnitude[::STRIDE]), COMPONENTS, magnitude.shape[1])
    gains, shapes = fitted(slice(None, None, STRIDE), start, iterations=ITERATIONS)
    between = (gains[wanted // STRIDE] + gains.take(-(-wanted // STRIDE), axis=0, mode="clip")) / 2
    gains, shapes = fitted(wanted, (between, shapes), iterations=GAIN_ITERATIONS, learn_shapes=False)
    return (gains * scale) @ shapes
