"""What the user has set in the mixer."""

from dataclasses import dataclass, field, replace

import numpy as np

from engine.arrays import Ints
from engine.errors import SettingError, check_range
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
class PartStrip:
    part: int  # an index into the score's parts
    staff: int | None = None  # None for the whole part
    strip: Strip = Strip()

    def __post_init__(self) -> None:
        check_range("A part's index", self.part, 0, HIGHEST_INDEX)
        check_range("A staff's index", self.staff or 0, 0, HIGHEST_INDEX)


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
    """Two sets of strips, of which one is in force: Voice and Backing, or the score's. Room belongs to both."""

    voice: Strip = Strip()
    backing: Strip = Strip()
    room: Strip = Strip()  # its fader is the room's amount, so its gain stays at 0
    master_db: float = 0.0
    prefers_score: bool = True  # whether the score's strips are in force, once there is a score
    parts: tuple[PartStrip, ...] = ()  # those that are not at rest
    split_parts: tuple[int, ...] = ()  # those that have a strip for each staff
    other: Strip | None = None  # for sound outside the score; with None the parts share that sound
    notes: NoteMarks = NoteMarks()

    def __post_init__(self) -> None:
        check_range("The master gain in decibels", self.master_db, *GAIN_RANGE_DB)
        for part in self.split_parts:
            check_range("A part's index", part, 0, HIGHEST_INDEX)
        if self.room.gain_db:
            raise SettingError("The room's level is set by its amount, not by a gain.")
        if len({(own.part, own.staff) for own in self.parts}) < len(self.parts):
            raise SettingError("A part has two strips.")
        if any((own.staff is not None) != (own.part in self.split_parts) for own in self.parts):
            raise SettingError("A part has either one strip or one for each staff.")

    @property
    def balances_voice(self) -> bool:
        return not (self.voice.is_neutral and self.backing.is_neutral)

    @property
    def balances_parts(self) -> bool:
        strips = [own.strip for own in self.parts] + [self.other or Strip()]
        return not (self.notes.is_neutral and all(strip.is_neutral for strip in strips))

    @property
    def is_neutral(self) -> bool:
        return not (self.balances_voice or self.balances_parts or self.master_db) and self.room.is_neutral

    def without_parts(self) -> "MixEdits":
        """Return these settings with nothing left that refers to a score."""
        return replace(self, parts=(), split_parts=(), other=None, notes=NoteMarks())
