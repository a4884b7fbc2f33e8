"""Endless songs for training the voice's networks, made by pairing voices and backings anew."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import fft, ndimage, signal

from engine.arrays import Doubles, Floats
from engine.dsp.pitch import to_hz
from engine.voice.melody import STEP_S
from training.voice_pool import HOP, RATE, VoicePool

MADE_SHARE = 0.16  # of the voices


@dataclass(frozen=True)
class Mix:
    voice: Floats
    backing: Floats
    midi_pitch: Doubles  # every STEP_S: 0 where nobody sings, NaN where that is not known

    @property
    def samples(self) -> Floats:
        return self.voice + self.backing


class Mixer:
    def __init__(self, pool: VoicePool, random: Generator) -> None:
        self._pool, self._random = pool, random

    def mix(self, frames: int) -> Mix:
        random = self._random
        is_made = random.random() < MADE_SHARE
        voice, midi_pitch = self._made_voice(frames) if is_made else self._voice(frames)
        voice = self._coloured(self._in_room(voice) if random.random() < 0.3 else voice)
        hiss = self._coloured(random.standard_normal(len(voice), np.float32)) * 10 ** random.uniform(-4, -1.3)
        chance = random.random()
        if chance < (0.3 if is_made else 0.1):
            return Mix(voice, hiss, midi_pitch)
        backing = self._backing(frames) + hiss
        if random.random() < 0.25:
            backing += self._backing(frames) * random.uniform(0.3, 1)
        if chance > 0.85:
            return Mix(0 * voice, backing, np.zeros(frames))
        lead_db = random.uniform(2, 14) if is_made else random.normal(-1, 4)
        return Mix(voice, backing * np.float32(10 ** (-lead_db / 20)), midi_pitch)

    def _voice(self, frames: int) -> tuple[Floats, Doubles]:
        """Played faster or slower; at times with a vibrato added, or with its pitch corrected."""
        random, clip = self._random, self._pool.voice(self._random)
        count = len(clip.midi_pitch)
        shift = np.full(count, np.clip(random.normal(0.5, 3), -7, 10))
        chance = random.random()
        if chance < 0.12:
            shift += random.uniform(0.2, 1) * np.sin(np.arange(count) * 2 * np.pi * random.uniform(5, 7) * STEP_S)
        elif chance < 0.26:
            known = np.nan_to_num(clip.midi_pitch)
            shift += ndimage.uniform_filter1d((np.rint(ndimage.median_filter(known, 15)) - known).clip(-0.7, 0.7), 3)
        samples, source_frames = self._played(clip.samples, shift, frames)
        nearest = np.rint(source_frames).astype(int) % count
        return samples, np.where(clip.midi_pitch[nearest] == 0, 0, (clip.midi_pitch + shift)[nearest])

    def _backing(self, frames: int) -> Floats:
        samples = self._pool.backing(self._random)
        shift = np.full(len(samples) // (2 * HOP) + 1, self._random.uniform(-5, 5))
        return self._coloured(self._played(samples, shift, frames)[0])

    def _played(self, samples: Floats, shift: Doubles, frames: int) -> tuple[Floats, Doubles]:
        """Return a stretch whose speed follows `shift`, in semitones, and which of the source's frames it passes."""
        heard_at = np.cumsum(2 ** (-np.tile(shift, 3 + 3 * frames // len(shift)) / 12))
        start = heard_at[0] + self._random.uniform(0, max(heard_at[len(shift) - 1] - frames, 50))
        source_frames = np.interp(start + np.arange(frames + 1), heard_at, np.arange(len(heard_at)))
        place = np.interp(np.arange(frames * HOP) / HOP, np.arange(frames + 1), source_frames * 2 * HOP)
        before = place.astype(int)
        left, right = (np.asarray(samples.take(at, mode="wrap"), np.float32) for at in (before, before + 1))
        return left + (place - before).astype(np.float32) * (right - left), source_frames[:-1]

    def _made_voice(self, frames: int) -> tuple[Floats, Doubles]:
        """A synthetic tune, to reach the ranges and the steadiness that the recorded singers do not."""
        random = self._random
        lengths = random.integers(15, 160, frames // 15 + 1)
        notes = np.clip(random.uniform(40, 85) + random.normal(0, 3, len(lengths)), 37, 88)
        tune = ndimage.uniform_filter1d(np.repeat(notes, lengths)[:frames], random.integers(1, 10))
        tune += random.choice([0, 0, 0.1, 0.25, 0.5]) * np.sin(
            np.arange(frames) * 2 * np.pi * random.uniform(4.5, 7) * STEP_S
        )
        sung = np.repeat(random.random(len(lengths)) < 0.8, lengths)[:frames]
        sung[np.cumsum(lengths).clip(max=frames)[:, None] - 1 - np.arange(random.choice([0, 0, 5, 10]))] = False
        numbers = np.arange(1, random.choice([3, 8, 16, 40]) + 1)
        harmonics_hz = to_hz(tune)[:, None] * numbers
        heights = (harmonics_hz < 7600) * numbers ** -random.uniform(0.7, 2) * sung[:, None]
        for centre_hz in random.uniform([300, 900, 2400], [800, 2200, 3200])[: random.choice([0, 3])]:
            heights = heights * (1 + 5 / (1 + ((harmonics_hz - centre_hz) / 100) ** 2))
        place, knots = np.arange(frames * HOP) / HOP, np.arange(frames)
        phase = (2 * np.pi * (np.cumsum(np.interp(place, knots, to_hz(tune))) / RATE % 1)).astype(np.float32)
        used = numbers[heights.any(axis=0)]
        samples = sum((np.interp(place, knots, heights[:, k - 1]) * np.sin(int(k) * phase) for k in used), 0 * place)
        return (samples / (samples.std() + 1e-9)).astype(np.float32), tune * sung

    def _in_room(self, samples: Floats) -> Floats:
        decay = np.exp(-6.9 * np.arange(RATE) / RATE / self._random.uniform(0.3, 1.8))
        response = self._random.standard_normal(RATE) * decay * (np.arange(RATE) > 200)
        response *= 10 ** self._random.uniform(-1, -0.25) / np.linalg.norm(response)
        return samples + signal.fftconvolve(samples, response.astype(np.float32))[: len(samples)]

    def _coloured(self, samples: Floats) -> Floats:
        """Through a random equaliser, and at times through the narrow band of an old record."""
        random, hertz = self._random, fft.rfftfreq(len(samples), 1 / RATE) + 1
        gain = 10 ** (np.interp(np.log(hertz), np.linspace(4, 9, 7), random.normal(0, 4, 7)) / 20)
        if random.random() < 0.1:
            gain /= (1 + (hertz / random.uniform(3000, 6000)) ** 16) * (1 + (random.uniform(50, 250) / hertz) ** 3)
        coloured = fft.irfft(fft.rfft(samples) * gain.astype(np.float32), len(samples))
        return coloured * (samples.std() / (coloured.std() + np.float32(1e-9)))
