"""Where the notes lie on the canvas, and which one is under the pointer."""

from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QRectF

from engine.arrays import Doubles
from engine.voice.editing.curves import centre_pitch
from engine.voice.editing.operations import notes_between
from engine.voice.melody import Melody, Note
from studio.canvas.layer import Pointer
from studio.canvas.view import View

DETAIL_FROM_PIXELS_PER_S = 28  # from further away, notes are plain bars
REACH_PIXELS = 4
LEAST_REACH_PIXELS = 10  # in pitch


def half_height(view: View) -> float:
    """Of a loud note, in pixels. It shrinks with either zoom, so that a note stays wider than it is tall."""
    return min(max(0.6 * view.pixels_per_semitone, 4.0), 4 + 0.085 * view.pixels_per_s, 22.0)


def is_detailed(view: View) -> bool:
    return view.pixels_per_s >= DETAIL_FROM_PIXELS_PER_S


def notes_in_view(melody: Melody, view: View) -> range:
    return notes_between(melody, view.start_s, view.end_s)


def shown_pitch(note: Note, *, as_sung: bool) -> float:
    return note.midi_pitch if as_sung else centre_pitch(note)


def note_at(melody: Melody, view: View, pointer: Pointer, *, as_sung: bool = False) -> int | None:
    reach_s = REACH_PIXELS / view.pixels_per_s
    reach = max(half_height(view) + 2, LEAST_REACH_PIXELS) / view.pixels_per_semitone
    near = (
        (max(note.start_s - pointer.time_s, pointer.time_s - note.end_s, 0), index)
        for index in notes_between(melody, pointer.time_s - reach_s, pointer.time_s + reach_s)
        if abs(shown_pitch(note := melody.notes[index], as_sung=as_sung) - pointer.midi_pitch) <= reach
    )
    return min(near, default=(0, None))[1]


class NoteTable:
    """The notes as columns, for drawing thousands at once."""

    def __init__(self, melody: Melody) -> None:
        self.melody = melody
        rows = [(note.start_s, note.end_s, note.midi_pitch, note.edit.shift_cents) for note in melody.notes]
        self._start_s, self._end_s, self._sung, self._shift_cents = np.array(rows, float).reshape(-1, 4).T

    @property
    def middles_s(self) -> Doubles:
        return (self._start_s + self._end_s) / 2

    def pitches(self, *, as_sung: bool) -> Doubles:
        return self._sung if as_sung else self._sung + self._shift_cents / 100

    def bars(self, view: View, height: float, only: Iterable[int] | None = None, *, as_sung: bool) -> list[QRectF]:
        """Return a bar for each note in view, but just one for those that fall on the same pixels."""
        seen = (self._end_s > view.start_s) & (self._start_s < view.end_s)
        if only is not None:
            seen &= np.isin(np.arange(len(seen)), np.fromiter(only, int))
        left = view.x(self._start_s[seen]).clip(min=-2).round()
        width = (view.x(self._end_s[seen]).clip(max=view.width + 2) - left).round().clip(min=1)
        top = (view.y(self.pitches(as_sung=as_sung)[seen]) - height / 2).round()
        kept = np.unique(left // 2 * 2**20 + top // height + width.clip(max=3) * 2**40, return_index=True)[1]
        return [QRectF(x, y, wide, height) for x, y, wide in np.column_stack([left, top, width])[kept].tolist()]
