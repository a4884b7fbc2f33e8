"""Produced songs for the voice's other networks, from the pairs of stems that the separator's training keeps."""

from argparse import ArgumentParser
from pathlib import Path

import numpy as np
import soxr
from numpy.random import Generator

from engine.arrays import Doubles, Floats
from training.separator import effects, stems
from training.voice_pool import HOP, RATE

FRAMES = effects.LENGTH * RATE // effects.RATE // HOP


class ProducedMixes:
    def __init__(self, folder: Path | None) -> None:
        self._shards = [np.load(path, mmap_mode="r") for path in sorted(folder.glob("pairs-*.npy"))] if folder else []

    def __bool__(self) -> bool:
        return bool(self._shards)

    def stems(self, random: Generator) -> tuple[Floats, Floats, Doubles]:
        """Return a voice with its effects, its own band or one in a near key, and the lead's pitch at every step.

        The two are equally loud, and are (samples, 2) of mid and side.
        """
        shard = self._shards[random.integers(len(self._shards))]
        pair = band = shard[random.choice(np.flatnonzero(shard["kind"] != stems.PLAYER))]
        if pair["kind"] == stems.STRANGERS:
            others = random.integers(len(shard), size=12)
            band = shard[others[(shard["chroma"][others, 1] @ pair["chroma"][0]).argmax()]]
        voice, backing = (
            soxr.resample(sound.T.astype(np.float32), effects.RATE, RATE) for sound in (pair["voice"], band["backing"])
        )
        labels, places = pair["pitch"].astype(float), np.arange(FRAMES) * len(pair["pitch"]) / FRAMES
        nearest = labels.take(np.rint(places).astype(int), mode="clip")
        between = np.interp(places, np.arange(len(labels)), labels)
        return voice, backing, np.where(np.abs(between - nearest) < 1, between, nearest)


def add_stems_argument(parser: ArgumentParser) -> None:
    parser.add_argument("--stems", type=Path, help="the folder in which the separator's training keeps its pairs")
