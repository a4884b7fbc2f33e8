"""The spectrogram in which every method looks for the pitch."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from engine.arrays import Doubles, Floats, padded_slice
from engine.audio.audio import Audio
from engine.dsp.rpca import repeating_part
from engine.dsp.stft import Stft

RATE, HOP = 16000, 160
STFT = Stft(1536, HOP)
FREQUENCIES_HZ = STFT.frequencies_hz(RATE)[:480]  # up to 5 kHz


@dataclass(frozen=True)
class Excerpt:
    """Some frames of the contour's grid, and the mono sound under them at a standard level."""

    samples: Floats
    frames: int

    @staticmethod
    def of(mono: Audio, first: int, last: int) -> "Excerpt":
        samples = mono.read(first * HOP, last * HOP)
        return Excerpt(samples * np.float32(0.1 / (samples.std() + 1e-9)), last - first)

    @cached_property
    def magnitude(self) -> Floats:
        return np.abs(STFT.analyse(partial(padded_slice, self.samples), 0, self.frames)[:, 0, : len(FREQUENCIES_HZ)])

    @cached_property
    def repeating(self) -> Floats:
        return repeating_part(self.magnitude)


def a_weighting(frequency_hz: Doubles) -> Doubles:
    """The ear's gain at each frequency, by IEC 61672, with its peak near 1."""
    low, middle, upper, high = (np.hypot(frequency_hz, pole_hz) for pole_hz in (20.6, 107.7, 737.9, 12194.0))
    return (frequency_hz / low) ** 2 * (frequency_hz / middle) * (frequency_hz / upper) * (12194.0 / high) ** 2
