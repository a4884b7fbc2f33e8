"""A small network that tells a voice from its band. tools/fit_pitch_network.py fits its weights.

It treats every pitch alike: it describes each partial, gathers those that would be a pitch's harmonics, and then
follows that evidence through time, beside the strongest rival. So it can learn a voice's ways, but not its tunes.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.arrays import Floats
from engine.dsp.network import Weights, weights_beside
from engine.voice.pitch.convolution import add_layer
from engine.voice.pitch.cues import BANDS_PER_SEMITONE, PITCH_MIDI

HARMONICS = (0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9, 10, 12)  # the halves speak against the octave above
COMB_SHIFTS = tuple(round(12 * BANDS_PER_SEMITONE * math.log2(number)) for number in HARMONICS)
TRACK_STEPS = (1, 2, 4, 8)  # how many frames each layer looks back and ahead
PHRASE_STEPS = (1, 3, 9, 18)


def fitted_weights() -> Weights:
    return weights_beside(__file__)


def listen(cues: Floats, weights: Weights) -> tuple[Floats, Floats]:
    """Return the log probability of each pitch, (frames, pitches), and each frame's log odds that someone sings."""

    def layer(name: str) -> tuple[Floats, Floats]:
        return weights[f"{name}.weight"], weights[f"{name}.bias"]

    def dense(name: str, values: Floats) -> Floats:
        matrix, bias = layer(name)
        return matrix @ values + bias[:, None]

    kernel, bias = layer("shapes")
    bands = add_layer(cues, _square(1), kernel.transpose(0, 2, 3, 1), bias)
    bands = add_layer(bands, [(0, 0)], *layer("partials"))
    cells = np.zeros((len(cues), len(weights["comb.bias"]), len(PITCH_MIDI)), np.float32)
    add_layer(bands, [(0, shift) for shift in COMB_SHIFTS], *layer("comb"), cells)
    for number, step in enumerate(TRACK_STEPS):
        kernel, bias = layer(f"tracks.{number}")
        rivals = dense(f"rivals.{number}", cells.max(axis=2).T).T
        add_layer(cells, _square(step), kernel.transpose(0, 2, 3, 1), bias + rivals, cells)

    scores = dense("salience", cells)[:, 0]
    scores -= scores.max(axis=1, keepdims=True)
    scores -= np.log(np.exp(scores).sum(axis=1, keepdims=True))
    shares = np.stack([np.exp(scores), np.full_like(scores, 1 / len(PITCH_MIDI))], axis=1)
    frames = np.maximum(dense("summary", (shares @ cells.transpose(0, 2, 1)).reshape(len(cells), -1).T), 0)
    for number, step in enumerate(PHRASE_STEPS):
        matrix, bias = layer(f"phrases.{number}")
        taps = sliding_window_view(np.pad(frames, ((0, 0), (step, step))), len(cells), axis=1)[:, ::step]
        frames = frames + np.maximum(matrix.reshape(len(matrix), -1) @ taps.reshape(-1, len(cells)) + bias[:, None], 0)
    return scores, dense("voicing", frames)[0]


def _square(step: int) -> list[tuple[int, int]]:
    return [(later, higher) for later in (-step, 0, step) for higher in (-1, 0, 1)]
