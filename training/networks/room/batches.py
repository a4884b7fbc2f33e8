"""Random cuts of the examples that `scenes.py` has written."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

CUTS, FRAMES = 4, 112
MOST_SHIFT = 7  # bands, so that a partial falls anywhere in a patch
FEATURE_STEP = 1 / 32  # features are kept as bytes
OF_THE_ROOM = [0, 1, 2, 5, 6]  # of the traits
TRAIT_NOISE = np.array([0.1, 0.05, 0.15, 0.1, 0, 0.2, 0.2, 0.15])[:, None]  # or a scene is known by its traits


class Example:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.is_wet, self.traits = np.load(folder / "wet.npy"), np.load(folder / "traits.npy")[2:]
        target, residual, predicted = self.mapped("cells")[::8, :3].astype(np.float32).swapaxes(0, 1)
        self.loud = float(np.quantile(np.square(residual + predicted).sum(axis=1), 0.99)) + 1e-6
        late, left = (np.square(spectra - target).sum() for spectra in (residual + predicted, residual))
        self.is_well_predicted = bool(late > 3 * left)  # rare, and the network must learn to leave well alone

    def mapped(self, name: str) -> np.ndarray:
        return np.load(self._folder / f"{name}.npy", mmap_mode="r")


@dataclass(frozen=True)
class Batch:
    features: Tensor
    traits: Tensor
    cells: Tensor
    is_wet: Tensor
    loud: Tensor


def draw_batch(examples: list[Example], random: Generator) -> Batch:
    cuts = []
    for number in random.integers(len(examples), size=CUTS):
        example = examples[number]
        first = np.clip(random.integers(-20, len(example.is_wet) - FRAMES + 20), 0, len(example.is_wet) - FRAMES)
        rows = slice(first, first + FRAMES)
        traits = example.traits + random.normal(0, TRAIT_NOISE).astype(np.float32)
        if random.random() < (0.03 if example.is_wet[rows].all() else 0.25):  # a passage unlike the rest of its file
            traits[OF_THE_ROOM] = examples[random.integers(len(examples))].traits[OF_THE_ROOM]
        features, cells = example.mapped("features")[rows], example.mapped("cells")[rows]
        shift = int(random.integers(MOST_SHIFT + 1))
        features, traits, cells = _shifted(features, shift, 1), _shifted(traits, shift, 1), _shifted(cells, shift, 3)
        cuts.append((features, traits[:, None], cells, example.is_wet[rows], np.float32(example.loud)))
    features, traits, cells, is_wet, loud = (torch.from_numpy(np.stack(part)) for part in zip(*cuts, strict=True))
    return Batch(features.bfloat16().mul_(FEATURE_STEP).permute(0, 3, 1, 2), traits, cells.float(), is_wet, loud)


def _shifted(values: np.ndarray, shift: int, axis: int) -> np.ndarray:
    """Move everything up by some bands. The lowest is silent, and fills the gap."""
    kept = values[(slice(None),) * axis + (slice(values.shape[axis] - shift),)]
    return np.concatenate([values.take([0] * shift, axis), kept], axis) if shift else values
