"""What the meters show."""

import numpy as np

from engine.arrays import Floats


def peaks(samples: Floats, slot_frames: int) -> Floats:
    """Return the highest magnitude, over all channels, in each slot of (..., frames, channels) samples."""
    return np.maximum.reduceat(np.abs(samples), np.arange(0, samples.shape[-2], slot_frames), axis=-2).max(axis=-1)
