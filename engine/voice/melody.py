"""The lead voice as the analysis found it and the user corrected it: its contour and its notes."""

from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Doubles, Flags, Floats
from engine.errors import SettingError
from engine.values import ArrayValue
from engine.voice.expression import NoteEdit

STEP_S = 0.01


@dataclass(frozen=True, eq=False)
class Contour(ArrayValue):
    """Frame `t` lies at `t * STEP_S`."""

    f0_hz: Floats  # the best guess, even where nobody sings
    voiced: Flags
    confidence: Floats  # from 0 to 1, that someone sings at this pitch
    level_db: Floats  # of the harmonics

    def __post_init__(self) -> None:
        if any(
            values.shape != (self.f0_hz.size,) for values in (self.f0_hz, self.voiced, self.confidence, self.level_db)
        ):
            raise SettingError("The columns of the contour differ in length.")

    def __len__(self) -> int:
        return len(self.f0_hz)

    @property
    def time_s(self) -> Doubles:
        return np.arange(len(self)) * STEP_S


@dataclass(frozen=True)
class Note:
    start_s: float
    end_s: float
    midi_pitch: float  # its centre as sung, with its fraction, against A = 440 Hz
    edit: NoteEdit = field(default_factory=NoteEdit)


@dataclass(frozen=True)
class Melody:
    contour: Contour
    notes: tuple[Note, ...]  # in order, and never overlapping
    tuning_cents: float = 0.0  # of the recording, against A = 440 Hz

    def completed_by(self, analysed: "Melody") -> "Melody":
        """Return this melody, with whatever an analysis that was still running has found beyond its end."""
        known = len(self.contour)
        if known >= len(analysed.contour):
            return self
        names = ("f0_hz", "voiced", "confidence", "level_db")
        columns = (np.append(getattr(self.contour, name), getattr(analysed.contour, name)[known:]) for name in names)
        free_s = self.notes[-1].end_s if self.notes else 0.0
        later = (note for note in analysed.notes if note.start_s >= free_s and note.end_s >= (known - 1) * STEP_S)
        return Melody(Contour(*columns), (*self.notes, *later), self.tuning_cents)
