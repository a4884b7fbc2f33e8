"""The network of training/networks/pitch.py."""

import math

import numpy as np

from engine.voice.pitch.features import BAND_MIDI, BANDS_PER_SEMITONE, CUE_COUNT, PITCH_MIDI
from tools.fusing.graph import CHANNELS_LAST, Graph

OCTAVE = 12 * BANDS_PER_SEMITONE
HARMONICS = ((0.5, 5), (1.5, 4), (2.5, 3), (7, 1), (9, 1))
TRACK_STEPS, PHRASE_STEPS = (1, 2, 4, 8), (1, 3, 9, 18)
WIDTH, PARTIAL_WIDTH, PITCHES = 16, 8, len(PITCH_MIDI)
TILE_FRAMES = 24
CELLS = (1, WIDTH, "frames", PITCHES)


def example(frames: int) -> list[np.ndarray]:
    return [np.random.default_rng(frames).standard_normal((1, frames, CUE_COUNT, len(BAND_MIDI)), np.float32)]


def build(g: Graph, cues: str) -> list[str]:
    frames = g("Shape", cues, start=1, end=2)

    def combed(g: Graph, start: str, stop: str) -> str:
        near = g("Transpose", g.with_neighbours(cues, 1, start, stop, frames), perm=(0, 2, 1, 3))
        near = g.shaped(near, (1, CUE_COUNT, "near", len(BAND_MIDI)))
        partials = g("Relu", g.convolved(g("Relu", g.convolved(near, "shapes", pads=(0, 1, 0, 1))), "partials"))
        padded, total = g("Pad", partials, [0, 0, 0, OCTAVE, 0, 0, 0, 3 * OCTAVE]), ""
        for number, (harmonic, count) in enumerate(HARMONICS):
            first = OCTAVE + round(OCTAVE * math.log2(harmonic))
            bands = g("Slice", padded, [first], [first + (count - 1) * OCTAVE + PITCHES], [3])
            weights = [f"comb.octaves.{number}.{name}" for name in ("weight", "bias")[: 1 if number else 2]]
            tooth = g.shaped(g.conv(bands, *weights, dilations=(1, OCTAVE)), (1, WIDTH, "tile", PITCHES))
            total = g("Add", tooth, total) if total else tooth
        return g("Relu", total)

    cells = g.blocked(g.in_tiles(frames, TILE_FRAMES, 2, combed), CELLS)
    for number, gap in enumerate(TRACK_STEPS):
        rival = g.convolved(g("MaxPool", cells, kernel_shape=(1, PITCHES)), f"rivals.{number}")
        rival = g.shaped(g.widened(rival, PITCHES), CELLS)
        track = g.shaped(g.convolved(cells, f"tracks.{number}", pads=(gap, 1, gap, 1), dilations=(gap, 1)), CELLS)
        cells = g("Add", cells, g("Relu", g("Add", track, rival)))
    cells = g("Transpose", cells, perm=CHANNELS_LAST)
    # The salience's bias is the same for every pitch, so it changes no probability.
    scores = g("Reshape", g("MatMul", cells, g("Transpose", "salience.weight")), [1, -1, 1, PITCHES])
    even = g("Expand", g.constant(np.array(1 / PITCHES, np.float32)), g("Shape", scores))
    summed = g("Reshape", g("MatMul", g("Concat", g("Softmax", scores), even, axis=2), cells), [1, -1, 2 * WIDTH])
    summary = g("Transpose", g("Relu", g.dense(summed, "summary")), perm=(0, 2, 1))
    for number, gap in enumerate(PHRASE_STEPS):
        phrase = g.convolved(summary, f"phrases.{number}", pads=(gap, gap), dilations=(gap,))
        summary = g("Add", summary, g("Relu", phrase))
    odds = g.dense(g("Transpose", summary, perm=(0, 2, 1)), "voicing")
    return [g("LogSoftmax", g("Squeeze", scores, [2])), g("Squeeze", odds, [2])]
