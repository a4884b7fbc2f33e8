"""What the paper's methods share: each lays all of the score over all of the recording, in the written key."""

import numpy as np

from engine.alignment.alignment import Alignment, Passage
from engine.alignment.coarse_path import NO_MUSIC_FIT
from engine.alignment.features import STEP_S, Features
from engine.alignment.smoothing import smoothed
from engine.alignment.templates import Templates
from engine.arrays import Doubles, spans
from engine.audio.audio import Audio
from engine.errors import SeccoError
from engine.memo import Memo
from engine.progress import Progress
from engine.score.score import Score

MOST_BYTES = 2 * 2**30
JUDGED_OVER_S = 1.0


def check_memory(needed_bytes: float) -> None:
    if needed_bytes > MOST_BYTES:
        raise SeccoError(
            f"This method would need {needed_bytes / 2**30:.1f} GB of memory for a piece this long, and its limit is "
            f"{MOST_BYTES / 2**30:.0f} GB. Use the automatic method, or align one movement at a time."
        )


def judged(audio: Audio, score: Score, score_s: Doubles, audio_s: Doubles, memo: Memo, progress: Progress) -> Alignment:
    """Give the times a confidence, which these methods lack: how well their chords fit, against the best chords."""
    features = Features.of(audio, memo)
    frames = features.all_pooled(progress)
    chords = Templates(score.notes, score.parts).sounding(score_s[:-1], score_s[1:])
    audio_s = np.maximum.accumulate(audio_s).clip(0, audio.seconds)
    times_s = (np.arange(len(frames)) + 0.5) * STEP_S
    states = (np.searchsorted(audio_s, times_s) - 1).clip(0, len(chords) - 1)
    gains, best_gains = np.zeros((2, len(frames)))
    for start, stop in spans(len(frames), 500):
        fits = (frames[start:stop].astype(np.float32) @ chords.T - NO_MUSIC_FIT).clip(0)
        gains[start:stop], best_gains[start:stop] = fits[np.arange(stop - start), states[start:stop]], fits.max(axis=1)
    width = JUDGED_OVER_S / STEP_S
    shares = smoothed(gains, width) / (smoothed(best_gains, width) + 1e-9)
    passage = Passage(score_s, audio_s, np.interp(audio_s, times_s, shares).clip(0, 1) ** 2)
    return Alignment((passage,), match=float(gains.sum() / (best_gains.sum() + 1e-9)))
