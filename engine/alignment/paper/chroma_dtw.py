"""The paper's baseline: dynamic time warping between the pitch classes heard and those written."""

import numpy as np
from numpy.typing import NDArray

from engine.alignment.alignment import Alignment
from engine.alignment.features import BAND_PITCHES, FRAME_S, LONG, Features, band_magnitudes
from engine.alignment.onsets import chord_starts, score_points
from engine.alignment.paper.global_alignment import check_memory, judged
from engine.arrays import Doubles, Floats, Ints, spans
from engine.audio.audio import Audio
from engine.dsp.kernel import kernel
from engine.memo import Memo
from engine.parallel import in_parallel
from engine.progress import Progress, share
from engine.score.score import Score

CLASSES = 12
BOTH, NEXT_CELL, NEXT_FRAME = range(3)
CELLS_AT_A_TIME = 200


def align_chroma(audio: Audio, score: Score, memo: Memo, progress: Progress) -> Alignment:
    features = Features.of(audio, memo)
    check_memory(features.frames**2)
    heard = _heard_chroma(features, share(progress, 0, 0.2))
    points_s = score_points(score.notes, chord_starts(score.notes.start_s))
    cells_s = np.linspace(points_s[0], points_s[-1], len(heard))
    written = _written_chroma(score, cells_s)

    steps = np.empty((len(written), len(heard)), np.uint8)
    totals = np.append(0, np.full(len(heard), np.inf))
    for start, stop in spans(len(written), CELLS_AT_A_TIME):
        progress(0.2 + 0.65 * start / len(written))
        _accumulate(1 - written[start:stop] @ heard.T, totals, steps[start:stop])
    audio_s = _first_frames(steps)[np.searchsorted(cells_s, points_s)] * FRAME_S
    return judged(audio, score, points_s, audio_s, memo, share(progress, 0.85, 1))


def _heard_chroma(features: Features, progress: Progress) -> Floats:
    folding = np.eye(CLASSES, dtype=np.float32)[BAND_PITCHES.round().astype(int) % CLASSES]

    def piece(span: tuple[int, int]) -> Floats:
        return band_magnitudes(features.sound.read, LONG, *span) @ folding

    return _unit(np.concatenate(list(in_parallel(piece, spans(features.frames, 1000), progress))))


def _written_chroma(score: Score, cells_s: Doubles) -> Floats:
    notes = score.notes[np.array([not part.is_drums for part in score.parts])[score.notes.part]]
    changes = np.zeros((len(cells_s) + 1, CLASSES), np.float32)
    for times_s, change in ((notes.start_s, 1), (notes.end_s, -1)):
        np.add.at(changes, (np.searchsorted(cells_s, times_s), notes.midi_pitch.round().astype(int) % CLASSES), change)
    return _unit(np.cumsum(changes[:-1], axis=0))


def _unit(chroma: Floats) -> Floats:
    chroma = chroma + np.float32(1e-4 * chroma.mean() + 1e-12)  # so that silence and rests are flat
    return chroma / np.linalg.norm(chroma, axis=1, keepdims=True)


@kernel
def _accumulate(costs: Floats, totals: Doubles, steps: NDArray[np.uint8]) -> None:
    """Advance `totals`, the cheapest way to each frame, by these cells. Its entry 0 is for before the first frame."""
    for cell in range(len(costs)):
        diagonal, totals[0] = totals[0], np.inf
        for frame in range(costs.shape[1]):
            best, step, below = diagonal, BOTH, totals[frame + 1]
            if below < best:
                best, step = below, NEXT_CELL
            if totals[frame] < best:
                best, step = totals[frame], NEXT_FRAME
            diagonal, totals[frame + 1], steps[cell, frame] = below, best + costs[cell, frame], step


@kernel
def _first_frames(steps: NDArray[np.uint8]) -> Ints:
    firsts = np.zeros(len(steps), np.int64)
    cell, frame = len(steps) - 1, steps.shape[1] - 1
    while cell >= 0 and frame >= 0:
        firsts[cell], step = frame, steps[cell, frame]
        cell -= step != NEXT_FRAME
        frame -= step != NEXT_CELL
    return firsts
