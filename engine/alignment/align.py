"""Finding when each onset of a score is played."""

import numpy as np

from engine.alignment.alignment import Alignment
from engine.alignment.methods import METHODS
from engine.audio.audio import Audio
from engine.errors import SeccoError, check_method
from engine.memo import Memo
from engine.progress import Progress, silent
from engine.score.score import Score

SHORTEST_S = 1.0


def align(
    audio: Audio, score: Score, *, method: str = "auto", memo: Memo | None = None, progress: Progress = silent
) -> Alignment:
    """Raises `WrongScore` if the recording is not of this score. Pass the same `memo` to `with_pin` to speed it up."""
    check_method("alignment", method, METHODS)
    if all(score.parts[part].is_drums for part in np.unique(score.notes.part)):
        raise SeccoError("The score has no pitched notes to listen for.")
    if audio.seconds < SHORTEST_S:
        raise SeccoError(f"The recording is too short to align: it must last {SHORTEST_S:g} second or more.")
    return METHODS[method].load()(audio, score, Memo() if memo is None else memo, progress)
