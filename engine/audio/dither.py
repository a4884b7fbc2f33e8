"""Samples as a file stores them, with dither where bits are lost."""

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Floats
from engine.audio.formats import SAMPLE_BYTES

STRETCH_FRAMES = 512


def quantised(block: Floats, sample_format: str, noise: np.random.Generator | None = None) -> NDArray:
    """Return floats as they are, 16 bits as int16, and more at the top of an int32.

    `noise` gives triangular dither of one step each way, which makes the error independent of the sound. A stretch
    of a channel that loses nothing, such as digital silence, gets none.
    """
    if not sample_format.startswith("PCM"):
        return block.astype(np.float64) if sample_format == "DOUBLE" else block
    bits = 8 * SAMPLE_BYTES[sample_format]
    full_scale = 2.0 ** (bits - 1)  # the power of two that reading divided by, so unchanged samples come back exactly
    steps = np.multiply(block, full_scale, dtype=np.float64 if bits > 24 or noise else np.float32)
    if noise:
        loses = np.logical_or.reduceat(steps != np.rint(steps), np.arange(0, len(steps), STRETCH_FRAMES))
        steps += loses.repeat(STRETCH_FRAMES, axis=0)[: len(steps)] * noise.triangular(-1, 0, 1, steps.shape)
    whole = np.rint(steps, out=steps).clip(-full_scale, full_scale - 1).astype(np.int16 if bits == 16 else np.int32)
    return whole << 8 if bits == 24 else whole
