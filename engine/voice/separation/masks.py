"""The voice's share of each cell of a scene, from 0 to 1. A mask may stop short of the highest bins."""

import numpy as np

from engine.arrays import Floats
from engine.dsp.rpca import repeating_part
from engine.voice.separation.harmonics import backing_beneath, harmonic_mask
from engine.voice.separation.scene import Scene

TOP_HZ = 8000
PAPER_WIDTH_HZ = 80


def soft_mask(scene: Scene) -> Floats:
    magnitude, singing = scene.magnitude(TOP_HZ), scene.singing
    hidden = harmonic_mask(scene.frequencies_hz[: magnitude.shape[1]], singing.f0_hz, 20, singing.spread_hz)
    hidden &= singing.voiced[:, None]
    return hidden * np.maximum(1 - backing_beneath(magnitude, hidden) / (magnitude + np.float32(1e-20)), 0)


def rpca_mask(scene: Scene) -> Floats:
    magnitude = scene.magnitude(TOP_HZ)
    low = repeating_part(magnitude, stride=1, block_frames=200)
    return ((np.abs(magnitude - low) > np.abs(low)) & scene.singing.voiced[:, None]).astype(np.float32)


def rpca_harmonic_mask(scene: Scene) -> Floats:
    mask = rpca_mask(scene)
    return mask * harmonic_mask(scene.frequencies_hz[: mask.shape[1]], scene.singing.f0_hz, PAPER_WIDTH_HZ / 2)
