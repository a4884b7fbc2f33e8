"""Putting right the contour. Each call is instant, returns a new melody and changes nothing outside its span.

`note_corrections` does the same for notes, and `reanalysis` holds the corrections that listen to the recording.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Flags, runs
from engine.dsp.pitch import to_hz, to_midi
from engine.errors import SettingError
from engine.voice.melody import HIGHEST_MIDI, LOWEST_MIDI, STEP_S, Contour, Melody, Note
from engine.voice.note_corrections import SHORTEST_NOTE_S, centre_of, merge_notes, parted_at, with_sung

SAME_NOTE_SEMITONES = 0.5  # a smaller change of pitch leaves a note's edges where they are
EDGE_PLAY_FRAMES = 5  # how far from a change the notes' edges may be found anew


def redraw(melody: Melody, time_s: ArrayLike, midi_pitch: ArrayLike) -> Melody:
    """Take a line through these points, in any order, as what was sung."""
    times_s, pitches = np.ravel(time_s), np.ravel(midi_pitch)
    if times_s.shape != pitches.shape or not (np.isfinite(times_s).all() and np.isfinite(pitches).all()):
        raise SettingError("A drawn line needs a time and a pitch for each of its points.")
    if not len(times_s):
        return melody
    first, last = melody.contour.frames_in(times_s.min(), times_s.max() + STEP_S)
    order = np.argsort(times_s, kind="stable")
    drawn = np.interp(np.arange(first, last) * STEP_S, times_s[order], pitches[order]).clip(LOWEST_MIDI, HIGHEST_MIDI)
    piece = with_sung(melody.contour[first:last], 0, last - first, True)
    return with_piece(melody, first, replace(piece, f0_hz=to_hz(drawn).astype(np.float32)), by_level=False)


def mark_sung(melody: Melody, start_s: float, end_s: float, sung: bool) -> Melody:
    first, last = melody.contour.frames_in(start_s, end_s)
    return with_piece(melody, first, with_sung(melody.contour[first:last], 0, last - first, sung))


def shift_octave(melody: Melody, start_s: float, end_s: float, octaves: int) -> Melody:
    """Move the contour and its notes by whole octaves, unless that would leave the range of pitches."""
    first, last = melody.contour.frames_in(start_s, end_s)
    f0_hz = melody.contour.f0_hz.copy()
    moved = to_midi(f0_hz[first:last]) + 12 * octaves
    sung = moved[melody.contour.voiced[first:last]]
    if first == last or not octaves or np.any((sung < LOWEST_MIDI) | (sung > HIGHEST_MIDI)):
        return melody
    f0_hz[first:last] = (f0_hz[first:last] * 2.0**octaves).clip(to_hz(LOWEST_MIDI), to_hz(HIGHEST_MIDI))
    contour = replace(melody.contour, f0_hz=f0_hz)
    notes = (
        replace(note, midi_pitch=centre_of(contour, note.start_s, note.end_s))
        if first * STEP_S <= (note.start_s + note.end_s) / 2 < last * STEP_S
        else note
        for note in parted_at(parted_at(melody, first * STEP_S), last * STEP_S).notes
    )
    return replace(melody, contour=contour, notes=tuple(notes))


def with_contour(melody: Melody, time_s: ArrayLike, f0_hz: ArrayLike) -> Melody:
    """Take an imported contour, as `read_contour` gives it, over the time that it covers. A pitch of 0 is a rest."""
    times_s, pitches_hz = np.asarray(time_s, float), np.asarray(f0_hz, float)
    first, last = melody.contour.frames_in(times_s[0], times_s[-1] + STEP_S)
    frames_s, old = np.arange(first, last) * STEP_S, melody.contour[first:last]
    is_sung = pitches_hz > 0
    # Some tools leave the rows of a rest out, so a frame is sung only if a sung row is near it.
    after = np.searchsorted(times_s, frames_s).clip(max=len(times_s) - 1)
    before = np.maximum(after - 1, 0)
    nearest = np.where(frames_s - times_s[before] < times_s[after] - frames_s, before, after)
    reach_s = max(np.median(np.diff(times_s)), STEP_S) if len(times_s) > 1 else STEP_S
    voiced = is_sung[nearest] & (np.abs(times_s[nearest] - frames_s) < reach_s * 0.99)
    pitch_hz = old.f0_hz.copy()
    if voiced.any():
        pitch_hz[voiced] = np.interp(frames_s[voiced], times_s[is_sung], pitches_hz[is_sung])
    return with_piece(melody, first, Contour(pitch_hz, voiced, voiced.astype(np.float32), old.level_db), by_level=False)


def with_piece(melody: Melody, first: int, piece: Contour, *, by_level: bool = True) -> Melody:
    """Put `piece` into the contour from frame `first`, and find the notes anew where it differs from what was there."""
    if not len(piece):
        return melody
    last = first + len(piece)
    contour = Contour.joined([melody.contour[:first], piece, melody.contour[last:]])
    if contour == melody.contour:
        return melody
    old = melody.contour[first:last]
    moved = np.abs(to_midi(piece.f0_hz) - to_midi(old.f0_hz)) > SAME_NOTE_SEMITONES
    differs = np.pad((piece.voiced != old.voiced) | (piece.voiced & moved), EDGE_PLAY_FRAMES)
    changed = np.zeros(len(contour), bool)
    changed[first:last] = np.convolve(differs, np.ones(2 * EDGE_PLAY_FRAMES + 1), "valid") > 0
    before = [note for note in melody.notes if round(note.end_s / STEP_S) <= first]
    after = [note for note in melody.notes[len(before) :] if round(note.start_s / STEP_S) >= last]
    touched = list(melody.notes[len(before) : len(melody.notes) - len(after)])
    free_s = before[-1].end_s if before else 0.0, after[0].start_s if after else np.inf
    notes = _notes_anew(contour, changed, (first, last), touched, free_s, by_level)
    melody = replace(melody, contour=contour, notes=(*before, *notes, *after))
    for edge, was_sung in ((first, old.voiced[0]), (last, old.voiced[-1])):
        melody = melody if was_sung else _rejoined(melody, edge * STEP_S)
    return melody


def _rejoined(melody: Melody, time_s: float) -> Melody:
    """What was a rest may be the missing part of the note beside it."""
    for index, (left, right) in enumerate(pairwise(melody.notes)):
        meet = time_s - left.end_s < STEP_S and right.start_s - time_s < STEP_S and left.end_s < time_s + STEP_S
        if meet and abs(left.midi_pitch - right.midi_pitch) <= SAME_NOTE_SEMITONES:
            return merge_notes(melody, [index, index + 1])
    return melody


def _notes_anew(
    contour: Contour,
    changed: Flags,
    span: tuple[int, int],
    old: list[Note],
    free_s: tuple[float, float],
    by_level: bool,
) -> list[Note]:
    """Return the notes of a span. Their edges are found anew in the changed frames, and are the old ones elsewhere."""
    from engine.voice.pitch.notes import find_notes

    edges_s = [time_s for note in old for time_s in (note.start_s, note.end_s)]
    first, last = contour.frames_in(min([span[0] * STEP_S, *edges_s]), max([span[1] * STEP_S, *edges_s]))
    found = find_notes(contour, first, last, by_level=by_level)
    covered, starts = np.where(changed, _footprint(contour, found), _footprint(contour, old))
    exact_s = {round(time_s / STEP_S): time_s for time_s in edges_s}
    notes, heirs = [], _Heirs(old)
    for start, stop in runs(covered):
        for edges in pairwise([start, *(start + 1 + np.flatnonzero(starts[start + 1 : stop])).tolist(), stop]):
            start_s, end_s = (float(np.clip(exact_s.get(edge, edge * STEP_S), *free_s)) for edge in edges)
            if end_s - start_s >= SHORTEST_NOTE_S - 1e-6:
                notes.append(heirs.inheriting(Note(start_s, end_s, centre_of(contour, start_s, end_s))))
    return notes


def _footprint(contour: Contour, notes: list[Note]) -> Flags:
    """Return two rows: the frames that these notes cover, and those at which one starts."""
    marks = np.zeros((2, len(contour)), bool)
    for note in notes:
        first, last = contour.frames_in(note.start_s, note.end_s)
        marks[0, first:last] = marks[1, first : first + 1] = True
    return marks


class _Heirs:
    """Hands each old note's edit to the new notes that lie mostly in its place."""

    def __init__(self, old: list[Note]) -> None:
        self._old = old
        self._start_s, self._end_s = np.array([(note.start_s, note.end_s) for note in old]).reshape(-1, 2).T

    def inheriting(self, note: Note) -> Note:
        shared_s = np.minimum(self._end_s, note.end_s) - np.maximum(self._start_s, note.start_s)
        shorter_s = np.minimum(self._end_s - self._start_s, note.end_s - note.start_s)
        shared_s[shared_s < shorter_s / 2] = 0
        if not shared_s.any():
            return note
        old = self._old[shared_s.argmax()]
        return replace(note, edit=old.edit.adjusted(**old.delays_for(note.start_s, note.end_s)))
