"""A score, with its repeats played out and its times in seconds by its own tempo marks."""

from dataclasses import dataclass, fields

import numpy as np

from engine.arrays import Doubles, Flags, Ints
from engine.errors import SettingError
from engine.values import ArrayValue


@dataclass(frozen=True, eq=False)
class Notes(ArrayValue):
    """One column for each property, in order of start."""

    start_s: Doubles
    end_s: Doubles
    midi_pitch: Doubles  # as it sounds
    velocity: Ints
    part: Ints  # an index into the score's parts
    staff: Ints  # from 0, within the part

    def __post_init__(self) -> None:
        if any(getattr(self, field.name).shape != (self.start_s.size,) for field in fields(self)):
            raise SettingError("The columns of the notes differ in length.")

    def __len__(self) -> int:
        return len(self.start_s)

    def __getitem__(self, chosen: Flags | Ints | slice) -> "Notes":
        return Notes(*(getattr(self, field.name)[chosen] for field in fields(self)))

    @staticmethod
    def of(rows: list[tuple[float, float, float, int, int, int]]) -> "Notes":
        """Build from (start_s, end_s, midi_pitch, velocity, part, staff) rows in any order."""
        table = np.array(sorted(rows), np.float64).reshape(-1, 6).T.copy()
        return Notes(table[0], table[1], table[2], *table[3:].astype(np.int64))


@dataclass(frozen=True)
class Part:
    name: str
    program: int = 0  # General MIDI, from 0
    is_drums: bool = False


@dataclass(frozen=True)
class Bar:
    number: int  # as printed, so a repeated bar has its number twice
    start_s: float
    beats_s: tuple[
        float, ...
    ]  # when each of its beats falls, by the time signature's lower number; a short upbeat has none
    beat_unit: int = 4  # that lower number


@dataclass(frozen=True, eq=False)
class Score(ArrayValue):
    name: str
    parts: tuple[Part, ...]  # those that have notes
    notes: Notes
    bars: tuple[Bar, ...]  # in the order played

    @property
    def seconds(self) -> float:
        return float(self.notes.end_s.max(initial=0.0))
