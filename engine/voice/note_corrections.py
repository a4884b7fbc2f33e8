"""Putting right where the notes begin and end. Each call is instant, and returns a new melody.

One that cannot be made, such as a split at a note's very edge, returns the melody as it was.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Literal

import numpy as np

from engine.dsp.pitch import to_hz, to_midi
from engine.voice.expression import WIDEST_CENTS, Stroke
from engine.voice.melody import HIGHEST_MIDI, LOWEST_MIDI, STEP_S, Contour, Melody, Note

SHORTEST_NOTE_S = 0.03
NEAR_SEMITONES = 1.0  # a note that is added this near the contour takes its pitch from it


def split_note(melody: Melody, index: int, time_s: float) -> Melody:
    """Both halves keep the note's edit, with its scoop on the first and its fall and glide on the second."""
    note = melody.notes[index]
    if min(time_s - note.start_s, note.end_s - time_s) < SHORTEST_NOTE_S - 1e-6:
        return melody
    halves = _head(melody.contour, note, time_s), _tail(melody.contour, note, time_s)
    return replace(melody, notes=(*melody.notes[:index], *halves, *melody.notes[index + 1 :]))


def merge_notes(melody: Melody, indices: Iterable[int]) -> Melody:
    """Make one note from the first of these to the last. It keeps the edit of the longest that has one."""
    chosen = sorted(set(indices))
    if len(chosen) < 2:
        return melody
    parts = melody.notes[chosen[0] : chosen[-1] + 1]
    main = max(parts, key=lambda note: (not note.edit.is_neutral, note.end_s - note.start_s))
    edit = replace(main.edit, scoop=parts[0].edit.scoop, fall=parts[-1].edit.fall, glide=parts[-1].edit.glide)
    merged = _resized(melody.contour, replace(main, edit=edit), parts[0].start_s, parts[-1].end_s)
    timing = {"start_delay_s": parts[0].edit.start_delay_s, "end_delay_s": parts[-1].edit.end_delay_s}
    merged = replace(merged, edit=merged.edit.adjusted(**timing))
    return replace(melody, notes=(*melody.notes[: chosen[0]], merged, *melody.notes[chosen[-1] + 1 :]))


def add_note(melody: Melody, start_s: float, end_s: float, midi_pitch: float | None = None) -> Melody:
    """Mark a span as one sung note, and trim its neighbours. A pitch that is far from the contour replaces it."""
    first, last = melody.contour.frames_in(start_s, end_s)
    start_s, end_s = first * STEP_S, last * STEP_S
    if end_s - start_s < SHORTEST_NOTE_S - 1e-6:
        return melody
    contour = with_sung(melody.contour, first, last, True)
    if midi_pitch is not None and abs(midi_pitch - centre_of(contour, start_s, end_s)) > NEAR_SEMITONES:
        f0_hz = contour.f0_hz.copy()
        f0_hz[first:last] = to_hz(np.clip(midi_pitch, LOWEST_MIDI, HIGHEST_MIDI))
        contour = replace(contour, f0_hz=f0_hz)
    before = [_head(contour, note, start_s) for note in melody.notes if note.start_s + SHORTEST_NOTE_S <= start_s]
    after = [_tail(contour, note, end_s) for note in melody.notes if note.end_s - SHORTEST_NOTE_S >= end_s]
    added = Note(start_s, end_s, centre_of(contour, start_s, end_s))
    return replace(melody, contour=contour, notes=(*before, added, *after))


def delete_notes(melody: Melody, indices: Iterable[int]) -> Melody:
    """Say that these were not sung. Their sound stays, as part of the backing."""
    chosen = set(indices)
    voiced, confidence = melody.contour.voiced.copy(), melody.contour.confidence.copy()
    for index in chosen:
        frames = slice(*melody.contour.frames_in(melody.notes[index].start_s, melody.notes[index].end_s))
        voiced[frames], confidence[frames] = False, 0
    notes = tuple(note for index, note in enumerate(melody.notes) if index not in chosen)
    return replace(melody, contour=replace(melody.contour, voiced=voiced, confidence=confidence), notes=notes)


