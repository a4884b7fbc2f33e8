"""Finding the melody of a whole recording, a block at a time."""

from collections.abc import Callable

import numpy as np
from scipy import ndimage
from swift_f0 import SwiftF0

from engine.audio.audio import Audio
from engine.audio.convert import at_rate, in_mono
from engine.dsp.viterbi import Moves, viterbi
from engine.parallel import in_parallel
from engine.progress import Progress, silent
from engine.score.score import Notes
from engine.voice.melody import STEP_S, Contour, Melody
from engine.voice.pitch.notes import find_notes, tuning_of
from engine.voice.pitch.spectrum import FREQUENCIES_HZ, HOP, RATE, Excerpt, a_weighting

BLOCK_FRAMES, MARGIN_FRAMES = 1500, 50
OCTAVES = np.arange(0, 4, 1 / 120)
VOICING = np.array(
    [
        [0.71, 1.94, 0.13, 1.24, 0.49, -0.56, 0.14, -0.64],
        [0.02, -0.37, 1.83, -0.19, 0.81, -0.47, 0.89, -0.48],
        [0.35, 0.71, 1.38, -2.64, 1.62, -1.09, 3.91, -0.43],
    ]
)


def find_melody(
    audio: Audio,
    *,
    method: str = "auto",
    stem: Audio | None = None,
    guide: Notes | None = None,
    on_partial: Callable[[Melody], None] | None = None,
    progress: Progress = silent,
) -> Melody:
    mono = at_rate(in_mono(stem or audio), RATE)
    frames = mono.frames // HOP + 1
    edges = np.linspace(0, frames, -(-frames // BLOCK_FRAMES) + 1).astype(int).tolist()
    network = SwiftF0(threads=1)

    def block(number: int) -> np.ndarray:
        first, last = max(edges[number] - MARGIN_FRAMES, 0), min(edges[number + 1] + MARGIN_FRAMES, frames)
        return _follow(Excerpt.of(mono, first, last), network)[:, edges[number] - first : edges[number + 1] - first]

    f0_hz, confidence, level_db = np.hstack(list(in_parallel(block, range(len(edges) - 1), progress)))
    contour = Contour(f0_hz, confidence > 0.5, confidence, level_db)
    notes = find_notes(contour, 0, frames)
    return Melody(contour, tuple(notes), tuning_of(notes))


def _follow(excerpt: Excerpt, network: SwiftF0) -> np.ndarray:
    comb = sum(
        0.86**k * np.maximum(1 - np.abs(FREQUENCIES_HZ[:, None] - (k + 1) * 70 * 2**OCTAVES) / FREQUENCIES_HZ[1], 0)
        for k in range(20)
    )
    comb = (comb * a_weighting(FREQUENCIES_HZ)[:, None] ** 0.75).astype(np.float32)
    magnitude, every = excerpt.magnitude, np.arange(excerpt.frames)
    moving = (np.maximum(magnitude - excerpt.repeating, 0) + 0.05 * magnitude) ** 0.7 @ comb + 1e-9
    whole = magnitude**0.7 @ comb + 1e-9
    heard = network.detect(excerpt.samples, RATE, 70, 1120)
    guess, sure = (np.interp(every * STEP_S, heard.timestamps, row) for row in (heard.pitch_hz, heard.confidence))
    votes = sure[:, None] * np.exp(-450 * (OCTAVES - np.log2(guess / 70)[:, None]) ** 2)
    scores, moves = np.log(moving) + votes, Moves(per_state=1 / 15)
    path = viterbi(scores, moves)[0]
    away = OCTAVES - np.median(OCTAVES[path][moving[every, path] >= np.median(moving[every, path])])
    path = viterbi(scores - away**2 / 2, moves)[0]
    strength, level = np.log(moving[every, path]), np.log(whole[every, path])
    cues = np.array(
        [
            votes[every, path],
            sure,
            strength - np.log(moving.mean(axis=1)),
            np.maximum(strength - np.percentile(strength, 90), -3),
            np.maximum(level - np.percentile(level, 90), -3),
            level - np.log(whole.mean(axis=1)),
            np.minimum(np.abs(np.diff(path, prepend=path[0])), 2),
            np.abs(away[path]),
        ]
    )
    odds = sum(row @ ndimage.uniform_filter1d(cues, span) for row, span in zip(VOICING, (1, 15, 101), strict=True))
    confidence = 1 / (1 + np.exp(4.1 - ndimage.median_filter(odds, 5)))
    return np.array([70 * 2 ** OCTAVES[path], confidence, 12.4 * level], np.float32)
