"""A small network that finds the voice's share of each sideband. tools/fit_edit_network.py fits its weights."""

import numpy as np
from scipy.special import expit

from engine.arrays import Floats
from engine.dsp.network import Weights, weights_beside

LOOKS = (1, 2, 4, 1)  # how many steps each layer looks back and ahead; each also sees the harmonic on either side
OVERSHOOT = 1.04  # lets a share reach exactly 1


def fitted_weights() -> Weights:
    return weights_beside(__file__)


def find_shares(cues: Floats, weights: Weights) -> Floats:
    """Return (2, steps, harmonics, groups): the share to take out, and the share to make the new voice of.

    They differ, because the first should leave the backing's level behind and the second should have the voice's.
    """

    def layer(name: str, *inputs: Floats) -> Floats:
        joined = np.concatenate(inputs, axis=2)
        outputs = joined.reshape(-1, joined.shape[2]) @ weights[f"{name}.weight"].T + weights[f"{name}.bias"]
        return outputs.reshape(*cues.shape[:2], -1)

    state = np.maximum(layer("first", cues), 0)
    for number, look in enumerate(LOOKS):
        in_time, in_pitch = np.pad(state, ((look, look), (0, 0), (0, 0))), np.pad(state, ((0, 0), (1, 1), (0, 0)))
        around = in_time[: -2 * look], in_time[2 * look :], in_pitch[:, :-2], in_pitch[:, 2:]
        state = state + np.maximum(layer(f"context.{number}", state, *around), 0)
    odds = layer("shares", np.maximum(layer("last", state, cues), 0))
    return np.stack(np.split(np.minimum(OVERSHOOT * expit(odds), 1), 2, axis=2))
