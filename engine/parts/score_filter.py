"""The mixer's view of a score's separation, in which single notes can be muted or soloed."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Doubles, Floats, Ints
from engine.audio.audio import Audio
from engine.lazy import lazy_property
from engine.mixer.edits import NoteMarks
from engine.mixer.stem import OUTSIDE, Stem
from engine.mixer.stem_filter import MARKS, MUTED, PLAIN, SOLOED, LineChange
from engine.mixer.strips import flagged
from engine.parts.note_matching import sung_notes
from engine.parts.played_score import PlayedScore
from engine.parts.score_stems import note_stems
from engine.parts.separator import PartSeparator
from engine.values import fingerprint


@dataclass(frozen=True, eq=False)
class ScoreFilter:
    separator: PartSeparator
    played: PlayedScore
    stems: tuple[Stem, ...]
    marks: NoteMarks

    @lazy_property
    def key(self) -> str:
        return fingerprint(self.separator.key, self.stems, self.marks)

    def blend(self, source: Audio, matrices: Floats, start: int, stop: int) -> Floats:
        plain = matrices[:, PLAIN :: len(MARKS)]
        unexplained = (plain * self._unexplained_shares[:, None, None]).sum(axis=1, keepdims=True)
        return self.separator.blend(source, self._groups, np.concatenate([matrices, unexplained], axis=1), start, stop)

    def groups_of(self, change: LineChange) -> tuple[Doubles, Ints]:
        sung, ids = change.notes, [stem.id for stem in self.stems]
        if change.stem in ids and not len(sung):
            return np.zeros(0), np.array([ids.index(change.stem) * len(MARKS)])
        key = fingerprint("sung notes", self.played, sung, change.part)
        found = self.separator.memo.recall(key, lambda: sung_notes(self.played, sung, change.part))
        known = self._groups[found[found >= 0]]
        if OUTSIDE in self.stems:
            elsewhere = self.stems.index(OUTSIDE)
        else:
            parts = [stem.part for stem in self.stems]
            named = parts.index(change.part) if change.part in parts else 0
            elsewhere = int(known[0]) // len(MARKS) if len(known) else named
        groups = np.full(max(len(found), 1), elsewhere * len(MARKS))
        groups[np.flatnonzero(found >= 0)] = known
        passes = np.flatnonzero(np.diff(groups))
        return (sung[passes, 1] + sung[passes + 1, 0]) / 2, groups[np.append(passes, -1)]

    @lazy_property
    def _groups(self) -> Ints:
        score = self.played.score
        is_marked = [flagged(indices, len(score.notes)) for indices in (self.marks.muted, self.marks.soloed)]
        groups = note_stems(score, self.stems) * len(MARKS) + np.select(is_marked, [MUTED, SOLOED], PLAIN)
        return groups[self.played.written]

    @lazy_property
    def _unexplained_shares(self) -> Floats:
        """Sound that no note explains has its own strip, or else is shared evenly, so that stems always add up."""
        if OUTSIDE in self.stems:
            return np.array([stem == OUTSIDE for stem in self.stems], np.float32)
        parts = np.array([stem.part for stem in self.stems])
        return (1 / (np.bincount(parts)[parts] * len(self.played.score.parts))).astype(np.float32)
