"""The aligner's onset network, engine/alignment/onset_network.onnx, from made-up performances. It needs FluidSynth."""

from argparse import ArgumentParser
from functools import partial
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn

from engine.alignment.features import FRAME_S, RATE, Features
from engine.alignment.onset_features import CUES, TRAITS, OnsetFeatures
from engine.alignment.onset_network import CONTEXT, DILATIONS
from engine.alignment.onsets import chord_starts, score_points
from engine.alignment.templates import Templates
from engine.arrays import spans
from engine.audio.audio import Audio
from engine.errors import FileError
from engine.memo import Memo
from engine.score.reader import read_score
from engine.score.score import Score
from training.catalogue import kept
from training.export import Shape, export
from training.loop import Schedule, fit
from training.performances import Performance, perform
from training.run import Run

PERFORMANCES, HELD_OUT_EVERY = 480, 11  # every eleventh score is held out
WIDTH, BATCH, EPOCHS, LEARNING_RATE, WEIGHT_DECAY = 24, 64, 10, 8e-3, 0.1
REACH = 33  # an onset is told from the frames this far on each side of it
LABEL_BLUR = 0.6  # in frames
SCORE_ENDINGS = (".mid", ".midi", ".xml", ".musicxml", ".mxl")
INPUTS: dict[str, Shape] = {"cues": [("onsets", 2), ("frames", 40), CUES], "traits": [("onsets", 2), TRAITS]}
OUTPUTS = ["log_odds"]
# The cues round an onset's nearest frame, its traits, and its offset from that frame.
EXAMPLE = np.dtype([("cues", "f2", (2 * (REACH + CONTEXT) + 1, CUES)), ("traits", "f4", TRAITS), ("offset", "f4")])


class OnsetNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.register_buffer("mean", torch.zeros(CUES))
        self.register_buffer("deviation", torch.ones(CUES))
        self.cues, self.traits = nn.Linear(CUES, WIDTH), nn.Linear(TRAITS, WIDTH, bias=False)
        self.layers = nn.ModuleList(nn.Linear(3 * WIDTH, WIDTH) for _ in DILATIONS)
        self.last = nn.Linear(WIDTH, 1, bias=False)

    def forward(self, cues: Tensor, traits: Tensor) -> Tensor:
        state = self.cues((cues - self.mean) / self.deviation) + self.traits(traits)[:, None]
        for gap, layer in zip(DILATIONS, self.layers, strict=True):
            active = state.relu()
            state = state[:, gap:-gap] + layer(
                torch.cat([active[:, : -2 * gap], active[:, gap:-gap], active[:, 2 * gap :]], 2)
            )
        return self.last(state.relu())[..., 0]


def examples_of(performance: Performance) -> np.ndarray:
    notes = performance.score.notes
    points_s = score_points(notes, chord_starts(notes.start_s))
    heard = performance.onsets_s[np.searchsorted(np.unique(notes.start_s), points_s[:-1])] / FRAME_S
    nearest = heard.round().astype(np.int64)
    features = Features.of(Audio.of(performance.samples[:, None], RATE), Memo())
    cues = OnsetFeatures(features.read(0, features.frames), Templates(notes, performance.score.parts), points_s)
    windows = nearest[:, None] + np.arange(-REACH - CONTEXT, REACH + CONTEXT + 1)
    examples = np.empty(len(windows), EXAMPLE)
    for span in spans(len(windows), 8):
        examples["cues"][slice(*span)] = cues.at(slice(*span), windows[slice(*span)])
    examples["traits"], examples["offset"] = cues.traits, heard - nearest
    return examples


def loss_of(network: OnsetNetwork, examples: np.ndarray) -> Tensor:
    cues, traits, offsets = (torch.from_numpy(examples[name].astype("f4")) for name in ("cues", "traits", "offset"))
    wanted = (-0.5 * ((torch.arange(-REACH, REACH + 1) - offsets[:, None]) / LABEL_BLUR) ** 2).softmax(1)
    return nn.functional.cross_entropy(network(cues, traits), wanted)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--scores", type=Path, help="a folder of MIDI or MusicXML files (default: DATA/scores)")
    parser.add_argument("--soundfonts", type=Path, help="a folder of General MIDI fonts (default: DATA/soundfonts)")
    parser.add_argument("--performances", type=int, default=PERFORMANCES)


def train(run: Run) -> None:
    scores = [read_score(path) for path in _files(run.options.scores or run.data.folder / "scores", SCORE_ENDINGS)]
    soundfonts = _files(run.options.soundfonts or run.data.folder / "soundfonts", (".sf2", ".sf3"))

    def performed(score: Score, number: int) -> np.ndarray:
        random = np.random.default_rng([run.seed, number])
        return examples_of(perform(score, soundfonts[random.integers(len(soundfonts))], random))

    training: list[np.ndarray] = []
    held_out: list[np.ndarray] = []
    for number in range(run.options.performances):
        which = number % len(scores)
        found = kept(run.work / f"performance-{number}.npy", partial(performed, scores[which], number))
        (training if (which + 1) % HELD_OUT_EVERY else held_out).append(np.array(found))
    examples, network = np.concatenate(training), OnsetNetwork()
    some = torch.from_numpy(examples["cues"][::20].astype("f4"))
    network.mean, network.deviation = some.mean((0, 1)), some.std((0, 1)).clamp(min=1e-6)

    def loss_at(step: int, random: Generator) -> Tensor:
        return loss_of(network, examples[random.integers(len(examples), size=BATCH)])

    def report(average: OnsetNetwork, done: int) -> None:
        if held_out:
            print(f"step {done}: held-out loss {loss_of(average, np.concatenate(held_out)):.3f}", flush=True)

    steps = run.steps or max(EPOCHS * len(examples) // BATCH, 1)
    schedule = Schedule(
        steps, LEARNING_RATE, steps // 10 + 1, decay_share=0.9, weight_decay=WEIGHT_DECAY, optimiser=torch.optim.AdamW
    )
    fit(network, loss_at, schedule, run.work / "checkpoint.pt", seed=run.seed, on_checkpoint=report)
    export(network, run.output, INPUTS, OUTPUTS)


def _files(folder: Path, endings: tuple[str, ...]) -> list[Path]:
    if not (found := sorted(path for path in folder.glob("*") if path.suffix.lower() in endings)):
        raise FileError(folder, f"holds no {' or '.join(endings)} files")
    return found
