"""What the mask's network is told about each cell of a spectrogram."""

import numpy as np

from engine.arrays import Complexes, Doubles, Floats, Ints
from engine.voice.separation.excerpt import Singing
from engine.voice.separation.harmonics import backing_beneath, harmonic_mask, nearest_harmonics

CUE_COUNT = 28
HIDDEN_HZ = 20.0
LOBE_HZ = 12.0  # how wide the window makes a held partial
FLOOR = np.float32(2e-3)  # against the scene's RMS magnitude


def find_cues(spectra: Complexes, frequencies_hz: Doubles, singing: Singing, rows: Ints) -> Floats:
    """Return (cues, rows, bins) for some rows of mono (frames, bins), whose hop is a quarter of the window."""
    bin_hz, bins = float(frequencies_hz[1]), np.arange(len(frequencies_hz))
    spectra = spectra / np.float32(np.sqrt(np.mean(np.abs(spectra) ** 2, dtype=float)) + 1e-20)
    magnitude = np.abs(spectra) + FLOOR
    around_voice = np.convolve(singing.voiced, np.ones(3))[1:-1] > 0
    hidden = harmonic_mask(frequencies_hz, singing.f0_hz, HIDDEN_HZ, singing.spread_hz) & around_voice[:, None]
    backing = backing_beneath(magnitude, hidden) + FLOOR
    level, backing_level = np.log(magnitude), np.log(backing)
    excess = (level - backing_level).clip(-3, 5)
    spare = np.maximum(magnitude - backing, 0) * hidden
    voice_power, backing_power = (spare**2).mean(axis=1) + FLOOR**2, (np.minimum(backing, magnitude) ** 2).mean(axis=1)

    def at(values: Floats, frames_later: int = 0) -> Floats:
        return values.take(rows + frames_later, axis=0, mode="clip")

    f0_hz, here = at(singing.f0_hz)[:, None], at(level)
    numbers, distance_hz = nearest_harmonics(frequencies_hz, at(singing.f0_hz))
    row_starts = np.arange(len(rows))[:, None] * len(bins)

    def places(harmonics_up: float) -> Ints:
        return ((numbers + harmonics_up) * (f0_hz / bin_hz) + 0.5).astype(int).clip(0, bins[-1]) + row_starts

    peak, lower, upper = places(0), places(-1), places(1)
    spare_level = np.log(at(spare) + 0.1 * at(magnitude))
    width_hz = LOBE_HZ + numbers * at(singing.spread_hz)[:, None]

    # How the phase turns from frame to frame: a harmonic of the voice turns at k times its pitch.
    turn_before, turn_after = (np.angle(at(spectra, step + 1) * at(spectra, step).conj()) for step in (-1, 0))
    due_before, due_after = (
        numbers * (at(singing.f0_hz, step) + at(singing.f0_hz, step + 1))[:, None] * np.float32(np.pi / 4 / bin_hz)
        for step in (-1, 0)
    )
    sure = singing.confidence
    pictures = (
        np.log1p(np.abs(distance_hz) / width_hz) - 1,
        2 / (1 + (distance_hz / LOBE_HZ) ** 2),
        np.log(width_hz / 30),
        np.log(numbers) - 1.5,
        np.log(frequencies_hz / 700 + 0.05),
        np.log(f0_hz / 250),
        here / 2,
        at(excess),
        at(excess, -2) + at(excess, 2),
        at(excess).take(peak),
        (here - here.take(peak)).clip(-4, 4),
        (here - (spare_level.take(lower) + spare_level.take(upper)) / 2) / 2,
        (here - np.minimum(here.take(places(-0.5)), here.take(places(0.5)))) / 2,
        at(level, -3) - here,
        at(level, 3) - here,
        (here - np.percentile(level[::3], 25, axis=0)) / 2,
        np.cos(turn_after - turn_before),
        np.cos(turn_after - due_after) + np.cos(turn_before - due_before),
        np.cos(turn_after - turn_before - (due_after - due_before)),
        np.cos(due_after - due_before),
        (here - np.log(at(voice_power))[:, None] / 2) / 3,
        np.log(at(voice_power) / at(backing_power))[:, None] / 4,
        np.log(backing_power.mean()) / 2,
        np.log((spare**2).mean(axis=0) / (backing**2).mean(axis=0) + 0.01) / 3,
        at(singing.voiced)[:, None],
        2 * at(sure)[:, None] - 1,
        (at(sure, -2) + at(sure, -4))[:, None] - 1,
        (at(sure, 2) + at(sure, 4))[:, None] - 1,
    )
    cues = np.empty((CUE_COUNT, len(rows), len(bins)), np.float32)
    for cue, picture in zip(cues, pictures, strict=True):
        cue[:] = picture
    return cues
