"""The default mask. A small network judges each cell by its cues; tools/fit_mask_network.py fits its weights."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np

from engine.arrays import Floats, spans
from engine.voice.separation.cues import CUE_COUNT, find_cues
from engine.voice.separation.scene import Scene

CACHED_CELLS = 4096
ALONE_DB = (-32.0, -27.0)  # what is left over is just the room and the breath up to one, and a backing from the other
RUMBLE_HZ = 65


@cache
def fitted_weights() -> Mapping[str, Floats]:
    with np.load(Path(__file__).with_suffix(".npz")) as file:
        return dict(file)


def learned_mask(scene: Scene) -> Floats:
    singing, own = scene.singing, scene.own
    mask = np.zeros((own.stop - own.start, len(scene.frequencies_hz)), np.float32)
    rows = np.flatnonzero(singing.near_voice[own])
    if len(rows):
        cues = find_cues(scene.spectra, scene.frequencies_hz, singing, rows + own.start)
        mask[rows] = _shares(cues.reshape(CUE_COUNT, -1), fitted_weights()).reshape(len(rows), -1)
        mask += _aloneness(scene, mask) * (1 - mask)
    return mask


def _aloneness(scene: Scene, mask: Floats) -> float:
    """Return 1 for a voice with no backing, which is best left whole."""
    heard = scene.frequencies_hz > RUMBLE_HZ
    power = np.square(np.abs(scene.spectra[:, heard]), dtype=float)
    left_over = (power[scene.own] * (1 - mask[:, heard]) ** 2).sum(axis=1) / (power.sum(axis=1).mean() + 1e-30)
    usual = max(np.median(left_over), left_over.mean() / 5)  # the mean, for a backing that plays only now and then
    return float(np.interp(10 * np.log10(usual + 1e-10), ALONE_DB, (1, 0)))


def _shares(cues: Floats, weights: Mapping[str, Floats]) -> Floats:
    odds = np.empty(cues.shape[1], np.float32)
    for first, last in spans(len(odds), CACHED_CELLS):
        values = cues[:, first:last]
        for layer in (0, 2, 4):
            values = weights[f"{layer}.weight"] @ (np.maximum(values, 0, out=values) if layer else values)
            values += weights[f"{layer}.bias"][:, None]
        odds[first:last] = values[0]
    return (1 + np.tanh(odds / 2)) / 2