def move_edge(melody: Melody, index: int, edge: Literal["start", "end"], time_s: float) -> Melody:
    """What the note gains is marked as sung. A neighbour that touches the edge follows; one in its way yields."""
    notes, contour = list(melody.notes), melody.contour
    old_s = notes[index].start_s if edge == "start" else notes[index].end_s
    left = index - 1 if edge == "start" else index
    has_left, has_right = left >= 0, left + 1 < len(notes)
    earliest_s = notes[left].start_s + SHORTEST_NOTE_S if has_left else 0.0
    latest_s = notes[left + 1].end_s - SHORTEST_NOTE_S if has_right else len(contour) * STEP_S
    time_s = min(max(time_s, earliest_s), latest_s)
    if time_s == old_s or earliest_s > latest_s:
        return melody
    if (time_s < old_s) == (edge == "start"):
        first, last = contour.frames_in(old_s, time_s)
        contour = with_sung(contour, first, last, True)
    if has_left and notes[left].end_s > min(old_s, time_s) - STEP_S / 2:
        notes[left] = _resized(contour, notes[left], notes[left].start_s, time_s)
    if has_right and notes[left + 1].start_s < max(old_s, time_s) + STEP_S / 2:
        notes[left + 1] = _resized(contour, notes[left + 1], time_s, notes[left + 1].end_s)
    return replace(melody, contour=contour, notes=tuple(notes))


def parted_at(melody: Melody, time_s: float) -> Melody:
    """Split whichever note lies across this time."""
    across = (index for index, note in enumerate(melody.notes) if note.start_s < time_s < note.end_s)
    index = next(across, None)
    return melody if index is None else split_note(melody, index, time_s)


def centre_of(contour: Contour, start_s: float, end_s: float) -> float:
    """Return the median pitch of a span's sung frames, or of them all if none is sung."""
    first, last = contour.frames_in(start_s, end_s)
    frames = slice(min(first, len(contour) - 1), max(last, first + 1))
    f0_hz, voiced = contour.f0_hz[frames], contour.voiced[frames]
    return float(to_midi(np.median(f0_hz[voiced] if voiced.any() else f0_hz)))


def with_sung(contour: Contour, first: int, last: int, sung: bool) -> Contour:
    """The user's word is certain, so it sets the confidence too."""
    voiced, confidence = contour.voiced.copy(), contour.confidence.copy()
    voiced[first:last] = confidence[first:last] = sung
    return replace(contour, voiced=voiced, confidence=confidence)


def _head(contour: Contour, note: Note, until_s: float) -> Note:
    if note.end_s <= until_s:
        return note
    return _resized(contour, replace(note, edit=replace(note.edit, fall=None, glide=None)), note.start_s, until_s)


def _tail(contour: Contour, note: Note, from_s: float) -> Note:
    if note.start_s >= from_s:
        return note
    return _resized(contour, replace(note, edit=replace(note.edit, scoop=None)), from_s, note.end_s)


def _resized(contour: Contour, note: Note, start_s: float, end_s: float) -> Note:
    """Return the note with new edges. Its pencil lines stay at the times and pitches where they were drawn."""
    centre, pencil = centre_of(contour, start_s, end_s), []
    for stroke in note.edit.pencil:
        positions = (note.start_s + stroke.positions * (note.end_s - note.start_s) - start_s) / (end_s - start_s)
        kept = np.unique(positions.clip(0, 1))
        cents = np.interp(kept, positions, stroke.cents) + 100 * (note.midi_pitch - centre)
        if kept[-1] - kept[0] > 1e-6:
            pencil.append(Stroke(kept, cents.clip(-2 * WIDEST_CENTS, 2 * WIDEST_CENTS), stroke.on_top))
    return Note(
        start_s, end_s, centre, replace(note.edit, pencil=tuple(pencil)).adjusted(**note.delays_for(start_s, end_s))
    )
