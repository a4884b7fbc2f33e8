"""What must be added to a song to hear its voice edited. It is made on demand, a piece at a time."""

import importlib
import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection
from functools import cache, partial
from types import ModuleType

import numpy as np

from engine.arrays import Doubles, Flags, Floats
from engine.audio.audio import Audio
from engine.errors import SettingError
from engine.memo import Memo
from engine.progress import Progress, silent
from engine.values import fingerprint
from engine.voice.editing.curves import REACH_S, Controls, controls_at, is_changed, reach_s
from engine.voice.editing.methods import METHODS
from engine.voice.editing.operations import notes_between
from engine.voice.editing.pieces import Piece, Song, cut_into_pieces, surroundings, track_over
from engine.voice.editing.shift_curve import ShiftCurve
from engine.voice.melody import STEP_S, Melody

WARMED_PIECES = 4


def note_change(
    recording: Audio, source: Audio, melody: Melody, memo: Memo, *, method: str = "auto", stem: Audio | None = None
) -> Audio | None:
    """Return what to add to `source`, the recording with its room changed, to hear the notes' edits.

    It is exactly zero away from them, and None if no note is edited. `stem` is the voice alone, lined up.
    """
    if all(note.edit.is_neutral for note in melody.notes):
        return None

    def controls(time_s: Doubles) -> Controls:
        return controls_at(melody, notes_between(melody, time_s[0] - 2 * REACH_S, time_s[-1] + 2 * REACH_S), time_s)

    places = np.array([(note.start_s, note.end_s, note.midi_pitch) for note in melody.notes], float)
    edits = "".join(note.edit.key if not note.edit.is_neutral else "-" for note in melody.notes)
    song = Song(recording, source, stem, melody.contour, memo)
    return _change(song, method, partial(_edited_frames, melody), controls, (places, edits))


def curve_change(
    recording: Audio, melody: Melody, curve: ShiftCurve, memo: Memo, *, method: str = "auto", stem: Audio | None = None
) -> Audio:
    """Return what to add to the recording to move its voice along the curve, wherever someone sings."""

    def controls(time_s: Doubles) -> Controls:
        return Controls(curve.at(time_s), *np.zeros((3, len(time_s))))

    song = Song(recording, recording, stem, melody.contour, memo)
    return _change(song, method, lambda: curve.at(melody.contour.time_s) != 0, controls, curve)


def warm_notes(
    recording: Audio,
    source: Audio,
    melody: Melody,
    chosen: Collection[int],
    memo: Memo,
    *,
    method: str = "auto",
    stem: Audio | None = None,
    progress: Progress = silent,
) -> None:
    """Do ahead the listening that an edit of these notes will need, so that a drag has only to render.

    Call it on a worker when the pointer comes to rest on a note, or the selection changes. Of a long selection
    it takes only the start.
    """
    song = Song(recording, source, stem, melody.contour, memo)
    spans_s = np.array([reach_s(melody, index) for index in chosen]).reshape(-1, 2)
    pieces = [
        piece
        for piece in cut_into_pieces(melody.contour, _edited_frames(melody, chosen))
        if np.any((spans_s[:, 0] < piece.end_s) & (spans_s[:, 1] > piece.start_s))
    ][:WARMED_PIECES]
    for done, piece in enumerate(pieces):
        progress(done / len(pieces))
        _editor(method).prepare(song, piece)


def _edited_frames(melody: Melody, also: Collection[int] = ()) -> Flags:
    edited = np.zeros(len(melody.contour), bool)
    for index in range(len(melody.notes)):
        if index in also or is_changed(melody, index):
            start_s, end_s = reach_s(melody, index)
            edited[max(math.ceil(start_s / STEP_S), 0) : max(math.ceil(end_s / STEP_S), 0)] = True
    return edited


def _editor(method: str) -> ModuleType:
    return importlib.import_module(f"{__package__}.{METHODS[method].module}")


def _change(
    song: Song, method: str, edited: Callable[[], Flags], controls: Callable[[Doubles], Controls], recipe: object
) -> Audio:
    if method not in METHODS:
        raise SettingError(f"There is no editing method named {method!r}; choose from {', '.join(METHODS)}.")
    rate, channels = song.source.rate, song.source.channels

    @cache
    def pieces() -> list[Piece]:
        return cut_into_pieces(song.contour, edited())

    def controls_of(piece: Piece) -> Controls:
        return controls(track_over(song.contour, piece).time_s)

    @cache
    def key_of(piece: Piece) -> str:
        return fingerprint("voice change", method, surroundings(song, piece), piece, controls_of(piece))

    def render(piece: Piece) -> Floats:
        start, stop = piece.samples(rate)
        if (wanted := controls_of(piece)).is_neutral:
            return np.zeros((stop - start, channels), np.float32)
        fade = piece.fade(np.arange(start, stop) / rate).astype(np.float32)
        return _editor(method).render(song, piece, wanted) * fade[:, None]

    def read(start: int, stop: int) -> Floats:
        change = np.zeros((stop - start, channels), np.float32)
        first = bisect_right(pieces(), start, key=lambda piece: piece.samples(rate)[1])
        for piece in pieces()[first : bisect_left(pieces(), stop, key=lambda piece: piece.samples(rate)[0])]:
            begin, end = piece.samples(rate)
            samples = song.memo.recall(key_of(piece), partial(render, piece))
            change[max(begin - start, 0) : end - start] += samples[max(start - begin, 0) : stop - begin]
        return change

    stem_key = song.stem and song.stem.key
    return song.source.derived(read, "voice change", song.recording.key, stem_key, song.contour, method, recipe)
