"""The exact pitch near a rough one, every 10 ms, from the peaks of its harmonics."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Doubles, Reader, runs
from engine.dsp.stft import Stft
from engine.voice.pitch.features import RATE

STFT = Stft(768, 160)
LOW_STFT, LOW_HZ = Stft(1536, 160), 80.0  # a lower voice's harmonics run together in the shorter window
NUMBERS = np.arange(1, 13)
TOP_HZ = 5000
TRUST_CENTS = 40.0  # a peak further than this from the rough pitch is likely an instrument's
LEVEL_POWER = 0.7  # so that the level speaks for many harmonics, not just the loudest
LEVEL_DECAY = 0.9


@dataclass(frozen=True)
class Harmonics:
    f0_hz: Doubles
    level: Doubles
    purity: Doubles  # their share of the frame's power


def refine(read: Reader, f0_hz: Doubles) -> Harmonics:
    """Measure the harmonics near this pitch, in frames from 0 of mono sound at `RATE`."""
    found = _measure(STFT, read, 0, f0_hz)
    for first, last in runs(f0_hz < LOW_HZ):
        found[:, first:last] = _measure(LOW_STFT, read, first, f0_hz[first:last])
    return Harmonics(*found)


def _measure(stft: Stft, read: Reader, first: int, f0_hz: Doubles) -> Doubles:
    bin_hz = RATE / stft.size
    spectra = stft.analyse(read, first, first + len(f0_hz))[:, 0]
    magnitude = np.abs(spectra) * np.float32(4 / stft.size) + np.float32(1e-9)
    expected = f0_hz[:, None] * NUMBERS / bin_hz
    is_heard = expected < TOP_HZ / bin_hz
    below = expected.astype(int).clip(1, stft.bins - 3)
    rows = np.arange(len(f0_hz))[:, None]
    top = below + (magnitude[rows, below + 1] > magnitude[rows, below])
    left, peak, right = (magnitude[rows, top + step] for step in (-1, 0, 1))
    place = top + 2 * (right - left) / (left + 2 * peak + right)  # exact for a sine under a Hann window
    cents = 1200 * np.log2(np.maximum(place, 0.5) / expected)
    error_cents = np.zeros((len(f0_hz), 1))
    for _ in range(2):
        weights = is_heard * peak * NUMBERS * np.exp(-0.5 * ((cents - error_cents) / TRUST_CENTS) ** 2)
        error_cents = (weights * cents).sum(axis=1, keepdims=True) / (weights.sum(axis=1, keepdims=True) + 1e-5)
    level = ((is_heard * peak**LEVEL_POWER) @ LEVEL_DECAY**NUMBERS) ** (1 / LEVEL_POWER)
    purity = (is_heard * (left**2 + peak**2 + right**2)).sum(axis=1) / np.einsum("tb,tb->t", magnitude, magnitude)
    return np.array([f0_hz * 2 ** (error_cents[:, 0] / 1200), level, purity])
