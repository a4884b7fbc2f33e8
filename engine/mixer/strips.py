"""Reading and setting the stems' strips, and the marks on single notes."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from engine.arrays import Flags, Ints
from engine.mixer.edits import MixEdits, NoteMarks, StemStrip, Strip
from engine.mixer.stem import ROOM, Stem

Mark = Literal["muted", "soloed"]


def strip_of(mix: MixEdits, stem: Stem) -> Strip:
    return mix.room if stem == ROOM else next((own.strip for own in mix.strips if own.stem == stem.id), Strip())


def with_strip(mix: MixEdits, stem: Stem, **changes: Any) -> MixEdits:
    """One setting has one spelling, so that a move that comes back leaves nothing to undo."""
    strip = replace(strip_of(mix, stem), **changes)
    if stem == ROOM:
        return replace(mix, room=strip)
    strips = [own for own in mix.strips if own.stem != stem.id] + [StemStrip(stem.id, strip)] * (not strip.is_neutral)
    return replace(mix, strips=tuple(sorted(strips, key=lambda own: own.stem)))


def with_marks(mix: MixEdits, notes: Ints, mark: Mark | None) -> MixEdits:
    """Mute or solo these notes of the score, or with None put them back."""
    muted, soloed = (np.setdiff1d(marked, notes) for marked in (mix.notes.muted, mix.notes.soloed))
    marks = NoteMarks(
        np.union1d(muted, notes) if mark == "muted" else muted,
        np.union1d(soloed, notes) if mark == "soloed" else soloed,
    )
    return replace(mix, notes=marks)


def at_rest(mix: MixEdits, stems: tuple[Stem, ...]) -> MixEdits:
    """Return the mixer with the master, the Room and these stems at rest."""
    ids = {stem.id for stem in stems}
    strips = tuple(own for own in mix.strips if own.stem not in ids)
    return replace(
        mix, strips=strips, room=Strip(), master_db=0.0, notes=NoteMarks() if _has_notes(stems) else mix.notes
    )


def is_moved(mix: MixEdits, stems: tuple[Stem, ...]) -> bool:
    """Whether anything is set on these stems, so that the sound must be separated."""
    is_marked = _has_notes(stems) and not mix.notes.is_neutral
    return is_marked or not all(strip_of(mix, stem).is_neutral for stem in stems)


def is_soloing(mix: MixEdits, stems: tuple[Stem, ...]) -> bool:
    return (_has_notes(stems) and len(mix.notes.soloed) > 0) or any(strip_of(mix, stem).solo for stem in stems)


def flagged(indices: Ints, count: int) -> Flags:
    flags = np.zeros(count, bool)
    flags[indices[indices < count]] = True
    return flags


def _has_notes(stems: tuple[Stem, ...]) -> bool:
    return any(stem.part is not None for stem in stems)
