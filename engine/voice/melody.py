"""The lead voice as the analysis found it and the user corrected it: its contour and its notes."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from engine.arrays import Doubles, Flags, Floats
from engine.errors import SettingError, check_range
from engine.lazy import lazy_property
from engine.values import ArrayValue
from engine.voice.expression import NoteEdit

STEP_S = 0.01
LOWEST_MIDI, HIGHEST_MIDI = 24.0, 108.0  # of what may be drawn or imported
LATEST_S = 4 * 3600.0


@dataclass(frozen=True, eq=False)
class Contour(ArrayValue):
    """Frame `t` lies at `t * STEP_S`."""

    f0_hz: Floats  # the best guess, even where nobody sings
    voiced: Flags
    confidence: Floats  # from 0 to 1, that someone sings at this pitch
    level_db: Floats  # of the harmonics

    def __post_init__(self) -> None:
        if any(values.shape != (self.f0_hz.size,) for values in self.columns):
            raise SettingError("The columns of the contour differ in length.")
        for name, values, lowest, highest in (
            ("pitch in hertz", self.f0_hz, 20, 5000),
            ("confidence", self.confidence, 0, 1),
            ("level in decibels", self.level_db, -1000, 1000),
        ):
            for extreme in (values.min(), values.max()) if values.size else ():
                check_range(f"The contour's {name}", extreme, lowest, highest)

    @staticmethod
    def joined(pieces: Iterable["Contour"]) -> "Contour":
        return Contour(*map(np.concatenate, zip(*(piece.columns for piece in pieces), strict=True)))

    @property
    def columns(self) -> tuple[Floats, Flags, Floats, Floats]:
        return self.f0_hz, self.voiced, self.confidence, self.level_db

    def __getitem__(self, frames: slice) -> "Contour":
        return Contour(*(values[frames] for values in self.columns))

    def frames_in(self, start_s: float, end_s: float) -> tuple[int, int]:
        """Return (first, last): the frames of this span that the contour has."""
        first, last = (round(min(max(time_s / STEP_S, 0), len(self))) for time_s in sorted((start_s, end_s)))
        return first, last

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

    def __post_init__(self) -> None:
        if not 0 <= self.start_s < self.end_s <= LATEST_S:
            raise SettingError(f"A note cannot run from {self.start_s:g} to {self.end_s:g} seconds.")
        check_range("A note's MIDI pitch", self.midi_pitch, 0, 127)

    def delays_for(self, start_s: float, end_s: float) -> dict[str, float]:
        """Return the timing fields that leave this stretch of the note, or one near it, where it is heard now."""
        delays_s = np.interp(
            [start_s, end_s], [self.start_s, self.end_s], [self.edit.start_delay_s, self.edit.end_delay_s]
        )
        return dict(zip(("start_delay_s", "end_delay_s"), delays_s.round(5).tolist(), strict=True))


@dataclass(frozen=True)
class Melody:
    contour: Contour
    notes: tuple[Note, ...]  # in order, and never overlapping
    tuning_cents: float = 0.0  # of the recording, against A = 440 Hz

    def __post_init__(self) -> None:
        check_range("The tuning in cents", self.tuning_cents, -100, 100)
        if any(later.start_s < earlier.end_s - 1e-6 for earlier, later in pairwise(self.notes)):
            raise SettingError("The notes must be in order, and must not overlap.")
        if self.notes and self.notes[-1].start_s >= len(self.contour) * STEP_S:
            raise SettingError("A note lies beyond the end of the contour.")

    @lazy_property
    def is_edited(self) -> bool:
        return not all(note.edit.is_neutral for note in self.notes)

    @lazy_property
    def is_retimed(self) -> bool:
        return any(note.edit.is_retimed for note in self.notes)

    def completed_by(self, analysed: "Melody") -> "Melody":
        """Return this melody, with whatever an analysis that was still running has found beyond its end."""
        known = len(self.contour)
        if known >= len(analysed.contour):
            return self
        contour = Contour.joined([self.contour, analysed.contour[known:]])
        free_s = self.notes[-1].end_s if self.notes else 0.0
        later = (note for note in analysed.notes if note.start_s >= free_s and note.end_s >= (known - 1) * STEP_S)
        return Melody(contour, (*self.notes, *later), self.tuning_cents)
