"""The mask that follows linear prediction in the room's automatic method, and its judgement of wetness."""

from argparse import ArgumentParser
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn

from engine.room.band_features import BANDS, FEATURES, TRAITS
from training.export import Shape, export
from training.loop import REPORT_STEPS, Schedule, fit
from training.networks.room.batches import Example, draw_batch
from training.networks.room.loss import TERMS, mask_loss
from training.networks.room.model import MaskNetwork
from training.run import Run

STEPS, SCENES = 5400, 800
SUSTAINED_SHARE = 0.11
INPUTS: dict[str, Shape] = {"features": (1, FEATURES, ("frames", 64), BANDS), "traits": (1, TRAITS, 1, BANDS)}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--soundfont", type=Path, required=True, help="a General MIDI SoundFont, such as FluidR3_GM")
    parser.add_argument("--scenes", type=int, default=SCENES, help="each takes about 10 MB of the work folder")


def train(run: Run) -> None:
    examples = []
    for number, example in enumerate(map(Example, _written_examples(run))):
        examples += [example] * (1 + _is_sustained(number, run) + 2 * example.is_well_predicted)
    network = MaskNetwork().to(memory_format=torch.channels_last)
    terms = []

    def loss_at(step: int, random: Generator) -> Tensor:
        batch = draw_batch(examples, random)
        weights, odds = network(batch.features, batch.traits)
        total, parts = mask_loss(weights, odds, batch.cells, batch.is_wet, batch.loud)
        terms.append(parts)
        if len(terms) == REPORT_STEPS:
            print(*(f"{name} {mean:.2f}" for name, mean in zip(TERMS, torch.stack(terms).mean(0), strict=True)))
            terms.clear()
        return total

    def write(average: nn.Module, step: int = 0) -> None:
        export(average, run.output, INPUTS, ("weights", "odds"))

    schedule = Schedule(run.steps or STEPS, 2e-3, 60, 0.5, 0.05, largest_gradient=5.0, ema_decay=0.995, bfloat16=True)
    fit(network, loss_at, schedule, run.work / "checkpoint.pt", seed=run.seed, on_checkpoint=write)
    write(network)


def _is_sustained(number: int, run: Run) -> bool:
    return number >= (1 - SUSTAINED_SHARE) * run.options.scenes


def _written_examples(run: Run) -> list[Path]:
    from training.networks.room.scenes import Stage, write_example

    folders = [run.work / "examples" / f"{number:04}" for number in range(run.options.scenes)]
    if missing := [number for number, folder in enumerate(folders) if not (folder / "traits.npy").exists()]:
        stage = Stage(run.data, run.options.soundfont, run.work / "sounds")
        for number in missing:
            random = np.random.default_rng([run.seed, number])
            write_example(stage.scene(random, is_sustained=_is_sustained(number, run)), random, folders[number])
    return folders
