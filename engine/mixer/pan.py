"""A strip's gain and pan as a matrix on the recording's channels."""

import math

import numpy as np

from engine.arrays import Floats
from engine.audio.channel_map import channel_pairs, usual_speakers
from engine.mixer.edits import SILENT_DB, Strip


def strip_matrix(strip: Strip, channels: int, speakers: tuple[str, ...] = ()) -> Floats:
    """Return (from, to) gains, whatever the mute and solo. They are exactly the identity at rest."""
    gain = 10 ** (strip.gain_db / 20) if strip.gain_db > SILENT_DB else 0.0
    return (gain * _pan_matrix(strip.pan, speakers or usual_speakers(channels))).astype(np.float32)


def _pan_matrix(pan: float, speakers: tuple[str, ...]) -> np.ndarray:
    """Move each channel of the far side, and the centre, towards the near side.

    A balance control would only turn the far side down, and so lose a part that was recorded there. Sound that
    lies midway keeps its power.
    """
    matrix = np.eye(len(speakers))
    if not pan:
        return matrix
    moved = math.sin(abs(pan) * math.pi / 2)
    kept = math.sqrt(1 - moved**2)
    for pair in channel_pairs(speakers):
        far, near = pair if pan > 0 else pair[::-1]
        matrix[far, [far, near]] = kept, moved
        matrix[[far, near]] /= math.sqrt(1 + moved)
    if {"FC", side := "FR" if pan > 0 else "FL"} <= set(speakers):
        centre = speakers.index("FC")
        matrix[centre, [centre, speakers.index(side)]] = kept, moved
    return matrix


def through(samples: Floats, matrix: Floats) -> Floats:
    """Return `samples @ matrix`, summed in a fixed order, so that the result does not depend on the span."""
    if not (matrix - np.diag(matrix.diagonal())).any():
        return samples * matrix.diagonal()
    return np.sum([samples[:, channel, None] * row for channel, row in enumerate(matrix)], axis=0)
