"""What a user has done to one sung note. Everything is relative to the note, so that it moves with it.

A `position` runs from 0 at the note's start to 1 at its end. Positions, lengths and rates are those of the note as it
is heard, after any change of its timing. Every number has a range, which `limits` gives.
"""

from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import Any, TypeVar

import numpy as np

from engine.arrays import Doubles
from engine.errors import SettingError, check_range
from engine.lazy import lazy_property
from engine.values import ArrayValue, fingerprint

WIDEST_CENTS = 2400.0
LONGEST_DELAY_S = 4.0
CURVE_OCTAVES = 1.5  # a `curve` of 1 multiplies a shape's exponent by 2 to this power

Value = TypeVar("Value", bound="Ranged")


def _number(default: float, lowest: float, highest: float) -> Any:
    return field(default=default, metadata={"limits": (lowest, highest)})


def _key_of(value: object) -> object:
    if value is None or isinstance(value, float | int | str):
        return value
    if isinstance(value, tuple):
        return [_key_of(item) for item in value]
    return value.key if isinstance(value, Ranged) else fingerprint(value)


@dataclass(frozen=True)
class Ranged:
    def __post_init__(self) -> None:
        for name, (lowest, highest) in self.limits().items():
            check_range(f"{type(self).__name__} {name}", getattr(self, name), lowest, highest)

    @lazy_property
    def key(self) -> str:
        """Text that tells values apart by every field, and is quick enough to make for hundreds of notes in a drag."""
        return repr([_key_of(getattr(self, name)) for name in self.__dataclass_fields__])

    @classmethod
    @cache
    def limits(cls) -> dict[str, tuple[float, float]]:
        """Return the lowest and the highest value of each number, by its name."""
        return {each.name: each.metadata["limits"] for each in fields(cls) if each.metadata}

    def adjusted(self: Value, **values: Any) -> Value:
        """Like `dataclasses.replace`, but a number that is dragged too far stops at its limit."""
        for name, (lowest, highest) in self.limits().items():
            if name in values:
                values[name] = float(min(max(values[name], lowest), highest)) + 0.0  # never minus zero
        return replace(self, **values)


@dataclass(frozen=True)
class Wave(Ranged):
    """A sine over part of a note. Its fades are shares of that part."""

    start_position: float = _number(0.25, 0, 1)
    end_position: float = _number(1.0, 0, 1)
    rate_hz: float = _number(5.5, 0.5, 15)
    fade_in: float = _number(0.2, 0, 1)
    fade_out: float = _number(0.1, 0, 1)
    phase_cycles: float = _number(0.0, 0, 1)

    def height(self, position: Doubles, note_s: float) -> Doubles:
        """Return the wave's envelope, from 0 to 1."""
        length_s = (self.end_position - self.start_position) * note_s
        since_s = (position - self.start_position) * note_s
        shortest_s = 0.02  # a step in pitch or level would click
        rise = since_s / max(self.fade_in * length_s, shortest_s)
        decline = (length_s - since_s) / max(self.fade_out * length_s, shortest_s)
        return np.minimum(rise, decline).clip(0, 1)

    def swing(self, position: Doubles, note_s: float) -> Doubles:
        """Return the wave, from -1 to 1."""
        cycles = (position - self.start_position) * note_s * self.rate_hz + self.phase_cycles
        return self.height(position, note_s) * np.sin(2 * np.pi * cycles)


@dataclass(frozen=True)
class Vibrato(Wave):
    depth_cents: float = _number(50.0, 0, 600)  # each way


@dataclass(frozen=True)
class Tremolo(Wave):
    depth_db: float = _number(3.0, 0, 12)  # each way


