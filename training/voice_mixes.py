"""Endless songs for fitting the voice's networks, made by pairing the evaluation corpus's voices and backings anew.

Every singer, with the backings that came with them, falls in one of two folds, so that a fit can be judged on singers
that it never heard. Voices that have no pitch labels are model-labelled, by SwiftF0 on the voice alone.
"""

import argparse
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
import soxr
from scipy import fft, ndimage, signal

from engine.arrays import Doubles, Floats
from engine.dsp.pitch import to_hz, to_midi
from engine.voice.melody import STEP_S

RATE = 16000
STORED_RATE = 2 * RATE  # so that reading between samples along straight lines does little harm
HOP = round(RATE * STEP_S)
VOICE_SHARES = {"karaoke": 0.38, "solo": 0.16, "produced": 0.12, "classical": 0.07, "speech": 0.03, "made": 0.16}
BACKING_SHARES = {"karaoke": 0.53, "produced": 0.2, "songs": 0.08, "classical": 0.19}
WHOLE_SONG_SHARE = 1 - sum(VOICE_SHARES.values())


@dataclass(frozen=True)
class Clip:
    kind: str
    name: str
    fold: int
    samples: Floats
    midi_pitch: Doubles  # every STEP_S: 0 where nobody sings, NaN where that is not known


@dataclass(frozen=True)
class Mix:
    voice: Floats  # a whole song where that has no stems; then there is no backing
    backing: Floats | None
    midi_pitch: Doubles

    @property
    def samples(self) -> Floats:
        return self.voice if self.backing is None else self.voice + self.backing


