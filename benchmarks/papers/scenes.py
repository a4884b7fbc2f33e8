"""Dry sound in a room, and the dereverberation papers' distances from it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soxr
from scipy import signal

from benchmarks.quality.corpus import Array, read_sound
from benchmarks.quality.room import EARLY_S, INPUT_RMS, RING_OUT_S
from engine.arrays import Complexes, Floats
from engine.dsp.stft import Stft
from engine.lazy import lazy_property

ISD_FLOOR, LSD_FLOOR = 1e-4, 1e-6  # of the mean power. The first is its paper's; the other paper gives none


@dataclass(frozen=True)
class Transform(Stft):
    """A paper's STFT, of sound in one dimension."""

    shape: str | tuple[str, float] = "hann"  # as scipy names it

    @lazy_property
    def window(self) -> Floats:
        return signal.get_window(self.shape, self.size).astype(np.float32)

    def spectra(self, sound: Array) -> Complexes:
        return self.forward(sound.astype(np.float32)[:, None])[:, 0]

    def power(self, sound: Array) -> Floats:
        return np.abs(self.spectra(sound)) ** 2

    def sound(self, spectra: Complexes, length: int) -> Array:
        return self.synthesise(spectra[:, None], 0, 0, length)[:, 0].astype(float)


@dataclass(frozen=True)
class Scene:
    dry: Array  # delayed as the direct sound is
    early: Array
    wet: Array

    @staticmethod
    def of(dry: Array, room: Path, rate: int) -> "Scene":
        dry, response = np.pad(dry, (0, round(RING_OUT_S * rate))), read_mono(room, rate)
        direct = np.flatnonzero(np.abs(response) >= np.abs(response).max() / 4)[0]
        responses = signal.unit_impulse(direct + 1, direct), response[: direct + round(EARLY_S * rate)], response
        sounds = [signal.fftconvolve(dry, part)[: len(dry)] for part in responses]
        return Scene(*(sound * INPUT_RMS / sounds[-1].std() for sound in sounds))

    @property
    def noise(self) -> Array:
        """White, and as long and as loud as the recording."""
        return INPUT_RMS * np.random.default_rng(0).standard_normal(len(self.wet))


def read_mono(path: Path, rate: int) -> Array:
    samples, own_rate = read_sound(path)
    return soxr.resample(samples[:, 0], own_rate, rate)


def itakura_saito(true_power: Floats, power: Floats) -> float:
    """Eq 39 of Maezawa and others, at the scale that minimises it."""
    ratios = _ratios(true_power, power, ISD_FLOOR)
    return float(np.log(ratios.mean()) - np.log(ratios).mean())


def log_spectral_db(true_power: Floats, power: Floats) -> float:
    """Eq 23 of Yasuraoka and others, at the scale that minimises it."""
    gaps_db = 10 * np.log10(_ratios(true_power, power, LSD_FLOOR))
    return float(np.abs(gaps_db - np.median(gaps_db)).mean())


def _ratios(true_power: Floats, power: Floats, floor: float) -> Array:
    return (true_power / true_power.mean(dtype=float) + floor) / (power / power.mean(dtype=float) + floor)
