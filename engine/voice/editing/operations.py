"""What each gesture does to a melody. Every function returns a new one, and holds its numbers within their limits.

`chosen` holds indices of notes. A drag calls a function again and again on the melody as it was at the press.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Doubles
from engine.voice.editing.curves import (
    DRAWN_STEP_S,
    added_cents,
    can_glide,
    centre_pitch,
    controls_at,
    is_unsure,
    length_s,
    sung_pitch,
)
from engine.voice.editing.note_timing import restore_timing
from engine.voice.editing.scales import SEMITONES, Key
from engine.voice.expression import AS_SUNG, WIDEST_CENTS, Bend, Glide, NoteEdit, Stroke, Tremolo, Vibrato
from engine.voice.melody import Melody, Note

Part = Literal["vibrato", "tremolo", "scoop", "fall", "glide"]

NEW_PARTS: dict[Part, Vibrato | Tremolo | Bend | Glide] = {
    "vibrato": Vibrato(),
    "tremolo": Tremolo(),
    "scoop": Bend(-200, 0.15),
    "fall": Bend(-400, 0.2),
    "glide": Glide(),
}
PRESETS = {
    "Gentle vibrato": NoteEdit(own_vibrato=0.3, vibrato=Vibrato(0.3, rate_hz=5.2, fade_in=0.4, depth_cents=30)),
    "Opera": NoteEdit(own_vibrato=0, vibrato=Vibrato(0.1, rate_hz=6, depth_cents=90), tremolo=Tremolo(0.1, 1, 6)),
    "Late bloom": NoteEdit(own_vibrato=0.2, vibrato=Vibrato(0.5, fade_in=0.7, depth_cents=70)),
    "Straight tone": NoteEdit(own_vibrato=0.15, own_drift=0.3),
    "Hard tune": NoteEdit(own_vibrato=0, own_drift=0),
    "Blues scoop": NoteEdit(scoop=Bend(-300, 0.18), vibrato=Vibrato(0.55, rate_hz=5, depth_cents=35)),
    "Jazz fall": NoteEdit(fall=Bend(-500, 0.25)),
}
ACCIDENTAL_CENTS = 20.0
ERASED_WHOLE = 0.9  # an eraser that covers this share of a note means all of it


def with_edits(melody: Melody, chosen: Collection[int], edit_of: Callable[[Note], NoteEdit]) -> Melody:
    notes = list(melody.notes)
    for index in chosen:
        notes[index] = replace(notes[index], edit=edit_of(notes[index]))
    return replace(melody, notes=tuple(notes))


def set_values(melody: Melody, chosen: Collection[int], **values: Any) -> Melody:
    """Set fields of `NoteEdit`, as in `own_drift=0.5`, `level_db=-3` or `vibrato=None`."""
    return with_edits(melody, chosen, lambda note: note.edit.adjusted(**values))


def nudge_value(melody: Melody, chosen: Collection[int], name: str, step: float) -> Melody:
    """Add to one number of each note's edit, so that the notes keep their differences."""
    return with_edits(melody, chosen, lambda note: note.edit.adjusted(**{name: getattr(note.edit, name) + step}))


def set_part(melody: Melody, chosen: Collection[int], part: Part, **values: float) -> Melody:
    """Set fields of a vibrato, tremolo, scoop, fall or glide. A note that lacks it gets the usual one first."""

    def edit_of(note: Note) -> NoteEdit:
        return note.edit.adjusted(**{part: (getattr(note.edit, part) or NEW_PARTS[part]).adjusted(**values)})

    return with_edits(melody, [index for index in chosen if part != "glide" or can_glide(melody, index)], edit_of)


