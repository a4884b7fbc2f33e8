"""What the user has set in the mixer."""

from dataclasses import dataclass, field, replace

import numpy as np

from engine.arrays import Ints
from engine.errors import SettingError, check_range
from engine.mixer.stem import OF_SCORE
from engine.values import ArrayValue

SILENT_DB = -120.0  # the foot of a fader, where nothing is left
GAIN_RANGE_DB = (SILENT_DB, 24.0)
HIGHEST_INDEX = 65535


@dataclass(frozen=True)
class Strip:
    gain_db: float = 0.0
    pan: float = 0.0  # -1 is hard left, 0 is where it was recorded, 1 is hard right
    mute: bool = False
    solo: bool = False

    def __post_init__(self) -> None:
        check_range("A gain in decibels", self.gain_db, *GAIN_RANGE_DB)
        check_range("A pan position", self.pan, -1, 1)

    @property
    def is_neutral(self) -> bool:
        return not (self.gain_db or self.pan or self.mute or self.solo)


@dataclass(frozen=True)
class StemStrip:
    stem: str  # a `Stem.id`
    strip: Strip = Strip()


@dataclass(frozen=True)
class StemName:
    stem: str  # a `Stem.id`
    name: str


@dataclass(frozen=True, eq=False)
class NoteMarks(ArrayValue):
    """Indices into the score's notes, in order. A mark holds each time that its note is played."""

    muted: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    soloed: Ints = field(default_factory=lambda: np.zeros(0, np.int64))

    def __post_init__(self) -> None:
        for indices in (self.muted, self.soloed):
            if indices.ndim != 1 or (np.diff(indices, prepend=-1) <= 0).any():
                raise SettingError("The muted and the soloed notes must each be listed once, in order.")

    @property
    def is_neutral(self) -> bool:
        return not (len(self.muted) or len(self.soloed))


@dataclass(frozen=True)
class MixEdits:
    """A strip is heard only while its stem is in force, and keeps its settings meanwhile."""

    strips: tuple[StemStrip, ...] = ()  # those that are not at rest, in the order of their ids
    room: Strip = Strip()  # its fader is the room's amount, so its gain stays at 0
    master_db: float = 0.0
    prefers_score: bool = True  # whether the score's stems are in force, once there is a score
    split_parts: tuple[int, ...] = ()  # those that have a stem for each staff
    outside_apart: bool = False  # whether sound outside the score is a stem; if not, the parts share it
    notes: NoteMarks = NoteMarks()
    names: tuple[StemName, ...] = ()  # of the strips that the user has renamed, in the order of their ids

    def __post_init__(self) -> None:
        check_range("The master gain in decibels", self.master_db, *GAIN_RANGE_DB)
        for part in self.split_parts:
            check_range("A part's index", part, 0, HIGHEST_INDEX)
        if self.room.gain_db:
            raise SettingError("The room's level is set by its amount, not by a gain.")
        if len({own.stem for own in self.strips}) < len(self.strips):
            raise SettingError("A stem has two strips.")

    @property
    def is_neutral(self) -> bool:
        return not (self.strips or self.master_db) and self.room.is_neutral and self.notes.is_neutral

    def without_parts(self) -> "MixEdits":
        """Return these settings with nothing left that refers to a score."""
        strips = tuple(own for own in self.strips if not own.stem.startswith(OF_SCORE))
        names = tuple(own for own in self.names if not own.stem.startswith(OF_SCORE))
        return replace(self, strips=strips, names=names, split_parts=(), outside_apart=False, notes=NoteMarks())
