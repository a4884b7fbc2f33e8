"""Weighing the estimates of the reverb against each other, cell by cell, with a small network.

Its weights are real and shared by the channels, so it moves no player. tools/fit_room_network.py fits it.
"""

from functools import cache
from pathlib import Path

import numpy as np

from engine.arrays import Complexes, Floats, spans
from engine.room.cues import Estimates, find_cues
from engine.room.envelopes import mean_around

NETWORK = Path(__file__).with_name("blend.npz")
CELLS_AT_ONCE = 4096


def ingredients(estimates: Estimates, rows: slice) -> list[Complexes]:
    """What is blended and added to the first prediction. The neighbouring bins let the blend reshape the window."""
    brief = estimates.brief[rows]
    residual = estimates.spectra[rows] - brief
    padded = np.pad(residual, ((0, 0), (0, 0), (1, 1)))
    below, above = padded[..., :-2], padded[..., 2:]
    return [residual, brief, estimates.fine[rows] - brief, estimates.diffuse[rows], above + below, 1j * (above - below)]


def blend(estimates: Estimates, traits: Floats, rows: slice, smoothing_frames: int) -> Complexes:
    """Return the reverb in these frames, which must lie `smoothing_frames` inside the estimates."""
    cues = find_cues(estimates, traits, slice(rows.start - smoothing_frames, rows.stop + smoothing_frames))
    cells = cues.reshape(len(cues), -1)
    weights = np.hstack([_forward(cells[:, start:stop]) for start, stop in spans(cells.shape[1], CELLS_AT_ONCE)])
    reverb = estimates.brief[rows].copy()
    for weight, ingredient in zip(weights.reshape(-1, *cues.shape[1:]), ingredients(estimates, rows), strict=True):
        reverb += ingredient * mean_around(weight, smoothing_frames)[smoothing_frames:-smoothing_frames, None]
    return reverb


def _forward(values: Floats) -> Floats:
    for number, (matrix, bias) in enumerate(_layers()):
        values = matrix @ (np.maximum(values, 0, out=values) if number else values)
        values += bias[:, None]
    return np.tanh(values)  # on sound unlike any that it was fitted to, it still cannot run away


@cache
def _layers() -> tuple[tuple[Floats, Floats], ...]:
    with np.load(NETWORK) as file:
        arrays = [file[name] for name in file.files]
    return tuple(zip(arrays[::2], arrays[1::2], strict=True))