def draw_wave(
    melody: Melody, chosen: Collection[int], part: Part, from_s: float, to_s: float, **values: float
) -> Melody:
    """Give each chosen note a vibrato or a tremolo over as much of it as lies between two times."""
    for index in set(chosen).intersection(notes_between(melody, from_s, to_s)):
        start, end = sorted(position_in(melody.notes[index], at_s) for at_s in (from_s, to_s))
        melody = set_part(melody, [index], part, start_position=start, end_position=end, **values)
    return melody


def retune(
    melody: Melody, chosen: Collection[int], cents: float, *, key: Key | None = SEMITONES, held: int | None = None
) -> Melody:
    """Drag notes by `cents`. The held one snaps to the key and the rest move as many degrees; with no key, freely."""
    if key is None:
        return nudge_value(melody, chosen, "shift_cents", cents)
    if not chosen or cents == 0:
        return melody
    pitch, tuning = centre_pitch(melody.notes[min(chosen) if held is None else held]), melody.tuning_cents
    return step(melody, chosen, key.degree_near(pitch + cents / 100, tuning) - key.degree_near(pitch, tuning), key=key)


def step(melody: Melody, chosen: Collection[int], degrees: int, *, key: Key = SEMITONES) -> Melody:
    """Move each note this many degrees of the key from the one that it is nearest to."""

    def edit_of(note: Note) -> NoteEdit:
        degree = key.degree_near(centre_pitch(note), melody.tuning_cents) + degrees
        return _centred_on(note, key.pitch_of(degree, melody.tuning_cents))

    return with_edits(melody, chosen, edit_of)


def correct_pitch(
    melody: Melody,
    chosen: Collection[int],
    strength: float = 1.0,
    *,
    key: Key = SEMITONES,
    keeps_accidentals: bool = False,
) -> Melody:
    """Move each note's centre this share of the way to the nearest pitch of the key, or to its intended one."""

    def edit_of(note: Note) -> NoteEdit:
        pitch, tuning = centre_pitch(note), melody.tuning_cents
        wanted = intended_pitch(pitch, key, tuning) if keeps_accidentals else key.nearest(pitch, tuning)
        return _centred_on(note, pitch + strength * (wanted - pitch))

    return with_edits(melody, chosen, edit_of)


def intended_pitch(midi_pitch: float, key: Key, tuning_cents: float) -> float:
    """Return the nearest pitch of the key. One that is well in tune outside the key is taken for an accidental."""
    semitone = SEMITONES.nearest(midi_pitch, tuning_cents)
    return semitone if 100 * abs(semitone - midi_pitch) <= ACCIDENTAL_CENTS else key.nearest(midi_pitch, tuning_cents)


def sure_notes(melody: Melody, chosen: Collection[int]) -> list[int]:
    """Return those that may be corrected unseen. An unsure note may be an instrument, or at another pitch."""
    return [index for index in chosen if not is_unsure(melody, index)]


def paste_expression(melody: Melody, chosen: Collection[int], copied: NoteEdit) -> Melody:
    """Give the notes all of another note's edit but its shift and its timing."""
    return with_edits(
        melody, chosen, lambda note: replace(copied, shift_cents=note.edit.shift_cents).timed_as(note.edit)
    )


def apply_preset(melody: Melody, chosen: Collection[int], name: str) -> Melody:
    """Shape the notes as one of `PRESETS`. Their shifts, levels, formants, glides and timing stay."""
    kept = ("shift_cents", "level_db", "formant_cents", "glide", "start_delay_s", "end_delay_s")
    return with_edits(
        melody, chosen, lambda note: replace(PRESETS[name], **{field: getattr(note.edit, field) for field in kept})
    )


def restore(melody: Melody, chosen: Collection[int]) -> Melody:
    """Return the notes to how they were sung, without any glide into them."""
    unlinked = set_values(restore_timing(melody, chosen), [index - 1 for index in chosen if index > 0], glide=None)
    return with_edits(unlinked, chosen, lambda note: AS_SUNG)


