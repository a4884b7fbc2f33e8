"""A step's scenes, mixed from the stems at new balances and colours, and the loss on them."""

from collections.abc import Sequence
from typing import NamedTuple

import numba
import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

from engine.arrays import Complexes, Floats
from engine.voice.separation.bands import BINS, STARTS, WIDTHS, WINDOW_S, transform_at
from engine.voice.separation.features import find_features, pitch_plane
from training.separator.effects import RATE
from training.separator.stems import KARAOKE, PLAYER, SONG
from training.separator.yin import FRAMES

STFT, HERTZ = transform_at(RATE), np.arange(BINS) / WINDOW_S
OCTAVES = np.log2(HERTZ / 60 + 0.5)
BAND_OF_BIN = np.repeat(np.arange(len(WIDTHS)), WIDTHS)
TREBLE = int(np.searchsorted(STARTS, 4000 * WINDOW_S))
ALONE_SHARE, NO_VOICE_SHARE, DRAWN_SHARE, MONO_SHARE = 0.07, 0.06, 0.06, 0.1
DULL_SHARE = 0.35  # have a dull voice under bright cymbals, so that treble alone does not pass for a consonant
PLAYER_SHARE = 0.03  # over their share of the pairs
QUIET_WEIGHT, TREBLE_WEIGHT, PITCH_WEIGHT = 0.35, 0.2, 0.8


class Scene(NamedTuple):
    features: Floats
    drawn: Floats
    pitch: Floats  # the target of the pitch stage, all 0 where it is unknown
    moments: Floats  # of each band: all that the error of any gains depends on


