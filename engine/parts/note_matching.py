"""Which notes of a score the lead voice sings, so that a change to its pitch goes through the right strip."""

import numpy as np

from engine.arrays import Doubles, Ints
from engine.parts.played_score import PlayedScore

OCTAVE_CREDIT = 0.7  # a voice may be tracked, or written, an octave off; but a doubling part must not win
NEAR_SEMITONES = 1.0


def sung_notes(played: PlayedScore, sung: Doubles, named_part: int | None) -> Ints:
    """Return the played note that each sung note is, or -1 where the singer's part is silent.

    `sung` has a row of (start_s, end_s, midi_pitch) for each. Unless a part is named, the singer's is the one whose
    notes agree best with them.
    """
    notes, parts = played.notes, played.score.parts
    nearby = _overlapping(played, sung)
    agreements = [_agreement(played, near, *row) for near, row in zip(nearby, sung, strict=True)]
    if named_part is None or named_part >= len(parts):
        named_part = _best_part(played, nearby, agreements, float(np.sum(sung[:, 1] - sung[:, 0])))
    found = np.full(len(sung), -1)
    for index, (near, agreement) in enumerate(zip(nearby, agreements, strict=True)):
        is_own = notes.part[near] == named_part
        if is_own.any():
            found[index] = near[is_own][agreement[is_own].argmax()]
    return found


def _overlapping(played: PlayedScore, sung: Doubles) -> list[Ints]:
    notes = played.notes
    firsts = np.searchsorted(np.maximum.accumulate(notes.end_s), sung[:, 0], "right")
    lasts = np.searchsorted(notes.start_s, sung[:, 1])
    return [
        first + np.flatnonzero(notes.end_s[first:last] > start_s)
        for first, last, start_s in zip(firsts, lasts, sung[:, 0], strict=True)
    ]


def _agreement(played: PlayedScore, near: Ints, start_s: float, end_s: float, midi_pitch: float) -> Doubles:
    """The seconds that each note shares with a sung one. Those at another pitch count for next to nothing."""
    notes = played.notes
    shared_s = np.minimum(notes.end_s[near], end_s) - np.maximum(notes.start_s[near], start_s)
    apart = np.abs(notes.midi_pitch[near] - midi_pitch)
    is_octave = np.abs((apart + 6) % 12 - 6) < NEAR_SEMITONES
    return shared_s * np.select([apart < NEAR_SEMITONES, is_octave], [1, OCTAVE_CREDIT], 0.01)


def _best_part(played: PlayedScore, nearby: list[Ints], agreements: list[Doubles], sung_s: float) -> int:
    """A piano that doubles the tune agrees as long as the singer's part does, but plays much else besides."""
    notes, parts = played.notes, played.score.parts
    agreed_s = np.zeros(len(parts))
    for near, agreement in zip(nearby, agreements, strict=True):
        agreed_s += np.bincount(notes.part[near], agreement, len(parts))
    written_s = np.bincount(notes.part, notes.end_s - notes.start_s, len(parts))
    return int(np.argmax(np.where([part.is_drums for part in parts], -1, agreed_s / (written_s + sung_s + 1e-9))))
