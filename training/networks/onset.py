"""Fit the network of engine/alignment/network.py. It needs torch, mido and FluidSynth, which the product does not.

python -m tools.fit_onset_network SCORES --soundfonts A.sf2 B.sf2 C.sf2 -o engine/alignment/network.npz
"""

import argparse
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from engine.alignment.cues import CUES, TRAITS, Cues
from engine.alignment.features import FRAME_S, RATE, Features
from engine.alignment.network import CONTEXT, DILATIONS
from engine.alignment.onsets import chord_starts, score_points
from engine.alignment.templates import Templates
from engine.arrays import spans
from engine.audio.audio import Audio
from engine.memo import Memo
from engine.score.reader import read_score
from training.performances import Performance, perform

PERFORMANCES, HELD_OUT_SCORES = 480, 8
WIDTH, BATCH, EPOCHS, LEARNING_RATE, WEIGHT_DECAY = 24, 64, 10, 8e-3, 0.1
REACH = 33  # an onset is told from the frames this far on each side of it
LABEL_BLUR = 0.6  # in frames

Examples = tuple[Tensor, ...]  # cues round each onset's nearest frame, its traits, and its offset from that frame


class Network(nn.Module):
    def __init__(self, cues: Tensor) -> None:
        super().__init__()
        self.mean, self.deviation = cues.mean((0, 1)), cues.std((0, 1))
        self.cues, self.traits = nn.Linear(CUES, WIDTH), nn.Linear(TRAITS, WIDTH, bias=False)
        self.layers = nn.ModuleList(nn.Linear(3 * WIDTH, WIDTH) for _ in DILATIONS)
        self.last = nn.Linear(WIDTH, 1, bias=False)

    def forward(self, cues: Tensor, traits: Tensor) -> Tensor:
        state = self.cues((cues.float() - self.mean) / self.deviation) + self.traits(traits)[:, None]
        for gap, layer in zip(DILATIONS, self.layers, strict=True):
            active = state.relu()
            state = state[:, gap:-gap] + layer(
                torch.cat([active[:, : -2 * gap], active[:, gap:-gap], active[:, 2 * gap :]], 2)
            )
        return self.last(state.relu())[..., 0]

    def save(self, path: Path) -> None:
        cue_weights = self.cues.weight / self.deviation
        weights = {
            "cue_weights": cue_weights.T,
            "trait_weights": self.traits.weight.T,
            "first_bias": self.cues.bias - cue_weights @ self.mean,
            "layer_weights": torch.stack([layer.weight.T.reshape(3, WIDTH, WIDTH) for layer in self.layers]),
            "layer_biases": torch.stack([layer.bias for layer in self.layers]),
            "last_weights": self.last.weight[0],
        }
        np.savez(path, **{name: values.detach().contiguous().numpy() for name, values in weights.items()})


def examples_of(performance: Performance) -> Examples:
    notes = performance.score.notes
    points_s = score_points(notes, chord_starts(notes.start_s))
    heard = performance.onsets_s[np.searchsorted(np.unique(notes.start_s), points_s[:-1])] / FRAME_S
    nearest = heard.round().astype(np.int64)
    features = Features.of(Audio.of(performance.samples[:, None], RATE), Memo())
    cues = Cues(features.read(0, features.frames), Templates(notes, performance.score.parts), points_s)
    windows = nearest[:, None] + np.arange(-REACH - CONTEXT, REACH + CONTEXT + 1)
    seen = np.concatenate([cues.at(slice(*span), windows[slice(*span)]) for span in spans(len(windows), 8)])
    return torch.from_numpy(seen).half(), torch.from_numpy(cues.traits), torch.from_numpy(heard - nearest).float()


def loss_of(network: Network, cues: Tensor, traits: Tensor, offsets: Tensor) -> Tensor:
    wanted = (-0.5 * ((torch.arange(-REACH, REACH + 1) - offsets[:, None]) / LABEL_BLUR) ** 2).softmax(1)
    return nn.functional.cross_entropy(network(cues, traits), wanted)


def fit(training: list[Examples], held_out: list[Examples]) -> Network:
    torch.manual_seed(0)
    columns, checks = ([torch.cat(column) for column in zip(*group, strict=True)] for group in (training, held_out))
    network, steps = Network(columns[0][::20].float()), len(columns[0]) // BATCH
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=WEIGHT_DECAY)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, LEARNING_RATE, EPOCHS * steps, pct_start=0.1)
    for epoch in range(EPOCHS):
        for batch in torch.randperm(len(columns[0]))[: steps * BATCH].reshape(steps, BATCH):
            optimiser.zero_grad()
            loss_of(network, *(column[batch] for column in columns)).backward()
            optimiser.step()
            schedule.step()
        with torch.no_grad():
            print(f"epoch {epoch + 1}: held-out loss {loss_of(network, *checks):.3f}", flush=True)
    return network


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scores", type=Path, help="a folder of MIDI or MusicXML scores")
    parser.add_argument("--soundfonts", type=Path, nargs="+", required=True)
    parser.add_argument("-o", "--output", type=Path, required=True)
    options = parser.parse_args()
    scores = [read_score(path) for path in sorted(options.scores.iterdir())]
    training: list[Examples] = []
    held_out: list[Examples] = []
    for seed in range(PERFORMANCES):
        random, number = np.random.default_rng(seed), seed % len(scores)
        performance = perform(scores[number], options.soundfonts[random.integers(len(options.soundfonts))], random)
        (held_out if number < HELD_OUT_SCORES else training).append(examples_of(performance))
    fit(training, held_out).save(options.output)


if __name__ == "__main__":
    main()
