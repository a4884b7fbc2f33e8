"""The note editor's network, engine/voice/editing/mask_network.onnx, from new mixes of voices and backings.

It learns from pitches that the network itself has corrected, as an edit's are. So a fit from nothing begins with a
short round on the labels as they stand.
"""

from argparse import ArgumentParser
from functools import partial
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn import functional

from engine.dsp.network import Network
from engine.voice.editing import sidebands
from engine.voice.editing.features import CUE_COUNT
from training.catalogue import kept
from training.export import Shape, export, load_weights
from training.loop import Schedule, fit
from training.produced_mixes import ProducedMixes, add_stems_argument
from training.run import Run
from training.shares.lessons import FEWEST_HARMONICS, LessonMaker
from training.shares.loss import share_loss
from training.soap import Soap
from training.voice_pool import add_pool_arguments, pool_of

LOOKS = (1, 2, 4, 7, 1)  # how many steps each layer looks back and ahead; each also sees the harmonic on either side
WIDTH, LAST_WIDTH, GROUPS = 56, 64, 2 * sidebands.OUTERMOST + 1
SEEN_STEPS, BATCH = 36, 12
OVERSHOOT = 1.04  # lets a share reach exactly 1
MIXES, STEPS, LEARNING_RATE, FIRST_ROUND_SHARE = 1800, 14000, 0.004, 0.1
INPUTS: dict[str, Shape] = {"cues": [1, ("steps", 12), ("harmonics", 5), CUE_COUNT]}
OUTPUTS = ["taken", "whole"]


class ShareNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.first = nn.Linear(CUE_COUNT, WIDTH)
        self.context = nn.ModuleList(nn.Linear(5 * WIDTH, WIDTH) for _ in LOOKS)
        self.last = nn.Linear(WIDTH + CUE_COUNT, LAST_WIDTH)
        self.shares = nn.Linear(LAST_WIDTH, 2 * GROUPS)

    def forward(self, cues: Tensor) -> tuple[Tensor, ...]:
        state = self.first(cues).relu()
        for layer, look in zip(self.context, LOOKS, strict=True):
            in_time, in_pitch = functional.pad(state, (0, 0, 0, 0, look, look)), functional.pad(state, (0, 0, 1, 1))
            around = in_time[:, : -2 * look], in_time[:, 2 * look :], in_pitch[:, :, :-2], in_pitch[:, :, 2:]
            state = state + layer(torch.cat([state, *around], 3)).relu()
        return (OVERSHOOT * self.shares(self.last(torch.cat([state, cues], 3)).relu()).float().sigmoid()).chunk(2, 3)


def batch_of(lessons: list[np.ndarray], random: Generator) -> list[Tensor]:
    cuts: list[np.ndarray] = []
    while len(cuts) < BATCH:
        lesson = lessons[random.integers(len(lessons))]
        steps, count = lesson.shape
        step = random.integers(steps - SEEN_STEPS)
        lowest = random.integers(count - FEWEST_HARMONICS + 1) if random.random() < 0.6 else 0
        cut = lesson[step : step + SEEN_STEPS, lowest : lowest + FEWEST_HARMONICS]
        if np.mean(cut["weight"] > 0) > 0.45:
            cuts.append(cut)
    cells = np.stack(cuts)
    return [torch.from_numpy(cells[name].copy()).float() for name in ("cues", "sidebands", "weight")]


def loss_of(network: ShareNetwork, cues: Tensor, bands: Tensor, weights: Tensor) -> Tensor:
    taken, moved = network(cues)
    with torch.autocast("cpu", enabled=False):
        return share_loss(taken, moved, bands, weights)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--start", type=Path, help="an ONNX file of this network to go on from")
    parser.add_argument("--mixes", type=int, default=MIXES)
    add_stems_argument(parser)
    add_pool_arguments(parser)


def train(run: Run) -> None:
    pool, rooms = pool_of(run), [room for room in run.data.rooms() if room.label == "room"]
    songs = ProducedMixes(run.options.stems)
    network, tuner = ShareNetwork(), run.options.start
    lessons: list[np.ndarray] = []
    if tuner:
        load_weights(network, tuner)

    def loss_at(step: int, random: Generator) -> Tensor:
        return loss_of(network, *batch_of(lessons, random))

    first_round = [] if tuner else [(FIRST_ROUND_SHARE, "first", run.work / "first.onnx")]
    for share, name, output in [*first_round, (1 if tuner else 1 - FIRST_ROUND_SHARE, "second", run.output)]:
        tuning = Network(tuner) if tuner else None
        for _ in range(max(round(share * run.options.mixes), 1)):
            maker = LessonMaker(pool, rooms, songs, np.random.default_rng([run.seed, len(lessons), 1]))
            lessons.append(np.array(kept(run.work / f"{name}-{len(lessons)}.npy", partial(maker.lesson, tuning))))
        schedule = schedule_of(max(round(share * (run.steps or STEPS)), 1))
        fit(network, loss_at, schedule, run.work / f"{name}.pt", seed=run.seed)
        export(network, output, INPUTS, OUTPUTS)
        tuner = output


def schedule_of(steps: int) -> Schedule:
    optimiser = partial(Soap, steps_per_basis=40)
    return Schedule(steps, LEARNING_RATE, decay_share=0.8, ema_decay=0.99, bfloat16=True, optimiser=optimiser)
