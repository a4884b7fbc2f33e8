"""The default mask. A small network judges each cell by its cues; training/npz/fit_mask_network.py fits it."""

import numpy as np

from engine.arrays import Floats, spans
from engine.dsp.network import through_dense_layers, weights_beside
from engine.voice.separation.excerpt import MaskExcerpt
from engine.voice.separation.features import CUE_COUNT, find_cues

CACHED_CELLS = 4096
ALONE_DB = (-32.0, -27.0)  # what is left over is just the room and the breath up to one, and a backing from the other
RUMBLE_HZ = 65


def learned_mask(scene: MaskExcerpt) -> Floats:
    singing, own = scene.singing, scene.own
    mask = np.zeros((own.stop - own.start, len(scene.frequencies_hz)), np.float32)
    rows = np.flatnonzero(singing.near_voice[own])
    if len(rows):
        cues = find_cues(scene.spectra, scene.frequencies_hz, singing, rows + own.start)
        mask[rows] = _shares(cues.reshape(CUE_COUNT, -1)).reshape(len(rows), -1)
        mask += _aloneness(scene, mask) * (1 - mask)
    return mask


def _aloneness(scene: MaskExcerpt, mask: Floats) -> float:
    """Return 1 for a voice with no backing, which is best left whole."""
    heard = scene.frequencies_hz > RUMBLE_HZ
    power = np.square(np.abs(scene.spectra[:, heard]), dtype=float)
    left_over = (power[scene.own] * (1 - mask[:, heard]) ** 2).sum(axis=1) / (power.sum(axis=1).mean() + 1e-30)
    usual = max(np.median(left_over), left_over.mean() / 5)  # the mean, for a backing that plays only now and then
    return float(np.interp(10 * np.log10(usual + 1e-10), ALONE_DB, (1, 0)))


def _shares(cues: Floats) -> Floats:
    odds = np.empty(cues.shape[1], np.float32)
    for first, last in spans(len(odds), CACHED_CELLS):
        odds[first:last] = through_dense_layers(cues[:, first:last], weights_beside(__file__))[0]
    return (1 + np.tanh(odds / 2)) / 2
