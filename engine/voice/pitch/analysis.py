"""Finding the melody of a whole recording, a block at a time."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from engine.arrays import Floats
from engine.audio.audio import Audio
from engine.errors import check_method
from engine.parallel import in_parallel
from engine.progress import Progress, silent
from engine.score.score import Notes
from engine.voice.melody import STEP_S, Contour, Melody, Note
from engine.voice.pitch.excerpt import Excerpt, PitchFrontEnd
from engine.voice.pitch.features import PITCH_MIDI
from engine.voice.pitch.methods import METHODS
from engine.voice.pitch.notes import find_notes, tuning_of
from engine.voice.pitch.other_singers import rival_singer
from engine.voice.pitch.score_prior import favour_of
from engine.voice.pitch.voice_assignment import untangled

BLOCK_FRAMES = 1500
MARGIN_FRAMES = 60  # heard on each side of a block, and then dropped
PARTIAL_GROWTH = 1.05  # each partial melody copies the whole contour, so on a long recording they come less often

Tracker = Callable[[Excerpt, float, Notes | None], Contour]


def find_melody(
    audio: Audio,
    *,
    method: str = "auto",
    stem: Audio | None = None,
    guide: Notes | None = None,
    on_partial: Callable[[Melody], None] | None = None,
    progress: Progress = silent,
) -> Melody:
    """Return the lead voice's contour and notes, from its `stem` if one is lined up with the recording.

    `guide` holds the sung part's notes, in recording time. `on_partial` is given the melody so far, from the start.
    """
    check_method("pitch", method, METHODS)
    listener = PitchFrontEnd.to(stem or audio, has_singer=bool(stem or guide))
    edges = np.linspace(0, listener.frames, max(round(listener.frames / BLOCK_FRAMES), 1) + 1).astype(int).tolist()
    track: Tracker = METHODS[method].load()
    blocks = in_parallel(partial(_block, listener, track, guide or None), list(pairwise(edges)), progress)
    pieces: list[Contour] = []
    notes: list[Note] = []
    settled = shown = 0
    for piece, known in zip(blocks, edges[1:], strict=True):
        pieces.append(piece)
        rests = np.flatnonzero(~piece.voiced)
        if known < listener.frames and not (len(rests) and known >= shown * PARTIAL_GROWTH):
            continue
        pieces = [contour := Contour.joined(pieces)]
        # A note may go on into the next block, so only what comes before the last rest is settled.
        until = known if known == listener.frames else known - len(piece) + int(rests[-1])
        notes += find_notes(contour, settled, until)
        settled, shown = until, known
        if on_partial and known < listener.frames:
            on_partial(Melody(contour[:until], tuple(notes), tuning_of(notes)))
    return Melody(pieces[0], tuple(notes), tuning_of(notes))


def track_with_network(excerpt: Excerpt, start_s: float, guide: Notes | None) -> Contour:
    """The Viterbi path through the pitch network's salience. In a duet it keeps to one singer."""
    favour: Floats | None
    odds: Floats | float
    favour, odds = favour_of(guide, start_s + excerpt.heard_s, PITCH_MIDI) if guide else (None, 0.0)
    contour = excerpt.contour_along(excerpt.best_path(favour), odds)
    if guide is None and (other := rival_singer(excerpt, contour)):
        return untangled(contour, other)[0]
    return contour


def _block(listener: PitchFrontEnd, track: Tracker, guide: Notes | None, span: tuple[int, int]) -> Contour:
    first, last = max(span[0] - MARGIN_FRAMES, 0), min(span[1] + MARGIN_FRAMES, listener.frames)
    return track(listener.excerpt(first, last), first * STEP_S, guide)[span[0] - first : span[1] - first]
