"""Adding a second voice to some notes of a line: a harmony at an interval, or a double."""

import zlib
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from engine.mixer.stem import ADDED
from engine.voice.editing.curves import centre_pitch
from engine.voice.editing.note_timing import delays_s
from engine.voice.editing.operations import notes_between
from engine.voice.editing.scales import SCALES, Key
from engine.voice.edits import Harmony, VoiceEdits
from engine.voice.melody import Melody, Note

# How far a double strays from the singer. It is always a little out, since an exact copy would only be a comb filter.
DOUBLE_CENTS, DOUBLE_LATE_S, DOUBLE_VIBRATO, DOUBLE_FORMANT_CENTS = (6.0, 14.0), (0.014, 0.03), (0.7, 1.1), 40.0


@dataclass(frozen=True)
class Interval:
    name: str
    semitones: tuple[int, ...]  # its sizes: the first that lands in the key is taken

    def above(self, midi_pitch: float, key: Key, tuning_cents: float) -> int:
        """Return how many semitones the added voice lies above a note at this pitch."""
        if len(self.semitones) == 1:
            return self.semitones[0]
        step = round(midi_pitch - tuning_cents / 100) - key.tonic
        usual = self.semitones[0]
        sizes = (*self.semitones, *sorted(range(usual - 3, usual + 4), key=lambda size: abs(size - usual)))
        return next(size for size in sizes if (step + size) % 12 in SCALES[key.scale])


DOUBLE = Interval("Double", (0,))
IN_KEY = tuple(
    Interval(f"{name} {side}", tuple(way * size for size in sizes))
    for side, way in (("above", 1), ("below", -1))
    for name, sizes in (("Third", (4, 3)), ("Fourth", (5, 6)), ("Fifth", (7, 6)), ("Sixth", (9, 8)), ("Octave", (12,)))
)


def fixed_interval(semitones: int) -> Interval:
    size = f"{abs(semitones)} semitone{'s' * (abs(semitones) != 1)}"
    return Interval(f"{size} {'above' if semitones > 0 else 'below'}", (semitones,)) if semitones else DOUBLE


def add_harmony(
    voice: VoiceEdits, line: str, melody: Melody, chosen: Collection[int], interval: Interval, key: Key
) -> tuple[VoiceEdits, Harmony]:
    """Return the edits with these notes of a line sung again, and the harmony that holds them.

    They start with their own edits. Those at one interval gather in one harmony, unless it sings there already.
    """
    parent = next((own for own in voice.harmonies if own.line == line), None)
    source, notes = parent.source if parent else line, [melody.notes[index] for index in sorted(chosen)]
    for number in count(1):
        name = interval.name + f" {number}" * (number > 1)
        harmony = Harmony(ADDED + name.lower(), name, source)
        known, sung = (
            next((own for own in voice.harmonies if own.line == harmony.line), None),
            voice.melody_of(harmony.line),
        )
        if not known or (known == harmony and sung and not any(_overlaps(sung, note) for note in notes)):
            break
    random, delays = np.random.default_rng(zlib.crc32(name.encode())), delays_s(melody).reshape(-1, 2)
    added = []
    for index, note in zip(sorted(chosen), notes, strict=True):
        cents = 100 * interval.above(centre_pitch(note), key, melody.tuning_cents)
        edit = note.edit.adjusted(
            shift_cents=note.edit.shift_cents + cents,
            start_delay_s=delays[index, 0],
            end_delay_s=delays[index, 1],
            glide=note.edit.glide if index + 1 in chosen else None,
        )
        added.append(_loosened(replace(note, edit=edit), random) if interval == DOUBLE else replace(note, edit=edit))
    every = sorted((*(sung.notes if known and sung else ()), *added), key=lambda note: note.start_s)
    contour = sung.contour if known and sung and len(sung.contour) > len(melody.contour) else melody.contour
    voice = voice if known else replace(voice, harmonies=(*voice.harmonies, harmony))
    return voice.with_melody(harmony.line, Melody(contour, tuple(every), melody.tuning_cents)), harmony


def remove_notes(voice: VoiceEdits, line: str, chosen: Collection[int]) -> VoiceEdits:
    """Take these notes out of a harmony. With its last note, the harmony goes."""
    melody, gone = voice.melody_of(line), set(chosen)
    notes = tuple(
        replace(note, edit=replace(note.edit, glide=None)) if index + 1 in gone else note
        for index, note in enumerate(melody.notes if melody else ())
        if index not in gone
    )
    if melody and notes:
        return voice.with_melody(line, replace(melody, notes=notes))
    harmonies = tuple(own for own in voice.harmonies if own.line != line)
    return replace(voice, harmonies=harmonies, lines=tuple(own for own in voice.lines if own.line != line))


def _overlaps(melody: Melody, note: Note) -> bool:
    return bool(notes_between(melody, note.start_s + 1e-7, note.end_s - 1e-7))


def _loosened(note: Note, random: np.random.Generator) -> Note:
    """As the singer might have sung it a second time."""
    edit = note.edit
    edit = edit.adjusted(
        shift_cents=edit.shift_cents + round(random.choice((-1, 1)) * random.uniform(*DOUBLE_CENTS)),
        own_vibrato=round(edit.own_vibrato * random.uniform(*DOUBLE_VIBRATO), 2),
        formant_cents=edit.formant_cents + round(random.uniform(-1, 1) * DOUBLE_FORMANT_CENTS),
        start_delay_s=round(edit.start_delay_s + random.uniform(*DOUBLE_LATE_S), 3),
        end_delay_s=round(edit.end_delay_s + random.uniform(*DOUBLE_LATE_S), 3),
    )
    return replace(note, edit=edit)
