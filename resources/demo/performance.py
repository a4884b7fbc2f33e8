"""The demo as it is played: a little freely, with one flat note, in a hall."""

from dataclasses import replace

import numpy as np
from scipy import ndimage, signal

from engine.arrays import Doubles, Floats
from engine.dsp.pitch import to_hz
from engine.score.score import Notes, Score
from resources.demo.tune import BASS, DRUMS, HAT, KEYS, KICK, VOICE

RATE = 44100
LEAD_IN_S, TAIL_S = 0.4, 2.2
FLAT_NOTE, FLAT_SEMITONES = 10, 0.42  # the long A, for the user to put right
VOWELS_HZ = ((800, 1200, 2850), (480, 1950, 2750), (500, 880, 2800), (380, 2250, 3000))  # ah, eh, oh, ee
FORMANT_WIDTHS_HZ = (130, 150, 220)
HALL_T60_S, HALL_LEVEL = 1.5, 0.5


def played_at(score_s: Doubles) -> Doubles:
    """The band is slower than the score, breathes with the phrases, and holds back at the end."""
    return (
        LEAD_IN_S + 1.07 * score_s + 0.1 * np.sin(score_s * 2 * np.pi / 9.6) + 0.035 * np.maximum(score_s - 14, 0) ** 2
    )


def perform(score: Score) -> Floats:
    random = np.random.default_rng(1)
    notes = replace(score.notes, start_s=played_at(score.notes.start_s), end_s=played_at(score.notes.end_s))
    frames = round((notes.end_s.max() + TAIL_S) * RATE)
    players = (  # each with its level and its place, from -1 on the left to 1 on the right
        (_sing(notes[notes.part == VOICE], frames, random), 1.0, 0.0),
        (_strike(notes[notes.part == KEYS], frames, brightness=0.45, decay_s=0.9), 0.45, -0.5),
        (_strike(notes[notes.part == BASS], frames, brightness=0.5, decay_s=0.7), 0.5, 0.1),
        (_drum(notes[notes.part == DRUMS], frames, random), 0.25, 0.4),
    )
    dry = sum(np.outer(sound * level / sound.std(), np.sqrt([1 - pan, 1 + pan])) for sound, level, pan in players)
    mix = dry + HALL_LEVEL * signal.fftconvolve(np.mean(dry, axis=1, keepdims=True), _hall(random), axes=0)[:frames]
    return (0.6 * mix / np.abs(mix).max()).astype(np.float32)


def _sing(notes: Notes, frames: int, random: np.random.Generator) -> Doubles:
    time_s = np.arange(0, frames / RATE + 0.01, 0.005)
    number = (np.searchsorted(notes.start_s, time_s + 0.02, "right") - 1).clip(min=0)
    age_s, is_sung = time_s - notes.start_s[number], time_s < notes.end_s[number] - 0.03
    pitch = notes.midi_pitch[number] - FLAT_SEMITONES * (number == FLAT_NOTE) - 0.6 * np.exp(-age_s.clip(min=0) / 0.05)
    pitch = ndimage.gaussian_filter1d(pitch, 4) + 0.35 * ndimage.gaussian_filter1d(
        random.standard_normal(len(pitch)), 12
    )
    pitch += 0.25 * ((age_s - 0.35) / 0.5).clip(0, 1) * np.sin(2 * np.pi * 5.4 * time_s)
    level = ndimage.gaussian_filter1d(1.0 * is_sung * (age_s > 0), 3) * (1 + 0.15 * np.sin(2.5 * age_s))
    formants_hz = ndimage.gaussian_filter1d(np.array(VOWELS_HZ, float)[number % len(VOWELS_HZ)], 8, axis=0)
    sample_s = np.arange(frames) / RATE
    phase = 2 * np.pi * np.cumsum(np.interp(sample_s, time_s, to_hz(pitch))) / RATE
    sound = 0.004 * np.interp(sample_s, time_s, level) * random.standard_normal(frames)  # breath
    for harmonic in range(1, 22):
        distance = (harmonic * to_hz(pitch)[:, None] - formants_hz) / FORMANT_WIDTHS_HZ
        resonance = 0.3 + (np.array([1.6, 1.5, 1.2]) / np.sqrt(1 + distance**2)).sum(axis=1)
        sound += np.interp(sample_s, time_s, level * resonance / harmonic**1.4) * np.sin(harmonic * phase)
    return sound


def _strike(notes: Notes, frames: int, *, brightness: float, decay_s: float) -> Doubles:
    sound = np.zeros(frames)
    for start_s, end_s, pitch in zip(notes.start_s, notes.end_s, notes.midi_pitch, strict=True):
        age_s = np.arange(round((end_s - start_s + 0.05) * RATE)) / RATE
        gate = np.minimum(age_s / 0.004, age_s[::-1] / 0.05).clip(max=1)
        overtone = brightness * np.exp(-age_s / (2 * decay_s)) * np.exp(2j * np.pi * to_hz(pitch) * age_s)
        tone = (overtone / (1 - overtone)).imag  # the sum of all its harmonics, each weaker and shorter than the last
        sound[round(start_s * RATE) :][: len(age_s)] += gate * tone * np.exp(-age_s / (2 * decay_s))
    return sound


def _drum(notes: Notes, frames: int, random: np.random.Generator) -> Doubles:
    sound, age_s = np.zeros(frames), np.arange(RATE // 3) / RATE
    for start_s, drum in zip(notes.start_s, notes.midi_pitch, strict=True):
        noise = random.standard_normal(len(age_s) + 2)
        if drum == KICK:
            hit = np.sin(2 * np.pi * (50 * age_s + 2 * (1 - np.exp(-age_s / 0.02)))) * np.exp(-age_s / 0.06)
        elif drum == HAT:
            hit = 0.05 * np.diff(noise, 2) * np.exp(-age_s / 0.015)
        else:
            hit = (0.2 * (noise[2:] + noise[1:-1]) + 0.4 * np.sin(2 * np.pi * 185 * age_s)) * np.exp(-age_s / 0.04)
        sound[round(start_s * RATE) :][: len(age_s)] += hit
    return sound


def _hall(random: np.random.Generator) -> Doubles:
    age_s = np.arange(round(HALL_T60_S * RATE))[:, None] / RATE
    noise = random.standard_normal((len(age_s), 2))
    low = signal.sosfilt(signal.butter(1, 3000, fs=RATE, output="sos"), noise, axis=0)
    decay = 10 ** (-3 * age_s / HALL_T60_S)
    response = (low * decay + (noise - low) * decay**2) * (age_s > 0.02)  # air takes the treble first
    return response / np.sqrt(np.sum((noise * decay) ** 2, axis=0))
