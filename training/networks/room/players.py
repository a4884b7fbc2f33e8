"""Dry sound for the room network's scenes: people talking and singing, sampled instruments, and random MIDI."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np
import soundfile
import soxr
import tinysoundfont
from numpy.random import Generator
from scipy import fft, signal

from engine.arrays import Floats
from engine.errors import FileError
from engine.values import fingerprint
from training.catalogue import Catalogue, Clip, kept

T = TypeVar("T")

RATE = 40000  # holds all that is treated
STRUCK = (0, 0, 0, 0, 1, 2, 4, 5, 6, 11, 12, 13, 24, 24, 24, 25, 25, 26, 27, 32, 33, 45, 46, 105)  # General MIDI
HELD = (16, 19, 21, 22, 40, 40, 40, 41, 41, 42, 42, 43, 48, 52, 56, 57, 60, 64, 65, 66, 68, 70, 71, 73, 80)
DRUMS = (35, 36, 36, 38, 38, 40, 37, 42, 42, 42, 44, 46, 45, 47, 50, 49, 51, 54, 63)
KINDS = {"speech": 0.22, "voice": 0.17, "track": 0.15, "notes": 0.14, "struck": 0.17, "held": 0.1, "drums": 0.05}
SUSTAINED_KINDS = {"bowed": 0.4, "notes": 0.1, "chamber": 0.2, "held": 0.2, "struck": 0.1}
TUNING_PIECE = "01-"  # of Bach10: the tuning corpus holds it


def log_uniform(random: Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def pick(random: Generator, choices: Sequence[T]) -> T:
    return choices[int(random.integers(len(choices)))]


def coloured(sound: Floats, random: Generator, spread_db: float) -> Floats:
    """Return the sound through a random smooth equaliser. Time is the first axis."""
    size = fft.next_fast_len(len(sound) + 2000, real=True)
    octaves = np.log2(np.maximum(fft.rfftfreq(size, 1 / RATE), 40) / 40)
    gains = 10 ** (np.interp(octaves, np.linspace(0, 9, 7), random.normal(0, spread_db, 7)) / 20)
    return fft.irfft(fft.rfft(sound.T, size) * gains.astype(np.float32), size).T[: len(sound)]


class Players:
    def __init__(self, data: Catalogue, soundfont: Path, cache: Path) -> None:
        self._cache = cache
        instruments = [clip for clip in data.instruments() if not clip.group.startswith(TUNING_PIECE)]
        notes = [clip for clip in instruments if clip.source.name == "philharmonia"]
        tracks = [clip for clip in instruments if clip.source.name != "philharmonia"]
        tracks = [clip for clip in tracks if not clip.label.startswith(("Room", "Overhead", "Tom"))]  # not dry
        # Each set is as likely as any other, whatever its size.
        self._sets = {
            "speech": _grouped(data.speech(), "source"),
            "voice": _grouped(data.voices(), "source"),
            "track": _grouped(tracks, "source"),
            "notes": _grouped(notes, "label"),
            "bowed": _grouped([clip for clip in notes if clip.label == "cello" and "arco" in clip.name], "label"),
            "chamber": _grouped([clip for clip in tracks if clip.source.name == "bach10"], "label"),
        }
        if not soundfont.is_file():
            raise FileError(soundfont, "there is no such SoundFont")
        self._synth = tinysoundfont.Synth(samplerate=RATE)
        self._font = self._synth.sfload(str(soundfont))

    def play(self, random: Generator, length: int, *, may_talk: bool, is_sustained: bool) -> Floats:
        """Return one player, at unit level."""
        kinds = SUSTAINED_KINDS if is_sustained else KINDS
        kind = str(random.choice(list(kinds), p=list(kinds.values())))
        if (kind == "speech" and not may_talk) or self._sets.get(kind) == []:
            kind = "struck"
        speed = log_uniform(random, 0.8, 1.2)
        needed = round(length * speed) + 100
        if kind in self._sets:
            clips = pick(random, self._sets[kind])
            sound = _joined(clips, random, needed, self._cache, are_notes=kind in ("notes", "bowed"))
        else:
            sound = self._midi(kind, random, needed)
        sound = coloured(soxr.resample(sound, RATE * speed, RATE, "LQ" if random.random() < 0.2 else "HQ"), random, 4)
        if is_sustained and random.random() < 0.5:
            sound = _ringing(sound, random)
        if (level := sound[:length].std()) < 1e-5:
            return self.play(random, length, may_talk=may_talk, is_sustained=is_sustained)
        return sound[:length] / level

    def _midi(self, kind: str, random: Generator, length: int) -> Floats:
        synth = self._synth
        pieces: list[Floats] = []
        program = 0 if kind == "drums" else pick(random, STRUCK if kind == "struck" else HELD)
        synth.program_select(0, self._font, 0, program, kind == "drums")
        beat_s, rests = log_uniform(random, 0.1, 0.25 if kind == "drums" else 0.55), random.uniform(0, 0.2)
        voices = random.integers(1, 3 if kind == "drums" else 5) if kind != "held" or random.random() < 0.3 else 1
        pedal = random.uniform(0.3, 0.9) if kind == "struck" and random.random() < 0.5 else 0.0
        scale = [key for key in range(33, 96) if key % 12 in (0, 2, 4, 5, 7, 9, 11)]
        places, shift = random.integers(8, 28) + 3 * np.arange(voices) - voices, int(random.integers(-3, 4))
        legato = random.uniform(0.5, 1.0) if random.random() < 0.4 else 1.0
        while sum(map(len, pieces)) < length:
            places = (places + random.integers(-3, 4, voices)).clip(0, len(scale) - 1)
            if random.random() > rests:
                for place in places[random.random(voices) < (1 if voices == 1 else 0.7)]:
                    key = pick(random, DRUMS) if kind == "drums" else scale[place] + shift
                    synth.noteon(0, key, int(random.integers(55, 120)))
            frames = round(beat_s * RATE * pick(random, (1, 1, 1, 2, 2, 4)) * random.uniform(0.95, 1.05))
            pieces.append(np.frombuffer(synth.generate(round(frames * legato)), np.float32)[::2])
            if random.random() >= pedal:
                synth.notes_off(0)
            pieces.append(np.frombuffer(synth.generate(frames - round(frames * legato) + 1), np.float32)[::2])
        synth.sounds_off(0)
        synth.generate(RATE // 10)
        return np.concatenate(pieces)[:length]


def applause(random: Generator, length: int) -> Floats:
    claps = np.zeros(length, np.float32)
    for _ in range(round(log_uniform(random, 8, 150) * length / RATE)):
        part = claps[random.integers(length) :][:800]
        part += random.normal(0, log_uniform(random, 0.1, 1), len(part)) * np.exp(-np.arange(len(part)) / 120)
    claps = coloured(claps, random, 6)
    return claps / claps.std()


def _ringing(sound: Floats, random: Generator) -> Floats:
    """An instrument's body and open strings ring on for a moment, and that is no room."""
    time_s = np.arange(RATE // 2) / RATE
    body = random.standard_normal(len(time_s)) * 10 ** (-3 * time_s / random.uniform(0.1, 0.35))
    body *= random.uniform(0.2, 0.7) / np.linalg.norm(body)
    body[0] = 1
    return signal.oaconvolve(sound, body.astype(np.float32))[: len(sound)]


def _grouped(clips: list[Clip], by: str) -> list[list[Clip]]:
    groups = defaultdict(list)
    for clip in clips:
        groups[getattr(clip, by)].append(clip)
    return list(groups.values())


def _trimmed(clip: Clip) -> Floats:
    samples, rate = soundfile.read(clip.path, dtype="float32", always_2d=True)  # much the faster on short MP3s
    sound = soxr.resample(np.ascontiguousarray(samples[:, clip.channel or 0]), rate, RATE)
    loud = np.flatnonzero(np.abs(sound) >= 0.01 * np.abs(sound).max())
    return sound[max(loud[0] - RATE // 50, 0) : loud[-1] + RATE // 20] / np.abs(sound).max()


def _joined(clips: list[Clip], random: Generator, length: int, cache: Path, *, are_notes: bool) -> Floats:
    """Cuts of these clips one after another. Single notes overlap a little, as in legato."""
    sound, start = np.zeros(length, np.float32), 0
    longest = round(log_uniform(random, 0.25, 2.0) * RATE) if are_notes else length
    while start < length:
        clip = pick(random, clips)
        piece = kept(cache / f"{fingerprint(clip.name)}.npy", partial(_trimmed, clip))
        first = 0 if are_notes else random.integers(max(len(piece) - length, 0) + 1)
        piece = piece[first : first + round(longest * random.uniform(0.5, 1.5))]
        piece = piece * (log_uniform(random, 0.6, 1.6) / (piece.std() + 1e-4))
        fade = min(round(random.uniform(0.02, 0.1) * RATE), len(piece))
        piece[-fade:] *= np.linspace(1, 0, fade) ** 2
        piece[:100] *= np.linspace(0, 1, len(piece[:100]))
        sound[start : start + len(piece)] += piece[: length - start]
        pause_s = random.exponential(0.3) if not are_notes or random.random() < 0.2 else 0.0
        start += max(len(piece) - fade, 1) + round(pause_s * RATE)
    return sound
