"""How the mixer gets at the stems of a sound, whatever their source."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from engine.arrays import Doubles, Floats, Ints
from engine.audio.audio import Audio
from engine.audio.separator import Separator
from engine.memo import Memo
from engine.mixer.pan import through
from engine.mixer.stem import Stem
from engine.values import fingerprint

PLAIN, MUTED, SOLOED = MARKS = range(3)
SHARED_MB = 32


@dataclass(frozen=True, eq=False)
class LineChange:
    """What the edits of one line add to the sound, and whose sound that is."""

    audio: Audio
    stem: str  # the id of its stem, among stems that know nothing of a score
    part: int | None  # its part of the score, where that is known
    notes: Doubles  # a row of (start_s, end_s, midi_pitch) for each, by which its part can be found


class StemFilter(Protocol):
    """A group is the notes of one stem that have one mark. Its number is `stem * len(MARKS) + mark`."""

    @property
    def key(self) -> str: ...

    def blend(self, source: Audio, matrices: Floats, start: int, stop: int) -> Floats:
        """Return (outputs, frames, channels), from matrices that are (outputs, groups, from, to)."""
        ...

    def groups_of(self, change: LineChange) -> tuple[Doubles, Ints]:
        """Return the times at which a line passes from one group to another, and the groups: one more of them."""
        ...


@dataclass(frozen=True)
class SeparatedStems:
    """The stems of any separator that gives waveforms. They have no notes to mark."""

    separator: Separator
    stems: tuple[Stem, ...]
    _latest: Memo = field(default_factory=lambda: Memo(SHARED_MB))  # an export reads each span once for every stem

    @property
    def key(self) -> str:
        return self.separator.key

    def blend(self, source: Audio, matrices: Floats, start: int, stop: int) -> Floats:
        sounds = self._latest.recall(
            fingerprint(source.key, start, stop), lambda: self.separator.split(source, start, stop)
        )
        blends = np.zeros((len(matrices), *sounds.shape[1:]), np.float32)
        for blend, own in zip(blends, matrices[:, PLAIN :: len(MARKS)], strict=True):
            for sound, matrix in zip(sounds, own, strict=True):
                if matrix.any():
                    blend += through(sound, matrix)
        return blends

    def groups_of(self, change: LineChange) -> tuple[Doubles, Ints]:
        ids = [stem.id for stem in self.stems]
        return np.zeros(0), np.array([ids.index(change.stem if change.stem in ids else ids[-1]) * len(MARKS)])
