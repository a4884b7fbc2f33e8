"""Reading and setting the stems' strips, and the marks on single notes."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from engine.arrays import Flags, Ints
from engine.mixer.edits import SILENT_DB, MixEdits, NoteMarks, StemName, StemStrip, Strip
from engine.mixer.stem import ROOM, VOICE, Stem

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


def name_of(mix: MixEdits, stem: Stem) -> str:
    return next((own.name for own in mix.names if own.stem == stem.id), stem.name)


def with_name(mix: MixEdits, stem: Stem, name: str) -> MixEdits:
    """An empty name gives the stem its own again."""
    name = " ".join(name.split())
    names = [own for own in mix.names if own.stem != stem.id] + [StemName(stem.id, name)] * (
        name not in ("", stem.name)
    )
    return replace(mix, names=tuple(sorted(names, key=lambda own: own.stem)))


def with_karaoke(mix: MixEdits, stems: tuple[Stem, ...]) -> MixEdits:
    """Mute the voice. If that would leave nothing to hear, the other strips come back."""
    mix, others = with_strip(mix, VOICE, mute=True, solo=False), [stem for stem in stems if stem.id != VOICE.id]
    soloed = [stem for stem in others if strip_of(mix, stem).solo]
    if not any(_is_open(strip_of(mix, stem)) for stem in soloed or others):
        for stem in others:
            mix = _opened(mix, stem, solo=False)
    return mix


def with_a_cappella(mix: MixEdits, stems: tuple[Stem, ...]) -> MixEdits:
    """Solo the voice and nothing else, and see that it is heard."""
    for stem in stems:
        mix = with_strip(mix, stem, solo=False)
    return _opened(mix, VOICE, solo=True)


def _is_open(strip: Strip) -> bool:
    return not strip.mute and strip.gain_db > SILENT_DB


def _opened(mix: MixEdits, stem: Stem, *, solo: bool) -> MixEdits:
    gain_db = strip_of(mix, stem).gain_db
    return with_strip(mix, stem, mute=False, solo=solo, gain_db=gain_db if gain_db > SILENT_DB else 0.0)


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
