"""Dry sound and a room to play it in, made without the engine."""

from functools import cache

import numpy as np
from scipy import signal

from benchmarks.quality.ratios import si_sdr_db
from engine.audio.audio import Audio
from engine.memo import Memo
from engine.progress import silent
from engine.room.analysis import analyse_room
from engine.room.edits import RoomEdits
from engine.room.excerpts import choose_excerpts
from engine.room.render import with_room

RATE = 4000  # the engine takes any rate, and a low one keeps the tests quick


@cache
def phrase(rate=RATE, seconds=6.0, seed=0):
    """Short gliding notes with rests between them, over a faint hiss. It is the same at every rate."""
    random = np.random.default_rng(seed)
    sound, start_s = np.zeros(round(seconds * rate)), 0.05
    while start_s < seconds - 0.5:
        length_s, pitch_hz, glide = random.uniform(0.12, 0.35), random.uniform(110, 260), random.uniform(-0.3, 0.3)
        time_s = np.arange(round(length_s * rate)) / rate
        phase = 2 * np.pi * pitch_hz * (time_s + glide * time_s**2)
        note = sum(np.sin(number * phase) / number for number in range(1, 7))
        first = round(start_s * rate)
        sound[first : first + len(note)] = note * signal.windows.tukey(len(note), 0.2)
        start_s += length_s + random.uniform(0.05, 0.4)
    return (0.1 * sound + 1e-5 * random.standard_normal(len(sound))).astype(np.float32)


def in_room(dry, rate=RATE, channels=1, t60_s=1.0):
    """Return (what the microphones hear, the same without the late reverb)."""
    length = round(t60_s * 4000)
    noise = np.random.default_rng(1).standard_normal((channels, length)).T
    tail = noise * 10 ** (-3 * np.arange(length)[:, None] / length)
    tail[:200] = 0
    tail = signal.resample_poly(0.8 * tail / np.linalg.norm(tail, axis=0), rate, 4000) * 4000 / rate
    early = np.repeat(dry[:, None], channels, axis=1)
    return (early + signal.fftconvolve(early, tail, axes=0)[: len(dry)]).astype(np.float32), early


def treated(samples, rate=RATE, **settings):
    audio, edits = Audio.of(samples, rate), RoomEdits(**{"amount": 1.0} | settings)
    return with_room(audio, analyse_room(audio, edits), edits, Memo()).samples()


def learned(finder, samples):
    return finder.learn(choose_excerpts(Audio.of(samples, RATE), None), slice(0, 1), None, silent)


def gain_db(finder, dry, from_noise=False):
    """What a method gains on this sound in a room, with the room learned from it or from as much white noise."""
    wet, early = in_room(dry)
    model = learned(finder, np.random.default_rng(0).standard_normal(wet.shape, np.float32) if from_noise else wet)
    reverb = finder.reverb(Audio.of(wet / wet.std(), RATE), model, RoomEdits(), 0, len(wet)) * wet.std()
    return si_sdr_db(wet - reverb, early) - si_sdr_db(wet, early)
