"""A dry sound with silences in it, and a hall that fills them."""

import numpy as np
from scipy import signal

from tests.measuring import level_db

RATE, SECONDS, T60_S = 16000, 6, 1.0
EVERY_S, SOUNDING_S = 0.6, 0.22


def syllables():
    random, time_s = np.random.default_rng(1), np.arange(round(SOUNDING_S * RATE)) / RATE
    sound = np.zeros(SECONDS * RATE)
    for start in range(0, len(sound), round(EVERY_S * RATE)):
        phase = 2 * np.pi * random.uniform(140, 260) * (time_s + random.uniform(-0.6, 0.6) * time_s**2)
        tone = sum(np.sin(number * phase) / number**0.7 for number in range(1, 24))
        sound[start : start + len(tone)] = 0.06 * tone * signal.windows.tukey(len(tone), 0.1)
    return sound.astype(np.float32)[:, None]


def in_hall(dry):
    time_s = np.arange(round(T60_S * RATE)) / RATE
    response = np.random.default_rng(2).standard_normal(len(time_s)) * 10 ** (-3 * time_s / T60_S)
    response /= np.linalg.norm(response)
    response[0] = 1
    return signal.fftconvolve(dry, response[:, None], axes=0)[: len(dry)].astype(np.float32)


def tails_db(sound, against, start_s=0.0, end_s=SECONDS):
    """The level in the silences between the syllables, against another sound's level there."""
    time_s = np.arange(len(sound)) / RATE
    silences = (time_s % EVERY_S > SOUNDING_S + 0.1) & (time_s % EVERY_S < EVERY_S - 0.05)
    silences &= (time_s >= start_s) & (time_s < end_s)
    return level_db(sound[silences], against[silences])
