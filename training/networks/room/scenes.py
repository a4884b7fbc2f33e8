"""Recordings whose dry sound is known, and what the product's filters make of them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soxr
from numpy.random import Generator
from scipy import signal

from engine.arrays import Floats
from engine.audio.audio import Audio
from engine.files import make_folder, replacing
from engine.progress import silent
from engine.room.auto import fit_filters
from engine.room.band_features import EDGES, WIDTHS, cell_features
from engine.room.decay import measure_decay
from engine.room.estimates import estimate
from engine.room.excerpts import choose_excerpts
from engine.room.stft_grid import HOP_S, OFFSET_BINS, StftGrid, channels_of
from training.catalogue import Catalogue
from training.networks.room.batches import FEATURE_STEP
from training.networks.room.players import RATE, Players, applause, coloured, log_uniform, pick
from training.networks.room.responses import EARLY, Space, rooms_by_kind

DRY_SHARE, SPLICED_SHARE, LONG_SHARE = 0.13, 0.1, 0.12
KEPT_FRAMES = 700


@dataclass(frozen=True)
class Scene:
    heard: Floats
    wanted: Floats  # the direct sound, the early reflections and any noise, which is left to the noise stage
    is_wet: Floats  # for each sample
    rate: int


class Stage:
    def __init__(self, data: Catalogue, soundfont: Path, cache: Path) -> None:
        self._players, self._rooms = Players(data, soundfont, cache), rooms_by_kind(data)

    def scene(self, random: Generator, *, is_sustained: bool) -> Scene:
        """Sustained playing, most of all in mono, is the hardest to tell from its own reverb."""
        seconds = random.uniform(18, 32) if random.random() < LONG_SHARE else random.uniform(5, 11)
        length, channels, lot = (
            round(seconds * RATE),
            pick(random, (1, 1, 1, 2) if is_sustained else (1, 2)),
            random.random(),
        )
        wanted, late = self._passage(random, length, channels, is_dry=lot < DRY_SHARE, is_sustained=is_sustained)
        is_wet = np.full(length, lot >= DRY_SHARE, np.float32)
        if lot > 1 - SPLICED_SHARE:  # an announcement before or after the concert
            count = round(random.uniform(2.5, min(seconds / 2, 6)) * RATE)
            dry = self._passage(random, count, channels, is_dry=True, is_sustained=False)[0] * log_uniform(
                random, 0.4, 2
            )
            parts = [(dry, 0 * dry, np.zeros(count, np.float32)), (wanted[:-count], late[:-count], is_wet[:-count])]
            wanted, late, is_wet = map(np.concatenate, zip(*parts[:: pick(random, (1, 1, -1))], strict=True))
        if random.random() < 0.4:
            wanted = wanted + _noise(random, wanted.shape) * (wanted + late).std() * 10 ** random.uniform(-3.2, -0.9)
        heard, rate = wanted + late, pick(random, (RATE,) * 20 + (4000, 8000, 16000, 16000, 32000))
        if random.random() < 0.04:
            heard = heard.clip(*np.quantile(heard, (0.001, 0.999)))
            wanted = wanted if is_wet.any() else heard
        if rate != RATE:
            heard, wanted = (soxr.resample(sound, RATE, rate) for sound in (heard, wanted))
        return Scene(heard, wanted, is_wet, rate)

    def _passage(
        self, random: Generator, length: int, channels: int, *, is_dry: bool, is_sustained: bool
    ) -> tuple[Floats, Floats]:
        """Return the early and the late sound of some players in one space."""
        early, late = np.zeros((2, length, channels), np.float32)
        count = pick(random, (1, 1, 1, 1, 2, 3, 4) if channels == 1 else (1, 1, 1, 2, 3, 3, 4))
        space = None if is_dry else Space(self._rooms, random)
        stop = length - round(random.uniform(0.3, 1.5) * RATE) if random.random() < 0.5 else length
        for number in range(count):
            if random.random() < 0.015:
                sound = applause(random, stop)
            else:
                sound = self._players.play(random, stop, may_talk=count < 3, is_sustained=is_sustained)
            sound = np.pad(sound * np.linspace(stop / 1500, 0, stop, dtype=np.float32).clip(max=1), (0, length - stop))
            angle = np.pi / 4 + random.uniform(-0.6, 0.6) * (count > 1 or random.random() < 0.3)
            level = log_uniform(random, 0.6, 1.4)
            gains = (level * np.sqrt(2) * np.array([np.cos(angle), np.sin(angle)]))[:channels].astype(np.float32)
            if space is None or (number and random.random() < 0.06):  # one may be close to a microphone
                early += sound[:, None] * gains
                continue
            response = space.response()[:, :channels]
            early += gains * signal.oaconvolve(sound[:, None], response[:EARLY], axes=0)[:length]
            late[EARLY:] += level * signal.fftconvolve(sound[:, None], response[EARLY:], axes=0)[: length - EARLY]
        return early, late


def _noise(random: Generator, shape: tuple[int, ...]) -> Floats:
    white = random.standard_normal(shape, np.float32)
    noise = coloured(signal.lfilter([1], [1, -random.uniform(0.5, 0.99)], white, axis=0).astype(np.float32), random, 5)
    if random.random() < 0.25:
        phase = 2 * np.pi * pick(random, (50, 60)) * np.arange(shape[0])[:, None] / RATE
        noise += noise.std() * sum(random.random() * np.sin(k * phase) / k for k in range(1, 8))
    return noise / noise.std()


def write_example(scene: Scene, random: Generator, folder: Path) -> None:
    """Keep the network's inputs, and the spectra that its loss needs in one channel and one bin of each band."""
    audio, grid, group = Audio.of(scene.heard, scene.rate), StftGrid(scene.rate), slice(0, 2)
    excerpts = choose_excerpts(audio, None)
    assert excerpts is not None
    model = fit_filters(excerpts, group, measure_decay(excerpts.hear(grid, group)), silent)
    heard, wanted = (
        channels_of(Audio.of(sound, scene.rate), group, excerpts.level, excerpts.offsets)
        for sound in (scene.heard, scene.wanted)
    )
    frames = audio.frames // grid.stft.hop
    is_wet = scene.is_wet[:: round(HOP_S * RATE)][:frames]
    first = 0 if frames <= KEPT_FRAMES or not is_wet[0] else frames - KEPT_FRAMES
    last = min(first + KEPT_FRAMES, frames)
    estimates = estimate(heard, model, first, last)
    corrections, target = estimates.corrections, grid.spectra(wanted, first, last)
    target[..., :OFFSET_BINS] = 0
    bins, channel = EDGES[:-1] + random.integers(WIDTHS), random.integers(audio.channels)
    cells = np.zeros((last - first, 2 + len(corrections), 2, len(bins)), np.float16)
    for place, spectra in enumerate([target, estimates.residual, *corrections]):
        chosen = spectra[:, channel, bins[bins < spectra.shape[2]]]
        cells[:, place, :, : chosen.shape[1]] = np.stack([chosen.real, chosen.imag], axis=1)
    features = np.rint(cell_features(estimates, model.profile) / FEATURE_STEP).astype(np.int8)
    make_folder(folder)
    arrays = {
        "features": features.transpose(1, 2, 0),
        "cells": cells,
        "wet": is_wet[first:last],
        "traits": model.profile,
    }
    for name, values in arrays.items():  # the traits come last, and mark the example as whole
        with replacing(folder / f"{name}.npy") as partial, partial.open("wb") as file:
            np.save(file, np.ascontiguousarray(values))
