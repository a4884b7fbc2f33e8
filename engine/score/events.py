"""What a score holds besides notes and tempos, as MIDI messages: pedals, controllers, keys, lyrics and markers."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Doubles, Flags, Ints
from engine.errors import SettingError
from engine.values import ArrayValue

Bytes = Annotated[NDArray, np.uint8]

KEY_PRESSURE, CONTROL, PROGRAM, PRESSURE, BEND = 0xA0, 0xB0, 0xC0, 0xD0, 0xE0
TEXT, LYRIC, MARKER, CUE, KEY = 0x01, 0x05, 0x06, 0x07, 0x59
DATA_BYTES = {KEY_PRESSURE: 2, CONTROL: 2, PROGRAM: 1, PRESSURE: 1, BEND: 2, KEY: 2}
WORDS = (TEXT, LYRIC, MARKER, CUE)
SUSTAIN, SOSTENUTO, PEDAL_DOWN = 64, 66, 64
ALL_PARTS = -1

Row = tuple[float, int, int, bytes]
"""(time, part, kind, data)"""


def no_ints() -> Ints:
    return np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class Events(ArrayValue):
    """In order of time. A kind is a status byte without its channel, or the type of a meta event."""

    time_s: Doubles = field(default_factory=lambda: np.zeros(0))
    part: Ints = field(default_factory=no_ints)
    kind: Ints = field(default_factory=no_ints)
    size: Ints = field(default_factory=no_ints)
    data: Bytes = field(default_factory=lambda: np.zeros(0, np.uint8))  # of all of them, one after another

    def __post_init__(self) -> None:
        is_even = all(own.shape == (self.time_s.size,) for own in (self.time_s, self.part, self.kind, self.size))
        if not is_even or (self.size < 0).any() or self.data.shape != (self.size.sum(),):
            raise SettingError("The columns of the score's controllers differ in length.")
        is_whole = np.isin(self.kind, WORDS)
        for kind, size in DATA_BYTES.items():
            is_whole |= (self.kind == kind) & (self.size == size)
        if not is_whole.all() or (np.diff(self.time_s) < 0).any():
            raise SettingError("The score's controllers must be MIDI messages, in order.")

    def __len__(self) -> int:
        return len(self.time_s)

    @staticmethod
    def of(rows: Iterable[Row]) -> "Events":
        """Rows of one time keep their order, on which a change of pedal depends."""
        ordered = sorted(rows, key=lambda row: row[0])
        numbers = np.array([(part, kind, len(data)) for _, part, kind, data in ordered], np.int64).reshape(-1, 3)
        data = np.frombuffer(b"".join(row[3] for row in ordered), np.uint8)
        return Events(np.array([row[0] for row in ordered], float), *numbers.T.copy(), data)  # type: ignore[call-arg]

    def rows(self) -> list[Row]:
        data, stops = self.data.tobytes(), np.cumsum(self.size).tolist()
        columns = self.time_s.tolist(), self.part.tolist(), self.kind.tolist(), self.size.tolist(), stops
        return [
            (at_s, part, kind, data[stop - size : stop]) for at_s, part, kind, size, stop in zip(*columns, strict=True)
        ]

    def pedal(self, part: int, controller: int) -> tuple[Doubles, Flags]:
        """Return when this pedal is moved, and whether it is then down."""
        own = np.flatnonzero((self.kind == CONTROL) & (self.part == part))
        firsts = (np.cumsum(self.size) - self.size)[own]
        is_pedal = self.data[firsts] == controller
        return self.time_s[own[is_pedal]], self.data[firsts[is_pedal] + 1] >= PEDAL_DOWN


def key_signature(fifths: int, is_minor: bool, semitones: int = 0) -> bytes:
    """Return the data of a key's event, for that key moved by so many semitones."""
    if semitones % 12 or abs(fifths) > 7:
        fifths = (fifths + 7 * semitones + 5) % 12 - 5
    return bytes([fifths % 256, is_minor])


def fifths_of(data: bytes) -> int:
    return int.from_bytes(data[:1], signed=True)
