"""Fit the network of engine/room/blend.py. It needs torch and tinysoundfont, which the product does not.

python -m training.npz.fit_room_network CORPUS TimGM6mb.sf2 LESSONS_FOLDER -o engine/room/blend.npz

Lessons are kept in their folder, so a second fit starts at once. Empty it whenever the cues or the filters change.
"""

import argparse
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from engine.audio.audio import Audio
from engine.progress import silent
from engine.room.auto import AUTO, Span
from engine.room.blend import ingredients
from engine.room.decay import measure_decay, measure_wetness
from engine.room.edits import RoomEdits
from engine.room.envelopes import mean_around, power_of
from engine.room.excerpts import Excerpts
from engine.room.features import ROOM_TRAITS, find_cues
from engine.room.stft_grid import StftGrid
from training.loop import Schedule, fit
from training.npz.room_scenes import RATE, Scene, Stage

CELLS_EACH, BATCH, WIDTHS = 5000, 2048, (48, 32)
HOLE_WEIGHT = 0.03  # of the Itakura-Saito distance, against the squared error
TRAIT_NOISE = 0.8  # without it the network knows each scene by its traits, and learns the scenes by heart


def lesson(scene: Scene, random: np.random.Generator) -> dict[str, np.ndarray]:
    """Some cells of a scene: their cues, the products of their ingredients, and their weights in the two losses."""
    audio, grid, group = Audio.of(scene.heard, RATE), StftGrid(RATE), slice(0, 2)
    excerpts = Excerpts(audio, ((0, audio.frames),), 1.0, np.zeros(audio.channels, np.float32))
    heard = excerpts.hear(grid, group)
    wetness = {"dry" if scene.is_dry else "wet": np.array([measure_wetness(heard)])}
    if scene.is_dry:  # sparing these is the wetness's job: a network that shares it grows timid
        return wetness
    model, rows = AUTO.learn(excerpts, group, measure_decay(heard), silent), slice(0, audio.frames // grid.stft.hop - 4)
    span = Span(audio, model, RoomEdits(), 0, rows.stop + 4)
    low = span.low_band()
    estimates, by_rule = span.estimates(low), low.by_rule(RoomEdits())
    early, spectra = grid.spectra(Audio.of(scene.early, RATE), 0, rows.stop), estimates.spectra[rows]
    early[..., :2] = 0
    power = power_of(spectra)
    # Each scene counts by the error that the rules leave, so the loss follows the mean gain in decibels.
    usual_error = power_of(spectra - by_rule[rows] - early).sum()
    loudness, floor = mean_around(power, 3).ravel().astype(float), 4e-4 * power.mean()
    audible = loudness / (loudness + floor)
    chance = 0.75 * loudness / loudness.sum() + 0.25 * audible / audible.sum()
    cells = random.choice(len(chance), CELLS_EACH, p=chance)
    frames, bins = np.unravel_index(cells, power.shape)
    parts = np.stack([part[frames, :, bins] for part in (early, *ingredients(estimates, rows))], axis=1)
    return wetness | {
        "cues": find_cues(estimates, model.profile, rows)[:, frames, bins].T.astype(np.float16),
        "products": (parts @ parts.conj().mT).real / audio.channels,
        "weights": np.column_stack(
            [1 / (chance[cells] * usual_error), 1 / (chance[cells] * power.size), np.full(CELLS_EACH, floor)]
        ).astype(np.float32),
    }


def train(cues: Tensor, products: Tensor, weights: Tensor, steps: int) -> nn.Module:
    torch.manual_seed(0)
    count = products.shape[1] - 1
    last = nn.Linear(WIDTHS[1], count)
    network = nn.Sequential(nn.Linear(cues.shape[1], WIDTHS[0]), nn.ReLU(), nn.Linear(*WIDTHS), nn.ReLU(), last)
    last.weight.data *= 0.05
    last.bias.data *= 0

    def loss_at(step: int, random: np.random.Generator) -> Tensor:
        cells = torch.randint(len(cues), (BATCH,))
        seen, product, (error_weight, hole_weight, floor) = cues[cells].float(), products[cells], weights[cells].T
        seen[:, -ROOM_TRAITS:] += TRAIT_NOISE * torch.randn(BATCH, ROOM_TRAITS)
        kept = torch.eye(count)[0] - torch.tanh(network(seen))  # the first ingredient is the residual
        wanted, got = product[:, 0, 0], ((product[:, 1:, 1:] * kept[:, None]).sum(2) * kept).sum(1).clamp(min=0)
        error = got - 2 * (product[:, 0, 1:] * kept).sum(1) + wanted
        ratio = (wanted + floor) / (got + floor + 0.03 * wanted)
        return (error * error_weight).mean() + HOLE_WEIGHT * ((ratio - ratio.log() - 1) * hole_weight).mean()

    fit(network, loss_at, Schedule(steps, 3e-3))
    return network


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("corpus", "sound_font", "lessons"):
        parser.add_argument(name, type=Path)
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--scenes", type=int, default=450)
    parser.add_argument("--steps", type=int, default=2000)
    options = parser.parse_args()
    torch.set_num_threads(1)
    options.lessons.mkdir(exist_ok=True)
    stage, lessons = Stage(options.corpus, options.sound_font), []
    for seed in range(options.scenes):
        path = options.lessons / f"{seed}.npz"
        if not path.exists():
            np.savez(path, allow_pickle=False, **lesson(stage.scene(seed), np.random.default_rng(seed)))
        with np.load(path) as file:
            lessons += [dict(file)]

    def joined(name: str) -> Tensor:
        return torch.from_numpy(np.concatenate([each[name] for each in lessons if name in each]))

    print(f"mean wetness: {joined('dry').mean():.2f} of dry scenes, {joined('wet').mean():.2f} of those in a room")
    network = train(joined("cues"), joined("products"), joined("weights"), options.steps)
    np.savez(options.output, *(weights.detach().numpy() for weights in network.parameters()))


if __name__ == "__main__":
    main()