class Mixer:
    def __init__(self, shards: Sequence[np.ndarray]) -> None:
        self._pairs = [pair for shard in shards for pair in shard]
        self._kinds = np.concatenate([shard["kind"] for shard in shards])
        self._chromas = np.concatenate([shard["chroma"] for shard in shards])

    def batch(self, count: int, frames: int, random: Generator) -> list[Tensor]:
        scenes = [self.scene(frames, random) for _ in range(count)]
        return [torch.from_numpy(np.stack(arrays)) for arrays in zip(*scenes, strict=True)]

    def scene(self, frames: int, random: Generator) -> Scene:
        voice, backing, pitch, is_drawn = self.stems(frames, random)
        mix = voice + backing
        target = pitch_plane(np.nan_to_num(pitch))
        target = np.column_stack([target / (target.sum(axis=1, keepdims=True) + 1e-9), pitch == 0])
        drawn = np.nan_to_num(pitch + random.normal(0, 0.15) + random.normal(0, 0.1, frames)) * (pitch > 0) * is_drawn
        return Scene(find_features(mix), pitch_plane(drawn.astype(np.float32)), target, find_moments(mix, voice))

    def stems(self, frames: int, random: Generator) -> tuple[Complexes, Complexes, Floats, np.ndarray]:
        """Return the spectra of a voice and of a backing, the pitch, and the frames in which it is given as drawn."""
        number, first = int(random.integers(len(self._pairs))), _first_frame(frames, random)
        if random.random() < PLAYER_SHARE and len(players := np.flatnonzero(self._kinds == PLAYER)):
            number = random.choice(players)
        pair, kind, chance = self._pairs[number], self._kinds[number], random.random()
        if kind in (KARAOKE, SONG) and random.random() < 0.55:
            backing = _spectra(pair["backing"], first, frames)
        else:
            other = self._pairs[self._in_key(number, random)]
            backing = _spectra(other["backing"], _first_frame(frames, random), frames)
        voice, pitch = _spectra(pair["voice"], first, frames), pair["pitch"][first : first + frames]
        is_narrow = kind == KARAOKE
        voice *= _colour(random, 2 if is_narrow else 3)
        backing *= _colour(random, 3) * np.float32(10 ** (random.normal(*((0.5, 2.5) if is_narrow else (3, 3.5))) / 20))
        backing[:, 1] *= np.float32(random.choice([-1, 1]) * 10 ** random.normal(0, 0.2))
        voice[:, 1] *= np.float32(random.choice([-1, 1]) * 10 ** random.normal(0, 0.1))
        if not is_narrow and random.random() < DULL_SHARE:
            voice *= _shelf(random.uniform(2000, 5000), -random.uniform(4, 22))
            backing *= _shelf(random.uniform(2500, 6000), random.uniform(0, 10))
        if random.random() < 0.12:
            voice[:, 1] += voice[:, 0] * np.float32(np.clip(random.normal(0, 0.5), -1, 1))

        is_drawn = np.zeros(frames, bool)
        if kind == PLAYER:  # it is the voice only if the user says so
            is_drawn[:] = chance < 0.7
        elif chance > 1 - DRAWN_SHARE:
            is_drawn[slice(*sorted(random.integers(-frames // 2, 3 * frames // 2, 2).clip(0)))] = True
        if kind == PLAYER and not is_drawn.any():
            voice, backing, pitch = 0 * voice, backing + voice, 0 * np.nan_to_num(pitch)
        elif chance < NO_VOICE_SHARE and kind != PLAYER:
            voice, pitch = 0 * voice, 0 * np.nan_to_num(pitch)
        elif chance < NO_VOICE_SHARE + ALONE_SHARE and kind != PLAYER:
            backing *= np.float32(random.choice([0, 0, 0.1]))

        top_hz = 7800 if is_narrow else random.choice([16000, random.uniform(4000, 16000)], p=[0.85, 0.15])
        medium = np.array([[1], [not is_narrow and random.random() > MONO_SHARE]]) / (1 + (HERTZ / top_hz) ** 60)
        return voice * medium.astype(np.float32), backing * medium.astype(np.float32), pitch, is_drawn

    def _in_key(self, number: int, random: Generator) -> int:
        """Return a backing that shares notes with this voice, for harmonics that coincide are the hard part."""
        is_narrow = self._kinds[number] == KARAOKE and random.random() < 0.75
        others = random.choice(np.flatnonzero((self._kinds == KARAOKE) == is_narrow), 5)
        return int(others[(self._chromas[others, 1] @ self._chromas[number, 0]).argmax()])


def _first_frame(frames: int, random: Generator) -> int:
    return int(random.integers(2, FRAMES - frames - 1))


def _spectra(sound: np.ndarray, first: int, frames: int) -> Complexes:
    def read(start: int, stop: int) -> Floats:
        return torch.tensor(sound[:, start:stop]).float().numpy().T  # torch widens float16 much the faster

    return STFT.analyse(read, first, first + frames)[:, :, :BINS]


def _colour(random: Generator, spread_db: float) -> Floats:
    curve_db = np.interp(OCTAVES, np.arange(9), random.normal(0, spread_db, 9))
    return (10 ** ((curve_db - curve_db[15:80].mean()) / 20)).astype(np.float32)


def _shelf(corner_hz: float, gain_db: float) -> Floats:
    return (10 ** (gain_db / 20 * HERTZ**4 / (HERTZ**4 + corner_hz**4))).astype(np.float32)


@numba.njit(fastmath=True)
def find_moments(mix: Complexes, voice: Complexes) -> Floats:
    moments = np.zeros((7, len(mix), len(STARTS)), np.float32)
    for frame in range(len(mix)):
        for index, band in enumerate(BAND_OF_BIN):
            mid, side = mix[frame, 0, index], mix[frame, 1, index]
            own_mid, own_side = voice[frame, 0, index], voice[frame, 1, index]
            moments[0, frame, band] += _dot(mid, mid)
            moments[1, frame, band] += _dot(side, side)
            moments[2, frame, band] += _dot(mid, side)
            moments[3, frame, band] += _dot(own_mid, mid)
            moments[4, frame, band] += _dot(own_side, side)
            moments[5, frame, band] += _dot(own_mid, side) + _dot(own_side, mid)
            moments[6, frame, band] += _dot(own_mid, own_mid) + _dot(own_side, own_side)
    return moments / np.float32(2 * moments[:2].mean() + 1e-12)


@numba.njit(fastmath=True)
def _dot(one: complex, other: complex) -> float:
    return one.real * other.real + one.imag * other.imag


def separation_loss(gains: Tensor, logits: Tensor, pitch: Tensor, moments: Tensor) -> Tensor:
    """The stem's error in decibels: as it is, with quiet cells raised, and above 4 kHz. Then the pitch stage's."""
    of_mid, of_side, across = gains.unbind(1)
    mid, side, shared, own_mid, own_side, own_across, voice = moments.unbind(1)
    error = voice + (of_mid**2 + across**2) * mid + (of_side**2 + across**2) * side
    error = error + 2 * (across * ((of_mid + of_side) * shared - own_across) - of_mid * own_mid - of_side * own_side)
    error, power = error.clamp(min=0), mid + side
    raised = (power + 1e-3).rsqrt()

    def in_db(wrong: Tensor, whole: Tensor, floor: float) -> Tensor:
        return 10 * torch.log10(wrong.mean((1, 2)) / (whole.mean((1, 2)) + 1e-5) + floor).mean()

    return (
        in_db(error, power, 2e-3)
        + QUIET_WEIGHT * in_db(error * raised, power * raised, 4e-3)
        + TREBLE_WEIGHT * in_db(error[..., TREBLE:], power[..., TREBLE:], 1e-2)
        - PITCH_WEIGHT * (pitch * logits.log_softmax(-1)).sum(-1).mean()
    )
