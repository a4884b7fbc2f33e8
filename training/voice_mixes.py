"""Endless songs for training the voice's networks, made by pairing voices and backings anew."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import fft, ndimage, signal

from engine.arrays import Doubles, Floats
from engine.audio.audio import Audio
from engine.dsp.pitch import to_hz
from engine.voice.editing.f0_track import FRAME_S
from engine.voice.editing.heterodyne import analyse, synthesise
from engine.voice.editing.pieces import track_of
from engine.voice.melody import STEP_S, Contour
from engine.voice.pitch.features import PITCH_MIDI
from training.voice_pool import HOP, RATE, Voice, VoicePool

# Shares of the voices. They are not tuned.
MADE_SHARE, OWN_BACKING_SHARE = 0.14, 0.35
VIBRATO_SHARE, TUNED_SHARE, THIN_SHARE, EXTREME_SHARE = 0.1, 0.22, 0.1, 0.12
VOCODED_SHARE = 0.15  # it is part of the tuned share
RANGE_MIDI = float(PITCH_MIDI[0]), float(PITCH_MIDI[-1])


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

    def mix(self, frames: int, second_singer_share: float = 0.0) -> Mix:
        random, backing = self._random, None
        is_made = random.random() < MADE_SHARE
        if is_made:
            voice, midi_pitch = self._made_voice(frames)
        elif random.random() < OWN_BACKING_SHARE:
            voice, midi_pitch, backing = self._song(frames)
        else:
            voice, midi_pitch = self._voice(frames)
        if random.random() < second_singer_share:
            other, other_pitch = self._voice(frames)
            voice = voice + other * np.float32(10 ** (random.uniform(-14, -5) / 20))
            midi_pitch = np.where((midi_pitch == 0) & (other_pitch != 0), np.nan, midi_pitch)
        midi_pitch = np.where((midi_pitch > 0) & (midi_pitch != midi_pitch.clip(*RANGE_MIDI)), np.nan, midi_pitch)
        voice = self._coloured(self._in_room(voice) if random.random() < 0.3 else voice)
        if random.random() < THIN_SHARE and (midi_pitch > 0).any():
            voice = self._without_fundamental(voice, _middle(midi_pitch))
        hiss = self._coloured(random.standard_normal(len(voice), np.float32)) * 10 ** random.uniform(-4, -1.3)
        chance = random.random()
        if chance < (0.3 if is_made else 0.08):
            return Mix(voice, hiss, midi_pitch)
        backing = (self._backing(frames) if backing is None else backing) + hiss
        if random.random() < 0.15:
            backing += self._backing(frames) * random.uniform(0.3, 1)
        if chance > 0.88:
            return Mix(0 * voice, backing, np.zeros(frames))
        lead_db = random.uniform(2, 14) if is_made else random.normal(-1, 4)
        return Mix(voice, backing * np.float32(10 ** (-lead_db / 20)), midi_pitch)

    def accompanied(self, frames: int) -> tuple[Mix, Doubles]:
        """Return a mix whose lead counts as backing, and the lead's pitch. Its voice, if any, is a harmony singer."""
        random, lead = self._random, self.mix(frames)
        lead_pitch = lead.midi_pitch
        if random.random() < 0.45 or not (lead_pitch > 0).any():
            return Mix(0 * lead.voice, lead.samples, np.where(np.isnan(lead_pitch), np.nan, 0)), lead_pitch
        clip = self._pool.voice(random)
        wanted = _middle(lead_pitch) + random.choice([-1, 1]) * random.uniform(3, 9)
        voice, midi_pitch, _ = self._sung(clip, float(np.clip(wanted - _middle(clip.midi_pitch), -8, 10)), frames)
        voice = self._coloured(self._in_room(voice) if random.random() < 0.4 else voice)
        return Mix(voice * np.float32(10 ** (random.uniform(-10, 2) / 20)), lead.samples, midi_pitch), lead_pitch

    def _voice(self, frames: int) -> tuple[Floats, Doubles]:
        """Played faster or slower, and now and then far enough to reach the ends of the range."""
        random, clip = self._random, self._pool.voice(self._random)
        semitones = np.clip(random.normal(0.5, 3), -7, 10)
        if random.random() < EXTREME_SHARE:
            semitones = random.uniform(-17, -7) if _middle(clip.midi_pitch) < 57 else random.uniform(8, 18)
        return self._sung(clip, semitones, frames)[:2]

    def _song(self, frames: int) -> tuple[Floats, Doubles, Floats]:
        """A voice with its own backing, whose notes it shares, which is the hard case."""
        clip, band = self._pool.song(self._random)
        semitones = self._random.uniform(-4, 5)
        voice, midi_pitch, first = self._sung(clip, semitones, frames)
        backing = _read(band, first + np.arange(frames + 1) * 2 ** (semitones / 12))
        return voice, midi_pitch, self._coloured(backing)

    def _sung(self, clip: Voice, semitones: float, frames: int) -> tuple[Floats, Doubles, float]:
        """At times with a vibrato added, or tuned hard. It also returns the source's frame that it starts at."""
        random, count = self._random, len(clip.midi_pitch)
        shift, chance = np.full(count, semitones), random.random()
        if chance < VIBRATO_SHARE:
            shift += random.uniform(0.2, 1) * np.sin(np.arange(count) * 2 * np.pi * random.uniform(5, 7) * STEP_S)
        elif chance < VIBRATO_SHARE + TUNED_SHARE:
            known = np.nan_to_num(clip.midi_pitch)
            snapped = np.rint(ndimage.median_filter(known, random.choice([1, 5, 15])))
            shift += (snapped - known).clip(-1, 1) * (snapped > 0) * (known > 0)
        source_frames = self._passed(shift, frames)
        nearest = np.rint(source_frames[:-1]).astype(int) % count
        midi_pitch = np.where(clip.midi_pitch[nearest] == 0, 0, (clip.midi_pitch + shift)[nearest])
        samples = _read(clip.samples, source_frames)
        if VIBRATO_SHARE <= chance < VIBRATO_SHARE + VOCODED_SHARE and (midi_pitch > 0).any():
            samples = self._vocoded(samples, midi_pitch)
        return samples, midi_pitch, source_frames[0]

    def _vocoded(self, samples: Floats, midi_pitch: Doubles) -> Floats:
        """With the harmonics' levels but none of their wavering, as the hardest tuning leaves a voice."""
        sung, nothing = midi_pitch > 0, np.zeros(len(midi_pitch), np.float32)
        f0_hz = to_hz(np.where(sung, midi_pitch, 60).clip(*RANGE_MIDI)).astype(np.float32)
        track = track_of(Contour(f0_hz, sung, nothing, nothing), 0, round(len(sung) * STEP_S / FRAME_S) + 2)
        count = min(track.count_below(RATE / 2), 40)
        levels = np.abs(analyse(Audio.of(samples[:, None], RATE), track, count))
        phases = np.exp(2j * np.pi * self._random.random(count)).astype(np.complex64)
        flat = synthesise(ndimage.uniform_filter1d(levels, 3, axis=0) * phases, track, RATE, 0, len(samples))[:, 0]
        share = np.interp(np.arange(len(samples)) / HOP, np.arange(len(sung)), sung).astype(np.float32)
        return samples + share * (flat - samples)

    def _backing(self, frames: int) -> Floats:
        samples = self._pool.backing(self._random)
        shift = np.full(len(samples) // (2 * HOP) + 1, self._random.uniform(-5, 5))
        return self._coloured(_read(samples, self._passed(shift, frames)))

    def _passed(self, shift: Doubles, frames: int) -> Doubles:
        """Return the source's frame at each edge of `frames`, in a stretch whose speed follows `shift` semitones."""
        lasts = 2 ** (-np.tile(shift, 3 + 3 * frames // len(shift)) / 12)
        heard_at = np.cumsum(lasts) - lasts / 2
        start = heard_at[0] + self._random.uniform(0, max(heard_at[len(shift) - 1] - frames, 50))
        return np.interp(start + np.arange(frames + 1), heard_at, np.arange(len(heard_at)))

    def _without_fundamental(self, voice: Floats, midi_pitch: float) -> Floats:
        """As through a telephone or a megaphone."""
        corner_hz = min(to_hz(midi_pitch) * self._random.uniform(1.4, 3.2), 900)
        thin = signal.sosfilt(signal.butter(8, corner_hz, "highpass", fs=RATE, output="sos"), voice)
        return (thin * voice.std() / (thin.std() + 1e-9)).astype(np.float32)

    def _made_voice(self, frames: int) -> tuple[Floats, Doubles]:
        """A synthetic tune, to reach the ranges and the steadiness that the recorded singers do not."""
        random = self._random
        lengths = random.integers(15, 160, frames // 15 + 1)
        middle = random.uniform(*((31, 42), (42, 82), (82, 96))[random.integers(3)])
        notes = np.clip(middle + random.normal(0, 3, len(lengths)), RANGE_MIDI[0] + 0.5, RANGE_MIDI[1] - 0.5)
        tune = ndimage.uniform_filter1d(np.repeat(notes, lengths)[:frames], random.integers(1, 10))
        tune += random.choice([0, 0, 0.1, 0.25, 0.5]) * np.sin(
            np.arange(frames) * 2 * np.pi * random.uniform(4.5, 7) * STEP_S
        )
        sung = np.repeat(random.random(len(lengths)) < 0.8, lengths)[:frames]
        sung[np.cumsum(lengths).clip(max=frames)[:, None] - 1 - np.arange(random.choice([0, 0, 5, 10]))] = False
        numbers = np.arange(1, random.choice([3, 8, 16, 40] if middle > 42 else [16, 40, 70]) + 1)
        harmonics_hz = to_hz(tune)[:, None] * numbers
        heights = (harmonics_hz < 7600) * numbers ** -random.uniform(0.5, 2) * sung[:, None]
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


def _middle(midi_pitch: Doubles) -> float:
    return float(np.median(np.append(midi_pitch[midi_pitch > 0], 60)))


def _read(samples: NDArray, source_frames: Doubles) -> Floats:
    """Play stored samples through these frames, going round at their end."""
    frames = len(source_frames) - 1
    place = np.interp(np.arange(frames * HOP) / HOP, np.arange(frames + 1), source_frames * 2 * HOP)
    before = place.astype(int)
    left, right = (np.asarray(samples.take(at, mode="wrap"), np.float32) for at in (before, before + 1))
    return left + (place - before).astype(np.float32) * (right - left)
