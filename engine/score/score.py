"""A score, with its repeats played out and its times in seconds by its own tempo marks."""

from dataclasses import dataclass, fields

import numpy as np

from engine.arrays import Doubles, Flags, Ints
from engine.errors import SettingError, check_range
from engine.values import ArrayValue

# Wider than a file may be, since a score that is retimed and transposed to a recording is a score too.
LATEST_S = 4 * 3600
LOWEST_MIDI, HIGHEST_MIDI = -48, 175
MOST_STAVES = 16
SHORTEST_BEAT_UNIT = 64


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
    beats_s: tuple[float, ...]  # when each beat of the signature's lower number falls; a short upbeat has none
    beat_unit: int = 4  # that lower number


@dataclass(frozen=True, eq=False)
class Score(ArrayValue):
    name: str
    parts: tuple[Part, ...]  # those that have notes
    notes: Notes
    bars: tuple[Bar, ...]  # in the order played

    def __post_init__(self) -> None:
        notes = self.notes
        for name, values, lowest, highest in (
            ("A note's time in seconds", [notes.start_s, notes.end_s], -LATEST_S, LATEST_S),
            ("A note's length in seconds", notes.end_s - notes.start_s, 0, LATEST_S),
            ("A note's pitch", notes.midi_pitch, LOWEST_MIDI, HIGHEST_MIDI),
            ("A note's velocity", notes.velocity, 0, 127),
            ("A note's part", notes.part, 0, len(self.parts) - 1),
            ("A note's staff", notes.staff, 0, MOST_STAVES - 1),
            ("A part's program", [part.program for part in self.parts], 0, 127),
            ("A beat's time", [at for bar in self.bars for at in (bar.start_s, *bar.beats_s)], -LATEST_S, LATEST_S),
            ("A bar's beat unit", [bar.beat_unit for bar in self.bars], 1, SHORTEST_BEAT_UNIT),
        ):
            if (numbers := np.asarray(values, float)).size:
                check_range(name, numbers.min(), lowest, highest)
                check_range(name, numbers.max(), lowest, highest)
        if (np.diff(notes.start_s) < 0).any():
            object.__setattr__(self, "notes", notes[np.argsort(notes.start_s, kind="stable")])

    @property
    def seconds(self) -> float:
        return float(self.notes.end_s.max(initial=0.0))

    def parts_called(self, name: str | int) -> list[int]:
        """Return the indices of the parts with this name, in any letter case, or else with this number from 1."""
        wanted = str(name).strip().casefold()
        named = [] if isinstance(name, int) else [part.name.casefold() for part in self.parts]
        for spellings in (named, [str(number) for number in range(1, len(self.parts) + 1)]):
            if wanted in spellings:
                return [index for index, spelling in enumerate(spellings) if spelling == wanted]
        listing = ", ".join(f"{number} {part.name}" for number, part in enumerate(self.parts, 1))
        raise SettingError(f"The score has no part {name!r}; its parts are {listing}.")