def fitting_parser(description: str | None) -> argparse.ArgumentParser:
    """Return a parser with the arguments that every fit on these mixes takes."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("-o", dest="output", type=Path, required=True)
    parser.add_argument("--hold-out", type=int, choices=(0, 1), help="leave out this fold of singers and backings")
    return parser


def load_corpus(corpus: Path) -> tuple[list[Clip], list[Clip]]:
    """Return the voices, among them whole songs, and the backings."""
    voices = {
        "karaoke": ["voice/karaoke/*.voice.flac"],
        "songs": ["voice/songs/*.mix.flac"],
        "solo": ["voice/solo/*.voice.flac"],
        "produced": ["voice/produced/*.voice.flac"],
        "classical": ["reverb/dry/music-soprano.flac", "alignment/voice-schubert-tears/stems/1-Voice.flac"],
        "speech": ["reverb/dry/speech-*.flac"],
    }
    backings = {
        "karaoke": ["voice/karaoke/*.backing.flac"],
        "produced": ["voice/produced/*.backing.flac"],
        "songs": ["reverb/recorded/jazz-combo.flac", "reverb/dry/music-guitar.flac", "reverb/dry/music-drums.flac"],
        "classical": [f"alignment/{kind}-*/audio.*" for kind in ("chamber", "orchestra", "piano", "violin")],
    }
    return _load(corpus, voices, sung=True), _load(corpus, backings, sung=False)


def _load(corpus: Path, patterns: dict[str, list[str]], *, sung: bool) -> list[Clip]:
    clips = []
    for kind, globs in patterns.items():
        singers: list[str] = []
        for path in (path for pattern in globs for path in sorted(corpus.glob(pattern))):
            name = path.parent.name if path.stem == "audio" else path.name.split(".")[0]
            singer = re.sub(r"(_\d+_\d+|-\d)$", "", name)
            singers += [] if singer in singers else [singer]
            channels, rate = soundfile.read(path, dtype="float32", always_2d=True)
            samples = soxr.resample(channels.mean(axis=1), rate, STORED_RATE)
            samples /= samples.std()
            labels = _labels(path.with_name(f"{name}.f0.csv"), samples, kind) if sung else np.zeros(0)
            clips.append(Clip(kind, name, singers.index(singer) % 2, samples, labels))
    return clips


def _labels(table: Path, samples: Floats, kind: str) -> Doubles:
    time_s = np.arange(len(samples) // (2 * HOP) + 1) * STEP_S
    if table.exists():
        row_s, f0_hz = np.loadtxt(table, delimiter=",", skiprows=1).T
        sung = np.interp(time_s, row_s, f0_hz > 0) > 0.5
        return sung * np.interp(time_s, row_s[f0_hz > 0], to_midi(f0_hz[f0_hz > 0]))
    from swift_f0 import SwiftF0

    heard = SwiftF0(threads=1).detect(0.1 * samples, STORED_RATE, 60, 1400)
    midi_pitch, sureness, level_db = (
        np.interp(time_s, heard.timestamps, row)
        for row in (to_midi(heard.pitch_hz), heard.confidence, heard.loudness_db)
    )
    is_faint = level_db < -45
    is_rest = (is_faint & (sureness < 0.5)) | ((sureness < 0.35) & (kind != "produced"))  # there it may be a choir
    return np.where(is_rest, 0, np.where((sureness > 0.55) & ~is_faint, midi_pitch, np.nan))


class Mixer:
    def __init__(self, voices: list[Clip], backings: list[Clip], seed: int) -> None:
        self._voices, self._backings, self._random = voices, backings, np.random.default_rng(seed)

    def mix(self, frames: int) -> Mix:
        random = self._random
        kind = self._pick(VOICE_SHARES | {"songs": WHOLE_SONG_SHARE})
        voice, midi_pitch = self._made_voice(frames) if kind == "made" else self._voice(kind, frames)
        if kind == "songs":
            return Mix(self._coloured(voice), None, midi_pitch)
        voice = self._coloured(self._in_room(voice) if random.random() < 0.3 else voice)
        hiss = self._coloured(random.standard_normal(len(voice), np.float32)) * 10 ** random.uniform(-4, -1.3)
        chance = random.random()
        if chance < (0.3 if kind == "made" else 0.1):
            return Mix(voice, hiss, midi_pitch)
        backing = self._backing(frames) + hiss
        if random.random() < 0.25:
            backing += self._backing(frames) * random.uniform(0.3, 1)
        if chance > 0.85:
            return Mix(0 * voice, backing, np.zeros(frames))
        lead_db = random.uniform(2, 14) if kind == "made" else random.normal(-1, 4)
        return Mix(voice, backing * np.float32(10 ** (-lead_db / 20)), midi_pitch)

    def _pick(self, shares: dict[str, float]) -> str:
        return str(self._random.choice(list(shares), p=list(shares.values())))

    def _clip(self, clips: list[Clip], kind: str) -> Clip:
        chosen = [clip for clip in clips if clip.kind == kind]
        weights = np.sqrt([len(clip.samples) for clip in chosen])
        return chosen[self._random.choice(len(chosen), p=weights / weights.sum())]

    def _voice(self, kind: str, frames: int) -> tuple[Floats, Doubles]:
        """Played faster or slower; at times with a vibrato added, or with its pitch corrected."""
        random, clip = self._random, self._clip(self._voices, kind)
        count = len(clip.midi_pitch)
        shift = np.full(count, np.clip(random.normal(0.5, 3), -7, 10))
        chance = 1 if kind == "songs" else random.random()
        if chance < 0.12:
            shift += random.uniform(0.2, 1) * np.sin(np.arange(count) * 2 * np.pi * random.uniform(5, 7) * STEP_S)
        elif chance < 0.26:
            known = np.nan_to_num(clip.midi_pitch)
            shift += ndimage.uniform_filter1d((np.rint(ndimage.median_filter(known, 15)) - known).clip(-0.7, 0.7), 3)
        samples, source_frames = self._played(clip.samples, shift, frames)
        nearest = np.rint(source_frames).astype(int) % count
        return samples, np.where(clip.midi_pitch[nearest] == 0, 0, (clip.midi_pitch + shift)[nearest])

    def _backing(self, frames: int) -> Floats:
        clip = self._clip(self._backings, self._pick(BACKING_SHARES))
        shift = np.full(len(clip.samples) // (2 * HOP) + 1, self._random.uniform(-5, 5))
        return self._coloured(self._played(clip.samples, shift, frames)[0])

    def _played(self, samples: Floats, shift: Doubles, frames: int) -> tuple[Floats, Doubles]:
        """Return a stretch whose speed follows `shift`, in semitones, and which of the source's frames it passes."""
        heard_at = np.cumsum(2 ** (-np.tile(shift, 3) / 12))
        start = heard_at[0] + self._random.uniform(0, max(heard_at[len(shift) - 1] - frames, 50))
        source_frames = np.interp(start + np.arange(frames + 1), heard_at, np.arange(len(heard_at)))
        place = np.interp(np.arange(frames * HOP) / HOP, np.arange(frames + 1), source_frames * 2 * HOP)
        before = place.astype(int)
        left, right = samples.take(before, mode="wrap"), samples.take(before + 1, mode="wrap")
        return left + (place - before).astype(np.float32) * (right - left), source_frames[:-1]

    def _made_voice(self, frames: int) -> tuple[Floats, Doubles]:
        """A synthetic tune, to reach the ranges and the steadiness that the corpus's singers do not."""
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
