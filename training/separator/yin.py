"""Pitch labels for a voice alone, by YIN (de Cheveigné and Kawahara, 2002)."""

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from engine.arrays import Floats
from engine.dsp.pitch import to_midi
from engine.voice.separation.bands import transform_at
from training.separator.effects import LENGTH, RATE

LOW_RATE, SIZE, LONGEST_LAG, SHORTEST_LAG = 8000, 384, 124, 6
FRAMES = LENGTH // transform_at(RATE).hop


def label_pitch(mono: Floats) -> Floats:
    """Return each frame's MIDI pitch: 0 in a rest, and NaN where it is unclear."""
    samples = np.pad(soxr.resample(mono, RATE, LOW_RATE, "LQ"), SIZE // 2)
    frames = sliding_window_view(samples, SIZE)[:: transform_at(RATE).hop * LOW_RATE // RATE][:FRAMES]
    lags, energy = np.arange(1, LONGEST_LAG), np.cumsum(frames**2, axis=1)
    products = fft.irfft(np.abs(fft.rfft(frames, 512)) ** 2)[:, lags]
    differences = (energy[:, -1 - lags] + energy[:, -1:] - energy[:, lags - 1] - 2 * products) / (SIZE - lags)
    dips = differences * lags / (np.cumsum(differences, axis=1) + 1e-12)
    dips[:, : SHORTEST_LAG - 1] = 2
    inner = dips[:, 1:-1]
    is_deep = (inner <= dips[:, :-2]) & (inner <= dips[:, 2:]) & (inner < inner.min(axis=1, keepdims=True) + 0.08)
    rows, best = np.arange(FRAMES), is_deep.argmax(axis=1) + 1
    before, at, after = (differences[rows, best + step] for step in (-1, 0, 1))
    lag = best + 1 + (0.5 * (before - after) / np.maximum(before + after - 2 * at, 1e-12)).clip(-0.5, 0.5)
    loudness, depth = energy[:, -1] / (energy[:, -1].mean() + 1e-9), dips[rows, best]
    is_rest = (loudness < 2e-3) | (depth > 0.6)
    return np.where(is_rest, 0, np.where(depth < 0.3, to_midi(LOW_RATE / lag), np.nan)).astype(np.float32)
