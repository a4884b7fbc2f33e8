"""Weighing the estimates of the reverb against each other, cell by cell, with a small network.

Its weights are real and shared by the channels, so it moves no player. training/npz/fit_room_network.py fits it.
"""

import numpy as np

from engine.arrays import Complexes, Floats, spans
from engine.dsp.network import through_dense_layers, weights_beside
from engine.room.envelopes import mean_around
from engine.room.features import Estimates, find_cues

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
    # On sound unlike any that it was fitted to, it still cannot run away.
    return np.tanh(through_dense_layers(values, weights_beside(__file__)))
