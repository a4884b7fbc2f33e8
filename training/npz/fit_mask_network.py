"""Fit the network of engine/voice/separation/mask_network.py. It needs torch, which the product does not.

python -m training.npz.fit_mask_network DATA WORK -o engine/voice/separation/mask_network.npz
"""

import argparse
from pathlib import Path

import numpy as np
import torch
from torch import nn

from engine.arrays import Floats
from engine.audio.audio import Audio
from engine.voice.pitch.analysis import find_melody
from engine.voice.separation.excerpt import TOP_HZ, Singing, transform_at
from engine.voice.separation.features import CUE_COUNT, find_cues
from training.catalogue import Catalogue
from training.loop import Schedule, fit
from training.voice_mixes import Mixer
from training.voice_pool import RATE, VoicePool

MIX_FRAMES, CELLS_PER_MIX, BATCH = 700, 4000, 2048
LOUDNESS_POWER = 1.5  # cells are drawn by their magnitude to this power; 2 would be plain SNR, and deaf to the treble
WIDTH = 32


def cells_of(mixer: Mixer, mixes: int) -> Floats:
    """Return a row for each cell that is drawn: its cues, and then the gain that would best give its voice."""
    random, stft, found = np.random.default_rng(0), transform_at(RATE), []
    frequencies_hz = stft.frequencies_hz(RATE)
    frequencies_hz = frequencies_hz[frequencies_hz < TOP_HZ]
    for _ in range(mixes):
        mix = mixer.mix(MIX_FRAMES)
        heard, sung = (stft.forward(part[:, None])[:, 0, : len(frequencies_hz)] for part in (mix.samples, mix.voice))
        contour = find_melody(Audio.of(mix.samples[:, None], RATE)).contour
        singing = Singing.at(contour, np.arange(len(heard)) * stft.hop / RATE)
        rows = np.flatnonzero(singing.near_voice)[::2]
        if not len(rows):
            continue
        cues = find_cues(heard, frequencies_hz, singing, rows).reshape(CUE_COUNT, -1)
        weights = np.abs(heard[rows]).ravel().astype(float) ** LOUDNESS_POWER
        drawn = random.choice(len(weights), CELLS_PER_MIX * 2 * len(rows) // len(heard), p=weights / weights.sum())
        gains = (sung[rows].ravel()[drawn] / heard[rows].ravel()[drawn]).real.clip(-0.5, 1.5)
        found.append(np.vstack([cues[:, drawn], gains]).T)
    return np.concatenate(found, dtype=np.float32)


def fit_to(cells: Floats, steps: int) -> dict[str, Floats]:
    torch.manual_seed(0)
    table = torch.from_numpy(cells)
    network = nn.Sequential(
        nn.Linear(CUE_COUNT, WIDTH), nn.ReLU(), nn.Linear(WIDTH, WIDTH // 2), nn.ReLU(), nn.Linear(WIDTH // 2, 1)
    )

    def loss_at(step: int, random: np.random.Generator) -> torch.Tensor:
        batch = table[torch.randint(len(table), (BATCH,))]
        return ((network(batch[:, :-1])[:, 0].sigmoid() - batch[:, -1]) ** 2).mean()

    fit(network, loss_at, Schedule(steps, 0.01))
    return {name: values.numpy() for name, values in network.state_dict().items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("data", "work"):
        parser.add_argument(name, type=Path)
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--mixes", type=int, default=260)
    parser.add_argument("--steps", type=int, default=2000)
    options = parser.parse_args()
    mixer = Mixer(VoicePool(Catalogue(options.data), options.work), np.random.default_rng(0))
    np.savez(options.output, allow_pickle=False, **fit_to(cells_of(mixer, options.mixes), options.steps))


if __name__ == "__main__":
    main()