@dataclass(frozen=True)
class Bend(Ranged):
    """A scoop into a note, or a fall off it."""

    cents: float = _number(-200.0, -WIDEST_CENTS, WIDEST_CENTS)  # at the note's edge
    length_s: float = _number(0.15, 0.02, 5)
    curve: float = _number(0.0, -1, 1)  # 0 is a parabola; higher keeps the bend nearer the edge

    def share(self, nearness: Doubles) -> Doubles:
        """Return how much of `cents` applies, for a nearness from 0 where the bend begins to 1 at the note's edge."""
        return nearness.clip(0, 1) ** (2 * 2 ** (CURVE_OCTAVES * self.curve))

    def through(self, share: float) -> "Bend":
        """Return this bend, curved so that this share of `cents` applies halfway along it."""
        return self.adjusted(curve=_curve_through(np.sqrt(np.clip(share, 0, 1))))


@dataclass(frozen=True)
class Glide(Ranged):
    """A glissando into the next note. Half of its length lies in each of the two."""

    length_s: float = _number(0.2, 0.02, 5)
    curve: float = _number(0.0, -1, 1)  # 0 is half a cosine; higher leaves later

    def share(self, along: Doubles) -> Doubles:
        """Return how much of the interval is covered, from 0 at the glide's start to 1 at its end."""
        return np.sin(np.pi / 2 * along.clip(0, 1) ** (2 ** (CURVE_OCTAVES * self.curve))) ** 2

    def through(self, share: float) -> "Glide":
        """Return this glide, curved so that this share of the interval is covered halfway along it."""
        return self.adjusted(curve=_curve_through(np.arcsin(np.sqrt(np.clip(share, 0, 1))) * 2 / np.pi))


def _curve_through(value: float) -> float:
    """The `curve` whose exponent takes a half to this value."""
    return float(np.log2(-np.log2(np.clip(value, 1e-3, 1 - 1e-3))) / CURVE_OCTAVES)


@dataclass(frozen=True, eq=False)
class Stroke(ArrayValue):
    """A pencil line, which takes the place of the pitch as sung."""

    positions: Doubles  # rising
    cents: Doubles  # from the note's centre, wherever that is moved
    on_top: bool = False  # it was drawn over a vibrato or a bend, and hides it; otherwise they add to it

    def __post_init__(self) -> None:
        if not (self.positions.ndim == 1 and self.positions.shape == self.cents.shape and len(self.cents) >= 2):
            raise SettingError("A pencil line needs two points or more, each with a position and a pitch.")
        if not (np.all(np.diff(self.positions) > 0) and self.positions[0] >= 0 and self.positions[-1] <= 1):
            raise SettingError("A pencil line must run forwards, inside its note.")
        check_range("A pencil line's distance from its note in cents", np.abs(self.cents).max(), 0, 2 * WIDEST_CENTS)


@dataclass(frozen=True)
class NoteEdit(Ranged):
    shift_cents: float = _number(0.0, -WIDEST_CENTS, WIDEST_CENTS)
    own_vibrato: float = _number(1.0, -1, 3)  # the singer's quick movement: 1 as sung, 0 flat, below 0 inverted
    own_drift: float = _number(1.0, -1, 3)  # the same for the slow movement
    level_db: float = _number(0.0, -40, 12)
    formant_cents: float = _number(0.0, -1200, 1200)
    vibrato: Vibrato | None = None
    tremolo: Tremolo | None = None
    scoop: Bend | None = None
    fall: Bend | None = None
    glide: Glide | None = None
    pencil: tuple[Stroke, ...] = ()
    start_delay_s: float = _number(0.0, -LONGEST_DELAY_S, LONGEST_DELAY_S)  # how much later than sung it is heard
    end_delay_s: float = _number(0.0, -LONGEST_DELAY_S, LONGEST_DELAY_S)

    @lazy_property
    def is_neutral(self) -> bool:
        return self == AS_SUNG

    @lazy_property
    def is_retimed(self) -> bool:
        return bool(self.start_delay_s or self.end_delay_s)

    @lazy_property
    def untimed(self) -> "NoteEdit":
        return self.timed_as(AS_SUNG)

    def timed_as(self, other: "NoteEdit") -> "NoteEdit":
        if (self.start_delay_s, self.end_delay_s) == (other.start_delay_s, other.end_delay_s):
            return self
        return replace(self, start_delay_s=other.start_delay_s, end_delay_s=other.end_delay_s)


AS_SUNG = NoteEdit()
