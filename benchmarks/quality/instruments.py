"""Synthetic voices, instruments and rooms. They are for testing: no network may be trained on them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import ndimage, signal

from benchmarks.quality.corpus import Array

CONTROL_S = 0.005
VOWELS_HZ = np.array([(730, 1090, 2440), (530, 1840, 2480), (390, 1990, 2550), (570, 840, 2410), (440, 1020, 2240)])
BANDWIDTHS_HZ = np.array([110, 140, 200])
TOP_HZ = 7000


class Note(NamedTuple):
    start_s: float
    end_s: float
    midi_pitch: float


def sing(notes: Sequence[Note], seconds: float, rate: int, random: Generator) -> tuple[Array, Array]:
    """Return a voice with scoops, drift and vibrato, and its pitch every `CONTROL_S`, which is 0 in rests."""
    time_s = np.arange(0, seconds, CONTROL_S)
    starts_s, ends_s, pitches = np.array(notes).T
    current = (np.searchsorted(starts_s - 0.03, time_s) - 1).clip(min=0)
    age_s = time_s - starts_s[current]
    gate = (age_s >= 0) & (time_s < ends_s[current])
    pitch = _smooth(pitches[current] - 0.8 * np.exp(-np.abs(age_s) / 0.04), 0.015)
    pitch += 0.1 * _wander(len(time_s), 0.08, random) + 0.04 * _wander(len(time_s), 0.01, random)
    pitch += 0.3 * (age_s / 0.4).clip(0, 1) * np.sin(2 * np.pi * random.uniform(5, 6.3) * time_s)
    level = _smooth(1.0 * gate, 0.012) * np.exp(0.15 * _wander(len(time_s), 0.1, random))
    vowels = VOWELS_HZ[random.integers(len(VOWELS_HZ), size=len(notes))][current]
    return _voice(_hz(pitch), level, vowels, round(seconds * rate), rate, random), _hz(pitch) * gate


def speak(seconds: float, rate: int, random: Generator) -> Array:
    """Return syllables with a falling pitch, hissed consonants and pauses."""
    time_s = np.arange(0, seconds, CONTROL_S)
    pitch, level, hiss = np.full(len(time_s), 48.0), np.zeros(len(time_s)), np.zeros(len(time_s))
    vowels, at = np.tile(VOWELS_HZ[0], (len(time_s), 1)), 20
    while at < len(time_s) - 80:
        consonant, vowel = random.integers(6, 16), random.integers(18, 44)
        hiss[at : at + consonant] = random.choice([0, 0.05, 0.15])
        span = slice(at + consonant, at + consonant + vowel)
        pitch[span] = random.uniform(46, 54) - np.linspace(0, random.uniform(1, 4), vowel)
        level[span], vowels[at:] = random.uniform(0.4, 1), random.choice(VOWELS_HZ)
        at = span.stop + random.choice([2, 4, 10, 50])
    frames = round(seconds * rate)
    voiced = _voice(_hz(_smooth(pitch, 0.015)), _smooth(level, 0.008), vowels, frames, rate, random)
    return voiced / voiced.std() + _at_rate(hiss, frames, rate) * np.diff(random.standard_normal(frames + 1))


def play(notes: Sequence[Note], seconds: float, rate: int, random: Generator, *, decay_s: float, tilt: float) -> Array:
    """Return notes whose partial k has the level k ** -tilt. Those that never decay are blown, and waver."""
    sound = np.zeros(round(seconds * rate))
    for start_s, end_s, midi_pitch in notes:
        age_s = np.arange(round((end_s - start_s + 0.04) * rate)) / rate
        f0_hz = _hz(midi_pitch + random.normal(0, 0.03))
        waver = 0.004 / 5 * np.sin(2 * np.pi * 5 * age_s + random.uniform(0, 7)) * np.isinf(decay_s)
        tone = sum(
            k**-tilt * np.exp(-age_s * k**0.5 / decay_s) * np.sin(k * f0_hz * (2 * np.pi * age_s + waver) + k * k)
            for k in range(1, min(12, int(TOP_HZ / f0_hz)) + 1)
        )
        tone *= random.uniform(0.7, 1) * np.minimum(age_s / 0.008, age_s[::-1] / 0.04).clip(max=1)
        span = sound[round(start_s * rate) :][: len(age_s)]
        span += tone[: len(span)]
    return sound


def drum(beats_s: Array, seconds: float, rate: int, random: Generator) -> Array:
    """Return a kick and a snare in turn."""
    sound, age_s = np.zeros(round(seconds * rate)), np.arange(rate // 4) / rate
    for beat, start_s in enumerate(beats_s):
        hit = 0.4 * random.standard_normal(len(age_s)) if beat % 2 else np.sin(2 * np.pi * 22 * age_s**0.6)
        span = sound[round(start_s * rate) :][: len(age_s)]
        span += (hit * np.exp(-age_s / 0.04))[: len(span)]
    return sound


def impulse_response(t60_s: float, rate: int, random: Generator) -> Array:
    """Return a stereo room: the direct sound, then twice its energy in noise whose treble dies first."""
    age_s = np.arange(round(t60_s * rate))[:, None] / rate
    noise = random.standard_normal((len(age_s), 2)) * (age_s > 0.008)
    bass = signal.sosfilt(signal.butter(2, 2500, fs=rate, output="sos"), noise, axis=0)
    response = bass * 1000 ** (-age_s / t60_s) + (noise - bass) * 1000 ** (-1.5 * age_s / t60_s)
    response *= np.sqrt(2) / np.linalg.norm(response, axis=0)
    response[round(0.002 * rate)] = 1
    return response


def _voice(f0_hz: Array, level: Array, vowels_hz: Array, frames: int, rate: int, random: Generator) -> Array:
    """A glottal source that falls 6 dB an octave, through three resonances, with a little breath."""
    formants_hz = _smooth(vowels_hz.astype(float), 0.03)
    phase = 2 * np.pi * np.cumsum(_at_rate(f0_hz, frames, rate)) / rate
    sound = 0.004 * _at_rate(level, frames, rate) * random.standard_normal(frames)
    for k in range(1, int(TOP_HZ / f0_hz.max()) + 1):
        hz = k * f0_hz[:, None]
        tract = np.prod(formants_hz**2 / np.hypot(formants_hz**2 - hz**2, hz * BANDWIDTHS_HZ), axis=1)
        sound += _at_rate(level * (tract + 0.1) / k, frames, rate) * np.sin(k * phase + random.uniform(0, 1))
    return sound


def _hz(midi_pitch: Array | float) -> Array:
    return 440 * np.exp2((np.asarray(midi_pitch) - 69) / 12)


def _smooth(control: Array, sigma_s: float) -> Array:
    return ndimage.gaussian_filter1d(control, sigma_s / CONTROL_S, axis=0)


def _wander(count: int, sigma_s: float, random: Generator) -> Array:
    noise = _smooth(random.standard_normal(count), sigma_s)
    return noise / noise.std()


def _at_rate(control: Array, frames: int, rate: int) -> Array:
    return np.interp(np.arange(frames) / rate, CONTROL_S * np.arange(len(control)), control)
