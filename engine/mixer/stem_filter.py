"""The two ways in which the mixer's strips divide a sound: by a voice separator, and by a score."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from engine.arrays import Doubles, Floats, Ints
from engine.audio.audio import Audio
from engine.audio.separator import Separator
from engine.lazy import lazy_property
from engine.mixer.edits import MixEdits
from engine.mixer.pan import through
from engine.parts.played import Played
from engine.parts.separator import PartSeparator
from engine.parts.singer import sung_notes
from engine.mixer.strips import OTHER, Lane, flagged, lanes_of, note_lanes
from engine.values import fingerprint

PLAIN, MUTED, SOLOED = MARKS = range(3)


class Division(Protocol):
    """A group is the notes of one lane that have one mark. Its number is `lane * len(MARKS) + mark`."""

    @property
    def key(self) -> str: ...

    def blend(self, source: Audio, matrices: Floats, start: int, stop: int) -> Floats:
        """Return (outputs, frames, channels), from matrices that are (outputs, groups, from, to)."""
        ...

    @property
    def singer(self) -> tuple[Doubles, Ints]:
        """The times at which the lead voice passes from one group to another, and the groups: one more of them."""
        ...


@dataclass(frozen=True)
class ByVoice:
    separator: Separator

    @property
    def key(self) -> str:
        return self.separator.key

    def blend(self, source: Audio, matrices: Floats, start: int, stop: int) -> Floats:
        voice, backing = self.separator.split(source, start, stop)
        return np.stack([through(voice, own[0]) + through(backing, own[len(MARKS)]) for own in matrices])

    @property
    def singer(self) -> tuple[Doubles, Ints]:
        return np.zeros(0), np.zeros(1, np.int64)


@dataclass(frozen=True, eq=False)
class ByScore:
    separator: PartSeparator
    played: Played
    mix: MixEdits
    sung: Doubles  # a row of (start_s, end_s, midi_pitch) for each note of the lead voice
    sung_part: int | None

    @lazy_property
    def key(self) -> str:
        return fingerprint(self.separator.key, self._lanes, self.mix.notes, self.sung, self.sung_part)

    def blend(self, source: Audio, matrices: Floats, start: int, stop: int) -> Floats:
        plain = matrices[:, PLAIN :: len(MARKS)]
        unexplained = (plain * self._unexplained_shares[:, None, None]).sum(axis=1, keepdims=True)
        return self.separator.blend(source, self._groups, np.concatenate([matrices, unexplained], axis=1), start, stop)

    @lazy_property
    def singer(self) -> tuple[Doubles, Ints]:
        key = fingerprint("sung notes", self.played, self.sung, self.sung_part)
        found = self.separator.memo.recall(key, lambda: sung_notes(self.played, self.sung, self.sung_part))
        known = self._groups[found[found >= 0]]
        if OTHER in self._lanes:
            elsewhere = self._lanes.index(OTHER)
        else:
            parts = [lane.part for lane in self._lanes]
            named = parts.index(self.sung_part) if self.sung_part in parts else 0
            elsewhere = int(known[0]) // len(MARKS) if len(known) else named
        groups = np.full(len(found), elsewhere * len(MARKS))
        groups[found >= 0] = known
        passes = np.flatnonzero(np.diff(groups))
        return (self.sung[passes, 1] + self.sung[passes + 1, 0]) / 2, groups[np.append(passes, -1)]

    @lazy_property
    def _lanes(self) -> tuple[Lane, ...]:
        return lanes_of(self.played.score, self.mix)

    @lazy_property
    def _groups(self) -> Ints:
        score, marks = self.played.score, self.mix.notes
        is_marked = [flagged(indices, len(score.notes)) for indices in (marks.muted, marks.soloed)]
        groups = note_lanes(score, self._lanes) * len(MARKS) + np.select(is_marked, [MUTED, SOLOED], PLAIN)
        return groups[self.played.written]

    @lazy_property
    def _unexplained_shares(self) -> Floats:
        """Sound that no note explains has its own strip, or else is shared evenly, so that stems always add up."""
        if OTHER in self._lanes:
            return np.array([lane == OTHER for lane in self._lanes], np.float32)
        parts = np.array([lane.part for lane in self._lanes])
        return (1 / (np.bincount(parts)[parts] * len(self.played.score.parts))).astype(np.float32)