def draw(melody: Melody, time_s: ArrayLike, midi_pitch: ArrayLike) -> Melody:
    """Make the notes under a pencil's path follow it. Where the hand went back over its line, the later line counts."""
    path_s, pitches = np.atleast_1d(np.asarray(time_s, float)), np.atleast_1d(np.asarray(midi_pitch, float))
    if len(path_s) < 2:
        return melody
    grid_s = np.linspace(path_s.min(), path_s.max(), int(np.ptp(path_s) / DRAWN_STEP_S) + 2)
    line = np.zeros(len(grid_s))
    turns = np.flatnonzero(np.diff(np.diff(path_s) >= 0)) + 1
    for first, last in zip([0, *turns], [*turns, len(path_s) - 1], strict=True):
        leg = first + np.argsort(path_s[first : last + 1], kind="stable")
        under = (grid_s >= path_s[leg[0]]) & (grid_s <= path_s[leg[-1]])
        line[under] = np.interp(grid_s[under], path_s[leg], pitches[leg])
    for index in notes_between(melody, grid_s[0], grid_s[-1]):
        melody = _with_stroke(melody, index, grid_s, line)
    return melody


def erase(melody: Melody, from_s: float, to_s: float) -> Melody:
    """Bring back the pitch as sung between two times. A note that is covered loses every edit."""
    for index in notes_between(melody, from_s, to_s):
        note = melody.notes[index]
        start, end = sorted(position_in(note, at_s) for at_s in (from_s, to_s))
        if end - start >= ERASED_WHOLE:
            melody = restore(melody, [index])
            continue
        melody = set_values(melody, [index], pencil=tuple(_outside(note.edit.pencil, start, end)))
        time_s, sung = sung_pitch(melody, index)
        under = (time_s >= min(from_s, to_s)) & (time_s <= max(from_s, to_s))
        unpencilled = set_values(melody, [index], pencil=())
        if (
            under.sum() >= 2
            and np.abs(controls_at(unpencilled, range(index, index + 1), time_s[under]).cents).max() > 1
        ):
            melody = _with_stroke(melody, index, time_s[under], sung[under])
    return melody


def notes_between(melody: Melody, from_s: float, to_s: float) -> range:
    """Return the indices of the notes that sound between two times, which may come in either order."""
    first = bisect_right(melody.notes, min(from_s, to_s), key=lambda note: note.end_s)
    return range(first, bisect_left(melody.notes, max(from_s, to_s), key=lambda note: note.start_s))


def position_in(note: Note, time_s: float) -> float:
    return min(max((time_s - note.start_s) / length_s(note), 0.0), 1.0)


def _centred_on(note: Note, midi_pitch: float) -> NoteEdit:
    return note.edit.adjusted(shift_cents=round(100 * (midi_pitch - note.midi_pitch), 3))


def _with_stroke(melody: Melody, index: int, time_s: Doubles, midi_pitch: Doubles) -> Melody:
    note = melody.notes[index]
    start, end = position_in(note, time_s[0]), position_in(note, time_s[-1])
    if end - start < 1e-6:
        return melody
    positions = np.linspace(start, end, int((end - start) * length_s(note) / DRAWN_STEP_S) + 2)
    drawn_s = note.start_s + positions * length_s(note)
    cents = 100 * (np.interp(drawn_s, time_s, midi_pitch) - centre_pitch(note))
    stroke = Stroke(positions, cents.clip(-WIDEST_CENTS, WIDEST_CENTS), bool(added_cents(note, drawn_s).any()))
    return set_values(melody, [index], pencil=(*_outside(note.edit.pencil, start, end), stroke))


def _outside(strokes: tuple[Stroke, ...], start: float, end: float) -> Iterator[Stroke]:
    """What is left of pencil lines when the part between two positions is cut out."""
    for stroke in strokes:
        for kept in (stroke.positions < start, stroke.positions > end):
            if kept.sum() >= 2:
                yield Stroke(stroke.positions[kept], stroke.cents[kept], stroke.on_top)
