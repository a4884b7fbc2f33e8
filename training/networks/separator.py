"""The built-in separator, engine/voice/separation/mask_network.onnx, from new mixes. It needs FluidSynth."""

import shutil
import sys
from argparse import ArgumentParser
from functools import cache, partial
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

from engine.errors import FileError, SeccoError
from engine.voice.separation.bands import BANDS
from engine.voice.separation.features import FEATURE_COUNT, PITCH_MIDI
from training.catalogue import kept
from training.export import Shape, export, load_weights
from training.loop import Schedule, fit
from training.run import Run
from training.separator.material import Material
from training.separator.midi_bands import Track, read_tracks, render_excerpts
from training.separator.model import SeparatorNetwork
from training.separator.scenes import Mixer, separation_loss
from training.separator.stems import make_pairs
from training.soap import Soap

STEPS, LEARNING_RATE = 10000, 3e-3
EXCERPTS_PER_FONT, PAIRS, PAIRS_PER_SHARD = 350, 4800, 200
BATCHES = ((6, 72), (4, 144), (8, 72), (3, 200))  # scenes and frames, in turn
INPUTS: dict[str, Shape] = {
    "features": (1, FEATURE_COUNT, ("frames", 20), BANDS),
    "drawn": (1, ("frames", 20), len(PITCH_MIDI)),
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--midi", type=Path, required=True, help="a folder of MIDI songs for bands to play")
    parser.add_argument("--fonts", type=Path, nargs="+", required=True, help="General MIDI sound fonts")
    parser.add_argument("--pairs", type=int, default=PAIRS, help="of stems; each takes 1.5 MB in WORK")
    parser.add_argument("--start", type=Path, help="an ONNX file whose weights to go on from")


def train(run: Run) -> None:
    network, mixer = SeparatorNetwork(), Mixer(_shards(run))
    if run.options.start:
        load_weights(network, run.options.start)
    network.to(memory_format=torch.channels_last)

    def loss_at(step: int, random: Generator) -> Tensor:
        features, drawn, pitch, moments = mixer.batch(*BATCHES[step % len(BATCHES)], random)
        return separation_loss(*network.gains_and_pitch(features, drawn), pitch, moments)

    schedule = Schedule(
        run.steps or STEPS,
        LEARNING_RATE,
        warm_up_steps=40,
        weight_decay=0.01,
        largest_gradient=15,
        ema_decay=0.99,
        bfloat16=True,
        optimiser=partial(Soap, steps_per_basis=40),
    )
    fit(network, loss_at, schedule, run.work / "checkpoint.pt", seed=run.seed)
    export(network, run.output, INPUTS, ["gains"])


def _shards(run: Run) -> list[np.ndarray]:
    songs = cache(partial(_read_songs, run.options.midi))

    def played(number: int, font: Path) -> np.ndarray:
        if not shutil.which("fluidsynth"):
            raise SeccoError("The separator's bands are played by FluidSynth, which is not installed.")
        if not font.is_file():
            raise FileError(font, "there is no such sound font")
        count = min(EXCERPTS_PER_FONT, run.options.pairs)
        return render_excerpts(songs(), font, count, np.random.default_rng([run.seed, number]))

    @cache
    def material() -> Material:
        fonts = enumerate(run.options.fonts)
        bands = [kept(run.work / f"midi-{number}.npy", partial(played, number, font)) for number, font in fonts]
        return Material(run.data, run.work / "decoded", bands, np.random.default_rng(run.seed))

    def shard(number: int) -> np.ndarray:
        count = min(PAIRS_PER_SHARD, run.options.pairs - number * PAIRS_PER_SHARD)
        return make_pairs(material(), count, np.random.default_rng([run.seed, 1, number]))

    numbers = range(-(-run.options.pairs // PAIRS_PER_SHARD))
    return [kept(run.work / f"pairs-{number}.npy", partial(shard, number)) for number in numbers]


def _read_songs(folder: Path) -> list[list[Track]]:
    songs = []
    for path in sorted(folder.glob("*.mid")):
        try:
            songs.append(read_tracks(path))
        except Exception as error:  # mido raises many kinds
            print(f"{path}: {error}; going on without", file=sys.stderr)
    if not any(songs):
        raise FileError(folder, "holds no MIDI songs")
    return [song for song in songs if song]
