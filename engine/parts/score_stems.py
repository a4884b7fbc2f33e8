"""The stems that a score gives: one for each part, or for each of its staves."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from engine.arrays import Ints
from engine.mixer.edits import MixEdits, Strip
from engine.mixer.stem import OUTSIDE, Stem
from engine.mixer.strips import strip_of, with_strip
from engine.score.instruments import KEYBOARDS, PROGRAM_NAMES
from engine.score.score import Score

MIDDLE_C = 60
TWO_HANDED = KEYBOARDS | {PROGRAM_NAMES.index("Harp")}
STAFF_NAMES = {2: ("upper", "lower"), 3: ("upper", "middle", "lower")}


def score_stems(score: Score, mix: MixEdits) -> tuple[Stem, ...]:
    stems = []
    for number, part in enumerate(score.parts):
        count = staff_counts(score)[number] if number in mix.split_parts else 1
        names = STAFF_NAMES.get(count) or [f"staff {staff + 1}" for staff in range(count)]
        staves = [Stem.of_part(f"{part.name} ({name})", number, staff) for staff, name in enumerate(names)]
        stems += staves if count > 1 else [Stem.of_part(part.name, number)]
    return (*stems, OUTSIDE) if mix.outside_apart else tuple(stems)


def with_staves(mix: MixEdits, score: Score, part: int, is_split: bool) -> MixEdits:
    """Give a part a strip for each staff, set as its own was. Joined again, it keeps a setting that they all share."""
    if staff_counts(score)[part] < 2 or is_split == (part in mix.split_parts):
        return mix
    before = [stem for stem in score_stems(score, mix) if stem.part == part]
    settings = {strip_of(mix, stem) for stem in before}
    kept = settings.pop() if len(settings) == 1 else Strip()
    mix = replace(mix, split_parts=tuple(sorted({*mix.split_parts} ^ {part})))
    for stem in before:
        mix = with_strip(mix, stem, **vars(Strip()))
    for stem in score_stems(score, mix):
        if stem.part == part:
            mix = with_strip(mix, stem, **vars(kept))
    return mix


def with_outside(mix: MixEdits, is_apart: bool) -> MixEdits:
    """Give sound outside the score a strip of its own, at rest, or let the parts share it."""
    return replace(with_strip(mix, OUTSIDE, **vars(Strip())), outside_apart=is_apart)


def note_stems(score: Score, stems: tuple[Stem, ...]) -> Ints:
    """Return the index in `stems` of each note of the score."""
    firsts, is_split = np.zeros((2, len(score.parts)), np.int64)
    for index, stem in enumerate(stems):
        if stem.part is not None and not stem.staff:
            firsts[stem.part], is_split[stem.part] = index, stem.staff is not None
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
