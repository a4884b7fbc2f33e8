"""How strongly each note of a stretch claims each cell of its spectrogram: NMF, gated by the score."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Doubles, Floats, Ints
from engine.dsp.nmf import factorise
from engine.dsp.pitch import to_hz
from engine.score.score import Notes, Part

LEAD_S, RELEASE_S, RING_S = 0.08, 0.1, 1.5


@dataclass(frozen=True)
class Claims:
    levels: Floats  # (frames, notes)
    shapes: Floats  # (tones, bins)
    tones: Ints


def fit_claims(
    magnitude: Floats, time_s: Doubles, hz: Doubles, notes: Notes, parts: Sequence[Part], kept: slice
) -> Claims:
    _, firsts, tones = np.unique(notes.part * 1000 + notes.midi_pitch.round(), return_index=True, return_inverse=True)
    late_s = time_s[:, None] - notes.end_s
    gates = (
        np.exp(-late_s.clip(0, RING_S) / RELEASE_S) * (time_s[:, None] >= notes.start_s - LEAD_S) * (late_s < RING_S)
    )
    gains = np.zeros((len(firsts), len(time_s)), np.float32)
    np.add.at(gains, tones, gates.T)
    f0 = to_hz(notes.midi_pitch[firsts])[:, None]
    order = np.maximum(np.round(hz / f0), 1)
    width = np.hypot(hz[1], order * f0 * 0.0087)
    shapes = (np.exp(-0.5 * np.minimum(((hz - order * f0) / width) ** 2, 40)) + 0.001) * order**-1.5
    fitted, shapes = factorise(
        magnitude / (magnitude.mean() + 1e-30), gains.T.copy(), shapes.astype(np.float32), iterations=6
    )
    levels = (fitted / (gains.T + 1e-20))[kept][:, tones] ** 1.5 * gates[kept] ** 1.5
    return Claims(levels.astype(np.float32), shapes**1.5, tones)
