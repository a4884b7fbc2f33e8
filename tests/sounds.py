"""Small sounds and songs whose contents are known."""

from pathlib import Path

import numpy as np
import soundfile

from engine.voice.melody import STEP_S, Contour, Melody, Note

RATE = 16000


def tone(frequency_hz, seconds, rate=RATE, channels=1):
    wave = 0.3 * np.sin(2 * np.pi * frequency_hz * np.arange(round(seconds * rate)) / rate)
    return np.tile(wave.astype(np.float32)[:, None], channels)


def noise(seconds, rate=RATE, channels=2, seed=0):
    return np.random.default_rng(seed).uniform(-0.3, 0.3, (round(seconds * rate), channels)).astype(np.float32)


def three_notes(path: Path) -> Melody:
    """Write three sung seconds, A3, C4 and E4, and return their melody. Whole-number arithmetic keeps the file the
    same on every machine."""
    pitches_hz = np.repeat([220, 262, 330], RATE)
    saw = (np.cumsum(pitches_hz) % RATE - RATE // 2).astype(np.int16)
    soundfile.write(path, np.column_stack([saw, saw // 2]), RATE)
    f0_hz = np.append(pitches_hz[:: round(STEP_S * RATE)], 330).astype(np.float32)
    notes = tuple(Note(n, n + 1.0, float(69 + 12 * np.log2(hz / 440))) for n, hz in enumerate((220, 262, 330)))
    return Melody(Contour(f0_hz, f0_hz > 0, np.ones_like(f0_hz), np.zeros_like(f0_hz)), notes)


def offset_of(excerpt, samples):
    """Where these exact samples lie in a longer sound, or None."""
    for start in np.flatnonzero((samples == excerpt[0]).all(axis=1)):
        if np.array_equal(samples[start : start + len(excerpt)], excerpt):
            return int(start)
    return None
