"""A melody in the time in which it is heard, which the window draws, and back in the time in which it was sung."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from engine.arrays import Doubles
from engine.dsp.pitch import to_hz, to_midi
from engine.voice.editing.curves import centre_pitch, contour_at, controls_at, reach_s
from engine.voice.editing.note_timing import time_map_of
from engine.voice.editing.time_map import TimeMap
from engine.voice.editing.vibrato_rate import vibrato_cents
from engine.voice.expression import NoteEdit
from engine.voice.melody import HIGHEST_MIDI, LOWEST_MIDI, STEP_S, Contour, Melody, Note


def as_heard(melody: Melody) -> Melody:
    """Return the same notes with the same edits, at their new times and over a contour that has moved with them."""
    if not melody.is_retimed:
        return melody
    timing = time_map_of(melody)
    edges_s = timing.heard_at(np.array([(note.start_s, note.end_s) for note in melody.notes])).clip(min=0)
    notes = tuple(
        note if (note.start_s, note.end_s) == (start_s, end_s) else Note(start_s, end_s, note.midi_pitch, note.edit)
        for note, (start_s, end_s) in zip(melody.notes, edges_s.tolist(), strict=True)
    )
    frames = max(len(melody.contour), int(edges_s[-1, 0] / STEP_S) + 2)
    return Melody(_moved_contour(melody, timing, frames), notes, melody.tuning_cents)


def in_heard_time(melody: Melody, operation: Callable[[Melody], Melody], heard: Melody | None = None) -> Melody:
    """Make an edit whose times are those on the canvas. The notes' timing stays as it is."""
    heard = heard or as_heard(melody)
    edited = operation(heard)
    if heard is melody:
        return edited
    notes = tuple(
        note if new.edit is note.edit else replace(note, edit=new.edit.timed_as(note.edit))
        for note, new in zip(melody.notes, edited.notes, strict=True)
    )
    return replace(melody, notes=notes)


def before_timing(melody: Melody) -> Melody:
    """Return the melody with no timing, and its gestures laid out so that the timing will bring them into place."""
    if not melody.is_retimed:
        return melody
    timing = time_map_of(melody)
    notes = tuple(
        replace(note, edit=_in_sung_time(note, timing)) if note.edit.is_retimed else note for note in melody.notes
    )
    return replace(melody, notes=notes)


def as_edited(melody: Melody) -> Melody:
    """Return what an analysis of the edited voice should find: no edits, but their pitches, times and levels."""
    heard = as_heard(melody)
    contour, time_s = heard.contour, heard.contour.time_s
    pitch, level_db = to_midi(contour.f0_hz.astype(float)), contour.level_db.copy()
    for index in range(len(heard.notes)):
        frames = slice(*contour.frames_in(*reach_s(heard, index)))
        if frames.stop > frames.start:
            controls = controls_at(heard, range(index, index + 1), time_s[frames])
            pitch[frames] += controls.cents / 100
            level_db[frames] += controls.gain_db
    f0_hz = to_hz(pitch.clip(LOWEST_MIDI, HIGHEST_MIDI)).astype(np.float32)
    notes = tuple(Note(note.start_s, note.end_s, min(max(centre_pitch(note), 0), 127)) for note in heard.notes)
    return Melody(replace(contour, f0_hz=f0_hz, level_db=level_db), notes, melody.tuning_cents)


def _moved_contour(melody: Melody, timing: TimeMap, frames: int) -> Contour:
    contour = melody.contour
    f0_hz, *others = columns = [np.pad(values, (0, frames - len(contour)), "edge") for values in contour.columns]
    for start_s, end_s in timing.moved_spans_s():
        moved = np.arange(max(int(start_s / STEP_S) + 1, 0), min(int(end_s / STEP_S) + 1, frames))
        if len(moved):
            sung_s = timing.sung_at(moved * STEP_S)
            pitch = contour_at(contour, sung_s) + vibrato_cents(melody, timing, moved * STEP_S) / 100
            f0_hz[moved] = to_hz(pitch.clip(LOWEST_MIDI, HIGHEST_MIDI))
            for values, sung in zip(others, contour.columns[1:], strict=True):
                values[moved] = sung.take(np.rint(sung_s / STEP_S).astype(int), mode="clip")
    return Contour(*columns)


def _in_sung_time(note: Note, timing: TimeMap) -> NoteEdit:
    edit = note.edit.untimed
    if note.edit.start_delay_s == note.edit.end_delay_s or edit.is_neutral:
        return edit
    start_s, end_s = timing.heard_at(np.array([note.start_s, note.end_s]))
    sung_s, heard_s, changes = note.end_s - note.start_s, end_s - start_s, dict[str, Any]()

    def sung(positions: Any) -> Doubles:
        return ((timing.sung_at(start_s + np.clip(positions, 0, 1) * heard_s) - note.start_s) / sung_s).clip(0, 1)

    for name, wave in (("vibrato", edit.vibrato), ("tremolo", edit.tremolo)):
        if wave:
            first, last = sung([wave.start_position, wave.end_position])
            stretch = 0.5 * heard_s / (np.ptp(sung([0.25, 0.75])) * sung_s)
            ahead_s = (0.5 - wave.start_position) * heard_s - (sung(0.5) - first) * sung_s * stretch
            phase = (wave.phase_cycles + ahead_s * wave.rate_hz) % 1  # so that it is right in the stretched middle
            changes[name] = wave.adjusted(
                start_position=first, end_position=last, rate_hz=wave.rate_hz * stretch, phase_cycles=phase
            )
    if edit.scoop:
        changes["scoop"] = edit.scoop.adjusted(length_s=sung(edit.scoop.length_s / heard_s) * sung_s)
    if edit.fall:
        changes["fall"] = edit.fall.adjusted(length_s=(1 - sung(1 - edit.fall.length_s / heard_s)) * sung_s)
    pencil = tuple(replace(stroke, positions=sung(stroke.positions)) for stroke in edit.pencil)
    return replace(edit, pencil=pencil, **changes)
