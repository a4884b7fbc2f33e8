"""Synthetic singers, for the high, pure and steady voices that the recordings lack, and plain chords for them."""

import numpy as np
from numpy.random import Generator
from scipy import ndimage

from engine.arrays import Doubles, Floats
from engine.dsp.pitch import to_hz
from training.separator.effects import LENGTH, RATE, panned

CONTROL_RATE = 500
STEPS = LENGTH * CONTROL_RATE // RATE
STEADY_SHARE = 0.4  # have no vibrato, as if hard-tuned


def synthetic_voice(random: Generator) -> Floats:
    lengths = random.integers(CONTROL_RATE // 4, 3 * CONTROL_RATE // 2, 24)
    notes = np.rint(random.uniform(52, 78) + random.normal(0, 3, len(lengths)))
    pitch = ndimage.uniform_filter1d(np.repeat(notes, lengths)[:STEPS], random.choice([1, 10, 30]))
    depth = random.uniform(0.1, 0.45) * (random.random() > STEADY_SHARE)
    pitch += depth * np.sin(2 * np.pi * random.uniform(5, 6.8) * np.arange(STEPS) / CONTROL_RATE)
    level, rest = np.ones(STEPS), random.choice([0, 20, 60, 100])
    for end in np.cumsum(lengths):
        level[end - rest : end + 5 * (rest > 0)] = 0
    numbers = np.arange(1, min(int(random.integers(5, 24)), int(0.45 * RATE / to_hz(pitch.max()))) + 1)
    heights = numbers ** -random.uniform(0.8, 1.6)
    for formant_hz in random.uniform([300, 900, 2400], [800, 2200, 3200])[: random.choice([0, 3])]:
        heights *= 1 + 3 / (1 + ((numbers * to_hz(pitch.mean()) - formant_hz) / 150) ** 2)
    cycles = np.cumsum(_at_samples(to_hz(pitch))) / RATE
    return panned(_tone(cycles, heights) * _at_samples(ndimage.uniform_filter1d(level, 10)).astype(np.float32), 0)


def struck_chords(random: Generator) -> Floats:
    length = int(RATE * random.uniform(0.4, 1.2))
    time_s, chords = np.arange(length) / RATE, np.zeros((2, LENGTH + length), np.float32)
    envelope = np.exp(-random.uniform(1, 4) * time_s) * (np.minimum(time_s, time_s[::-1]) / 0.01).clip(max=1)
    heights = np.arange(1, random.integers(5, 11)) ** -random.uniform(1, 2)
    for middle in (45, 57, 64)[: random.integers(2, 4)]:
        pan = random.normal(0, 0.3)
        for start in range(0, LENGTH, length):
            note = _tone(to_hz(middle + random.integers(-5, 6)) * time_s, heights)
            chords[:, start : start + length] += panned(note * envelope.astype(np.float32), pan)
    return chords[:, :LENGTH]


def drone(random: Generator) -> Floats:
    """An organ or a pad, which is as steady as a hard-tuned voice but never breathes; or the thump of a sub-bass."""
    time_s = np.arange(LENGTH) / RATE
    if random.random() < 0.3:
        decay = np.exp(-random.uniform(1, 10) * (time_s % random.uniform(0.3, 1)))
        return panned((np.sin(2 * np.pi * random.uniform(45, 110) * time_s) * decay).astype(np.float32), 0)
    heights = np.arange(1, random.integers(4, 14)) ** -random.uniform(0.7, 1.6)
    notes = random.integers(48, 80) + np.array([0, 7, 4])[: random.choice([1, 1, 2, 3])]
    return panned(np.sum([_tone(to_hz(note) * time_s, heights) for note in notes], axis=0), random.normal(0, 0.2))


def _tone(cycles: Doubles, heights: Doubles) -> Floats:
    phase = (2 * np.pi * (cycles - np.floor(cycles))).astype(np.float32)
    return heights.astype(np.float32) @ np.sin(np.arange(1, len(heights) + 1, dtype=np.float32)[:, None] * phase)


def _at_samples(control: Doubles) -> Doubles:
    return np.interp(np.arange(LENGTH) * (CONTROL_RATE / RATE), np.arange(STEPS), control)
