"""A small network that tells a voice from its band. tools/fit_pitch_network.py fits its weights.

It treats every pitch alike: it describes each partial, gathers those that would be a pitch's harmonics, and then
follows that evidence through time, beside the strongest rival. So it can learn a voice's ways, but not its tunes.
"""

import math
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.arrays import Floats, spans
from engine.voice.pitch.cues import BANDS_PER_SEMITONE, PITCH_MIDI

HARMONICS = (0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9, 10, 12)  # the halves speak against the octave above
COMB_SHIFTS = tuple(round(12 * BANDS_PER_SEMITONE * math.log2(number)) for number in HARMONICS)
TRACK_STEPS = (1, 2, 4, 8)  # how many frames each layer looks back and ahead
PHRASE_STEPS = (1, 3, 9, 18)
CACHED_FRAMES = 12  # so many fit in a processor's cache, with their taps laid out

Weights = Mapping[str, Floats]


@cache
def fitted_weights() -> Weights:
    with np.load(Path(__file__).with_suffix(".npz")) as file:
        return dict(file)


def listen(cues: Floats, weights: Weights) -> tuple[Floats, Floats]:
    """Return the log probability of each pitch, (frames, pitches), and each frame's log odds that someone sings."""

    def layer(name: str) -> tuple[Floats, Floats]:
        return weights[f"{name}.weight"], weights[f"{name}.bias"][:, None]

    def dense(name: str, values: Floats) -> Floats:
        matrix, bias = layer(name)
        return matrix @ values + bias

    matrix, bias = layer("shapes")
    bands = np.zeros((len(cues), len(matrix), cues.shape[2]), np.float32)
    _add_convolved(cues, matrix, np.broadcast_to(bias, (len(cues), *bias.shape)), bands)
    cells = _combed(np.maximum(dense("partials", bands), 0), *layer("comb"))
    for number, step in enumerate(TRACK_STEPS):
        matrix, bias = layer(f"tracks.{number}")
        biases = dense(f"rivals.{number}", cells.max(axis=2).T).T[:, :, None] + bias
        for phase in range(min(step, len(cells))):
            _add_convolved(cells[phase::step], matrix, biases[phase::step], cells[phase::step])

    scores = dense("salience", cells)[:, 0]
    scores -= scores.max(axis=1, keepdims=True)
    scores -= np.log(np.exp(scores).sum(axis=1, keepdims=True))
    shares = np.stack([np.exp(scores), np.full_like(scores, 1 / len(PITCH_MIDI))], axis=1)
    frames = np.maximum(dense("summary", (shares @ cells.transpose(0, 2, 1)).reshape(len(cells), -1).T), 0)
    for number, step in enumerate(PHRASE_STEPS):
        matrix, bias = layer(f"phrases.{number}")
        taps = sliding_window_view(np.pad(frames, ((0, 0), (step, step))), len(cells), axis=1)[:, ::step]
        frames = frames + np.maximum(matrix.reshape(len(matrix), -1) @ taps.reshape(-1, len(cells)) + bias, 0)
    return scores, dense("voicing", frames)[0]


def _add_convolved(cells: Floats, kernel: Floats, biases: Floats, total: Floats) -> None:
    """Add to `total` the positive part of a 3 by 3 convolution over (frames, channels, pitches). It may be `cells`."""
    frames, channels, pitches = cells.shape
    padded = np.zeros((frames + 2, channels, pitches + 2), np.float32)
    padded[1:-1, :, 1:-1] = cells
    shifted = sliding_window_view(padded, pitches, axis=2)
    matrix = kernel.transpose(0, 2, 1, 3).reshape(len(kernel), -1)
    # With the shifts in pitch laid out, three frames in a row are one matrix, so the shifts in time need no copy.
    laid_out = np.empty((CACHED_FRAMES + 2, channels, 3, pitches), np.float32)
    taps = sliding_window_view(laid_out.reshape(-1, pitches), 9 * channels, axis=0)[:: 3 * channels].transpose(0, 2, 1)
    for first, last in spans(frames, CACHED_FRAMES):
        laid_out[: last - first + 2] = shifted[first : last + 2]
        result = matrix @ taps[: last - first]
        result += biases[first:last]
        total[first:last] += np.maximum(result, 0, out=result)


def _combed(bands: Floats, matrix: Floats, bias: Floats) -> Floats:
    pitches, below = len(PITCH_MIDI), -COMB_SHIFTS[0]
    padded = np.pad(bands, ((0, 0), (0, 0), (below, pitches + COMB_SHIFTS[-1] - bands.shape[2])))
    shifted = sliding_window_view(padded, pitches, axis=2).transpose(0, 2, 1, 3)
    cells = np.empty((len(bands), len(matrix), pitches), np.float32)
    for first, last in spans(len(bands), CACHED_FRAMES):
        stacked = shifted[first:last, np.add(COMB_SHIFTS, below)].reshape(last - first, -1, pitches)
        np.maximum(matrix @ stacked + bias, 0, out=cells[first:last])
    return cells
