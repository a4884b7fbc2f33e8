"""A small convolutional network that says, from an onset's cues, at which frame it is heard.

tools/fit_onset_network.py fits it, on made-up performances alone.
"""

import numpy as np

from engine.arrays import Floats
from engine.dsp.network import weights_beside

DILATIONS = (1, 2, 4, 8)
CONTEXT = sum(DILATIONS)  # frames that it looks each way


def onset_log_odds(cues: Floats, traits: Floats) -> Floats:
    """Turn (onsets, frames, cues) and (onsets, traits) into (onsets, frames - 2 * CONTEXT)."""
    weights = weights_beside(__file__)
    state = cues @ weights["cue_weights"]
    state += (traits @ weights["trait_weights"] + weights["first_bias"])[:, None]
    for gap, taps, bias in zip(DILATIONS, weights["layer_weights"], weights["layer_biases"], strict=True):
        active = np.maximum(state, 0)
        state = state[:, gap:-gap] + bias
        for number, tap in enumerate(taps):
            state += active[:, number * gap :][:, : state.shape[1]] @ tap
    return np.maximum(state, 0) @ weights["last_weights"]
