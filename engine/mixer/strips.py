"""The strips that are in force, which notes each holds, and which of them are heard."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from engine.arrays import Flags, Ints
from engine.mixer.edits import MixEdits, NoteMarks, PartStrip, Strip
from engine.score.instruments import KEYBOARDS, PROGRAM_NAMES
from engine.score.score import Score

MIDDLE_C = 60
TWO_HANDED = KEYBOARDS | {PROGRAM_NAMES.index("Harp")}
STAFF_NAMES = {2: ("upper", "lower"), 3: ("upper", "middle", "lower")}

Mark = Literal["muted", "soloed"]


@dataclass(frozen=True)
class Lane:
    """What one strip controls."""

    name: str
    kind: Literal["voice", "backing", "room", "part", "other"]
    part: int = 0
    staff: int | None = None


VOICE, BACKING, ROOM = Lane("Voice", "voice"), Lane("Backing", "backing"), Lane("Room", "room")
OTHER = Lane("Outside the score", "other")


def lanes_of(score: Score | None, mix: MixEdits) -> tuple[Lane, ...]:
    """Return the strips that share the sound between them. The Room is not one: it cuts across them all."""
    if score is None or not mix.prefers_score:
        return VOICE, BACKING
    lanes = []
    for number, part in enumerate(score.parts):
        count = staff_counts(score)[number] if number in mix.split_parts else 1
        names = STAFF_NAMES.get(count) or [f"staff {staff + 1}" for staff in range(count)]
        staves = [Lane(f"{part.name} ({name})", "part", number, staff) for staff, name in enumerate(names)]
        lanes += staves if count > 1 else [Lane(part.name, "part", number)]
    return (*lanes, OTHER) if mix.other else tuple(lanes)


def strip_of(mix: MixEdits, lane: Lane) -> Strip:
    if lane.kind != "part":
        return getattr(mix, lane.kind) or Strip()
    return next((own.strip for own in mix.parts if (own.part, own.staff) == (lane.part, lane.staff)), Strip())


def with_strip(mix: MixEdits, lane: Lane, **changes: Any) -> MixEdits:
    strip = replace(strip_of(mix, lane), **changes)
    if lane.kind != "part":
        named: dict[str, Any] = {lane.kind: strip}
        return replace(mix, **named)
    others = [own for own in mix.parts if (own.part, own.staff) != (lane.part, lane.staff)]
    return replace(mix, parts=_tidied([*others, PartStrip(lane.part, lane.staff, strip)]))


def with_staves(mix: MixEdits, score: Score, part: int, is_split: bool) -> MixEdits:
    """Give a part a strip for each staff, set as its own was. Joined again, it keeps a setting that they all share."""
    count = staff_counts(score)[part]
    if count < 2 or is_split == (part in mix.split_parts):
        return mix
    before = {strip_of(mix, lane) for lane in lanes_of(score, mix) if lane.kind == "part" and lane.part == part}
    strip = before.pop() if len(before) == 1 else Strip()
    own = [PartStrip(part, staff, strip) for staff in (range(count) if is_split else [None])]
    parts = _tidied([other for other in mix.parts if other.part != part] + own)
    return replace(mix, parts=parts, split_parts=tuple(sorted({*mix.split_parts} ^ {part})))


def with_marks(mix: MixEdits, notes: Ints, mark: Mark | None) -> MixEdits:
    """Mute or solo these notes of the score, or with None put them back."""
    muted, soloed = (np.setdiff1d(marked, notes) for marked in (mix.notes.muted, mix.notes.soloed))
    marks = NoteMarks(
        np.union1d(muted, notes) if mark == "muted" else muted,
        np.union1d(soloed, notes) if mark == "soloed" else soloed,
    )
    return replace(mix, notes=marks)


def at_rest(mix: MixEdits, score: Score | None) -> MixEdits:
    """Return the mixer with every control that is in force at rest, and the same strips."""
    for lane in (*lanes_of(score, mix), ROOM):
        mix = with_strip(mix, lane, **vars(Strip()))
    return replace(mix, master_db=0.0, notes=NoteMarks() if score and mix.prefers_score else mix.notes)


def is_soloing(mix: MixEdits, lanes: tuple[Lane, ...]) -> bool:
    has_notes = lanes[0].kind == "part" and len(mix.notes.soloed) > 0
    return has_notes or any(strip_of(mix, lane).solo for lane in lanes)


def flagged(indices: Ints, count: int) -> Flags:
    flags = np.zeros(count, bool)
    flags[indices[indices < count]] = True
    return flags


def note_lanes(score: Score, lanes: tuple[Lane, ...]) -> Ints:
    """Return the index in `lanes` of each note of the score."""
    firsts, is_split = np.zeros((2, len(score.parts)), np.int64)
    for index, lane in enumerate(lanes):
        if lane.kind == "part" and not lane.staff:
            firsts[lane.part], is_split[lane.part] = index, lane.staff is not None
    return firsts[score.notes.part] + is_split[score.notes.part] * _staves(score)


@lru_cache(maxsize=2)
def staff_counts(score: Score) -> tuple[int, ...]:
    """Return into how many strips each part can be split."""
    highest = np.zeros(len(score.parts), np.int64)
    np.maximum.at(highest, score.notes.part, _staves(score))
    return tuple((highest + 1).tolist())


@lru_cache(maxsize=2)
def _staves(score: Score) -> Ints:
    """Each note's staff, counting only those with notes. Where the file tells none, hands part at middle C."""
    notes, staves = score.notes, np.zeros(len(score.notes), np.int64)
    for number, part in enumerate(score.parts):
        own = np.flatnonzero(notes.part == number)
        written = notes.staff[own]
        is_one_hand = part.name.endswith(("(upper)", "(lower)"))
        if len(np.unique(written)) == 1 and part.program in TWO_HANDED and not (part.is_drums or is_one_hand):
            written = notes.midi_pitch[own] < MIDDLE_C
        staves[own] = np.unique(written, return_inverse=True)[1]
    return staves


def _tidied(parts: list[PartStrip]) -> tuple[PartStrip, ...]:
    """One setting has one spelling, so that a move that comes back leaves nothing to undo."""
    return tuple(sorted((own for own in parts if not own.strip.is_neutral), key=lambda own: (own.part, own.staff or 0)))
