"""Random players in synthetic rooms, for fitting the room's network. No sound or room of the reverb corpus is used."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
import soxr
import tinysoundfont
from scipy import fft, signal

RATE = 4000  # the network works below 2 kHz
EARLY_S = 0.05
SYNTH_RATE, SYNTH_STEP = 16000, 160
STRUCK = (0, 0, 1, 4, 6, 11, 12, 24, 24, 25, 25, 26, 27, 32, 33, 45, 46, 105)  # General MIDI programs
HELD = (19, 21, 40, 41, 42, 42, 43, 48, 52, 53, 56, 57, 60, 64, 65, 66, 68, 70, 71, 73)
DRUMS = (36, 36, 38, 38, 42, 42, 42, 45, 46, 48, 51)
SCALE = np.array([0, 2, 4, 5, 7, 9, 11])


@dataclass(frozen=True)
class Scene:
    heard: np.ndarray
    early: np.ndarray  # what is left when the late reverb is gone
    is_dry: bool


class Stage:
    def __init__(self, corpus: Path, sound_font: Path) -> None:
        self._voices = sorted(corpus.glob("voice/karaoke/*.voice.flac")) + sorted(corpus.glob("voice/solo/voc*.flac"))
        # The reverb corpus holds the parts of "Ach Gott", so that piece is left out.
        self._parts = [
            path for path in sorted(corpus.glob("alignment/chamber-*/stems/*")) if "ach-gott" not in str(path)
        ]
        self._synth = tinysoundfont.Synth(samplerate=SYNTH_RATE)
        self._font = self._synth.sfload(str(sound_font))

    def scene(self, seed: int) -> Scene:
        random = np.random.default_rng(seed)
        length = round(RATE * (30 if random.random() < 0.06 else random.uniform(4, 11)))
        players, channels = random.choice([1, 1, 1, 2, 3, 4]), random.choice([1, 2])
        is_dry = random.random() < 0.3
        t60_s, late_db = np.exp(random.uniform(np.log(0.4), np.log(3.0))), random.uniform(-8, 4)
        late_db += 8 * np.log10(t60_s / 1.5)
        early, late = np.zeros((2, length, channels))
        key = int(random.integers(12))
        for _ in range(players):
            sound = self._player(random, length, key)[:, None] * 10 ** random.uniform(-0.2, 0.2)
            angle = random.uniform(0.15, 0.85) * np.pi / 2
            pan = np.sqrt(2) * np.array([np.cos(angle), np.sin(angle)]) if channels == 2 and players > 1 else 1
            first, rest = _response(random, channels, t60_s, late_db)
            early += pan * (sound if is_dry else signal.fftconvolve(sound, first, axes=0)[:length])
            late += 0 if is_dry else signal.fftconvolve(sound, rest, axes=0)[:length]
        if random.random() < 0.3:
            early += random.standard_normal(early.shape) * early.std() * 10 ** random.uniform(-3, -1.7)
        if random.random() < 0.06:  # a mono recording in a stereo file
            early[:], late[:] = early[:, :1], late[:, :1]
        level = (early + late).std()
        return Scene(((early + late) / level).astype(np.float32), (early / level).astype(np.float32), is_dry)

    def _player(self, random: np.random.Generator, length: int, key: int) -> np.ndarray:
        kind = random.choice(["voice", "part", "struck", "held", "drums"], p=[0.24, 0.24, 0.27, 0.17, 0.08])
        if kind in ("voice", "part"):
            paths = self._voices if kind == "voice" else self._parts
            sound, own_rate = soundfile.read(paths[random.integers(len(paths))], always_2d=True)
            own_rate *= 2 ** random.uniform(-0.4, 0.8)  # played at another speed, it is another performance
            sound = np.roll(sound[:, 0], random.integers(len(sound)))[: round(own_rate * length / RATE) + 9]
        else:
            sound, own_rate = self._improvise(random, str(kind), length / RATE, key), SYNTH_RATE
        sound = np.resize(soxr.resample(sound, own_rate, RATE), length)
        return sound / (sound.std() + 1e-9)

    def _improvise(self, random: np.random.Generator, kind: str, seconds: float, key: int) -> np.ndarray:
        synth, steps = self._synth, round(seconds * SYNTH_RATE / SYNTH_STEP) + 1
        synth.sounds_off()
        synth.generate(SYNTH_RATE // 4)
        program = 0 if kind == "drums" else int(random.choice(STRUCK if kind == "struck" else HELD))
        synth.program_select(0, self._font, 0, program, is_drums=kind == "drums")
        beat, events = random.uniform(10, 35), np.zeros((steps + 1000, 128), int)
        for _ in range(random.integers(1, 3 if kind == "held" else 4)):
            step, degree, legato = 0.0, random.integers(24, 42), random.uniform(0.7, 3 if kind == "struck" else 1.1)
            while step < steps:
                length, degree = beat * random.choice([1, 1, 2, 2, 3, 4]), degree + random.integers(-3, 4)
                degree = np.clip(degree, 19, 48)
                pitch = random.choice(DRUMS) if kind == "drums" else key + 12 * (degree // 7) + SCALE[degree % 7]
                if random.random() < 0.9:
                    events[int(step + legato * length), pitch] = -1
                    events[int(step), pitch] = random.integers(55, 120)
                step += length * random.uniform(0.97, 1.03)
        # No player holds a pitch as still as a sampler does.
        drift = signal.lfilter([0.25], [1, -0.97], random.standard_normal(steps)) * random.uniform(1, 8)
        vibrato = np.sin(2 * np.pi * random.uniform(0.045, 0.07) * np.arange(steps)) * max(random.uniform(-20, 35), 0)
        cents = random.uniform(-50, 50) + (drift + vibrato) * (kind == "held")
        pieces = []
        for step in range(steps):
            for pitch in np.flatnonzero(events[step]).tolist():
                synth.noteoff(0, pitch)
                if events[step, pitch] > 0:
                    synth.noteon(0, pitch, int(events[step, pitch]))
            synth.pitchbend(0, round(8192 * (1 + cents[step] / 200)))
            pieces.append(np.frombuffer(synth.generate(SYNTH_STEP), np.float32)[::2])
        return np.concatenate(pieces).astype(float)


def _response(
    random: np.random.Generator, channels: int, t60_s: float, late_db: float
) -> tuple[np.ndarray, np.ndarray]:
    """The early and the late part of a room: a direct sound, then noise whose decay and level vary with frequency."""
    length = fft.next_fast_len(round(1.2 * t60_s * RATE))
    time_s, hertz = np.arange(length)[:, None] / RATE, fft.rfftfreq(length, 1 / RATE)
    noise = fft.rfft(random.standard_normal((length, channels)), axis=0)
    alike = np.exp(-hertz / np.exp(random.uniform(3, 8)))  # near microphones hear the same bass
    noise[:, -1] = alike * noise[:, 0] + np.sqrt(1 - alike**2) * noise[:, -1] if channels == 2 else noise[:, 0]
    tail = np.zeros((length, channels))
    for corners, ratio in zip(np.eye(4), (1.1, 1.05, 0.9, 0.6) * np.exp(random.normal(0, 0.15, 4)), strict=True):
        band = np.interp(np.log(hertz + 1), np.log([150, 600, 2000, 7000]), corners) * 10 ** random.normal(0, 0.08)
        tail += fft.irfft(noise * band[:, None], length, axis=0) * 10 ** (-3 * time_s / (t60_s * ratio))
    is_late = time_s >= EARLY_S
    early, late = tail * ~is_late * (time_s > random.uniform(0.002, 0.02)), tail * is_late
    early *= np.sqrt(random.uniform(0.15, 0.85) / np.sum(early**2, axis=0))
    early[0] = np.sqrt(1 - np.sum(early**2, axis=0))
    return early, late * np.sqrt(10 ** (late_db / 10) / np.sum(late**2, axis=0))
