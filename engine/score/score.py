"""A score, with its repeats played out and its times in seconds by its own tempo marks."""

from dataclasses import dataclass, field, fields

import numpy as np

from engine.arrays import Doubles, Flags, Ints
from engine.errors import SettingError, check_range
from engine.lazy import lazy_property
from engine.score.events import ALL_PARTS, Bytes, Events, no_ints
from engine.values import ArrayValue

# Wider than a file may be, since a score that is retimed and transposed to a recording is a score too.
LATEST_S = 4 * 3600
LOWEST_MIDI, HIGHEST_MIDI = -48, 175
MOST_STAVES = 16
MOST_ELEMENTS = 5_000_000
SHORTEST_BEAT_UNIT = 64
RESTRUCK, ARPEGGIO, FERMATA, GRACE = 1, 2, 4, 8  # a note's marks; the first is for trills and tremolos


@dataclass(frozen=True, eq=False)
class Notes(ArrayValue):
    """One column for each property, in order of start."""

    start_s: Doubles
    end_s: Doubles
    midi_pitch: Doubles  # as it sounds
    velocity: Ints
    part: Ints  # an index into the score's parts
    staff: Ints  # from 0, within the part
    # Where these are not given, they are 0.
    voice: Ints = field(default_factory=no_ints)  # as the file numbers them
    element: Ints = field(default_factory=no_ints)  # which <note> of the score's source it is
    marks: Ints = field(default_factory=no_ints)
    neighbour: Ints = field(default_factory=no_ints)  # semitones to the other note of its trill, turn or mordent

    def __post_init__(self) -> None:
        for name in ("voice", "element", "marks", "neighbour"):
            if not getattr(self, name).size:
                object.__setattr__(self, name, np.zeros(self.start_s.size, np.int64))
        if any(getattr(self, column.name).shape != (self.start_s.size,) for column in fields(self)):
            raise SettingError("The columns of the notes differ in length.")

    def __len__(self) -> int:
        return len(self.start_s)

    def __getitem__(self, chosen: Flags | Ints | slice) -> "Notes":
        return Notes(*(getattr(self, column.name)[chosen] for column in fields(self)))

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
    voice: int = 0  # from 1, if it is one voice of a written part
    whole: str = ""  # that part's name


@dataclass(frozen=True)
class Bar:
    number: int  # as printed, so a repeated bar has its number twice
    start_s: float
    beats_s: tuple[float, ...]  # when each beat of the signature's lower number falls; a short upbeat has none
    beat_unit: int = 4  # that lower number
    label: str = ""  # what the file calls it, if that is no plain number: "X1" or "12a"
    ending: int = 0  # from 1, if it lies under such a bracket
    # Which bar of the source it is, from 0, and how many beats an upbeat lacks. Neither makes it another bar.
    written: int | None = field(default=None, compare=False)
    lacks: float = field(default=0.0, compare=False)

    @property
    def name(self) -> str:
        return self.label or str(self.number)


@dataclass(frozen=True, eq=False)
class Source(ArrayValue):
    """The MusicXML file, zipped or not, from which the notation is drawn."""

    content: Bytes


@dataclass(frozen=True, eq=False)
class Score(ArrayValue):
    name: str
    parts: tuple[Part, ...]  # those that have notes
    notes: Notes
    bars: tuple[Bar, ...]  # in the order played
    events: Events = field(default_factory=Events)
    source: Source | None = None

    def __post_init__(self) -> None:
        notes = self.notes
        for name, values, lowest, highest in (
            ("A note's time in seconds", [notes.start_s, notes.end_s], -LATEST_S, LATEST_S),
            ("A note's length in seconds", notes.end_s - notes.start_s, 0, LATEST_S),
            ("A note's pitch", notes.midi_pitch, LOWEST_MIDI, HIGHEST_MIDI),
            ("A note's velocity", notes.velocity, 0, 127),
            ("A note's part", notes.part, 0, len(self.parts) - 1),
            ("A note's staff", notes.staff, 0, MOST_STAVES - 1),
            ("A note's ornament in semitones", notes.neighbour, -12, 12),
            ("A note's place in the source", notes.element, 0, MOST_ELEMENTS),
            ("A bar's place in the source", [bar.written or 0 for bar in self.bars], 0, MOST_ELEMENTS),
            ("A controller's part", self.events.part, ALL_PARTS, len(self.parts) - 1),
            ("A controller's time in seconds", self.events.time_s, -LATEST_S, LATEST_S),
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

    @lazy_property
    def written_bars(self) -> Ints:
        """For each bar, which it is on paper. With no source, every bar is written out."""
        return np.array(
            [index if bar.written is None else bar.written for index, bar in enumerate(self.bars)], np.int64
        )

    @lazy_property
    def bar_edges_s(self) -> Doubles:
        """When each bar starts, and then when the music ends."""
        starts_s = [bar.start_s for bar in self.bars]
        return np.array([*starts_s, max([self.seconds, *starts_s[-1:]])])

    def parts_called(self, name: str | int) -> list[int]:
        """Return the indices of the parts with this name, in any letter case, or else with this number from 1."""
        wanted = str(name).strip().casefold()
        named = [] if isinstance(name, int) else [part.name.casefold() for part in self.parts]
        for spellings in (named, [str(number) for number in range(1, len(self.parts) + 1)]):
            if wanted in spellings:
                return [index for index, spelling in enumerate(spellings) if spelling == wanted]
        listing = ", ".join(f"{number} {part.name}" for number, part in enumerate(self.parts, 1))
        raise SettingError(f"The score has no part {name!r}; its parts are {listing}.")
