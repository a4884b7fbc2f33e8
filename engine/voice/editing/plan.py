"""Which pieces and which reverb tails an edit has to render. Nothing is worked out before it is asked for."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from engine.arrays import Doubles, Flags
from engine.dsp.pitch import to_hz
from engine.lazy import lazy_property
from engine.values import ArrayValue
from engine.voice.editing.curves import FURTHEST_S, Controls, contour_at, reach_s
from engine.voice.editing.f0_track import FRAME_S
from engine.voice.editing.operations import notes_between
from engine.voice.editing.pieces import FADE_S, Edge, Piece, cut_into_pieces
from engine.voice.melody import STEP_S, Contour, Melody

TAIL_S, SHORTEST_TAIL_S = 1.0, 0.15
RINGING_S = 0.3  # the last of a note, which is what the room still holds when it ends
LEAST_CENTS, LEAST_DB = 30.0, 3.0  # a tail is left alone for a smaller edit


@dataclass(frozen=True, eq=False)
class Tail(ArrayValue):
    """The time after an edited note, in which the room may still ring at its old pitch."""

    piece: Piece
    sung_s: tuple[float, float]  # the last of the note
    f0_hz: float
    cents: float
    gain_db: float
    later_hz: Doubles  # every STEP_S from the piece's start: the pitch of any later note, or 0


@lru_cache(maxsize=4)
def _pieces_of(contour: Contour, edited: bytes) -> list[Piece]:
    """Remembered, since each move of a drag edits the same frames."""
    return cut_into_pieces(contour, np.frombuffer(edited, bool))


@dataclass(frozen=True)
class Plan:
    melody: Melody
    find_edited: Callable[[], Flags]  # for each frame of the contour
    controls: Callable[[Doubles], Controls]
    rings_on: bool  # whether a tail may go on after the edited frames
    _tails: dict[int, Tail | None] = field(default_factory=dict)

    @lazy_property
    def _edited(self) -> Flags:
        return self.find_edited()

    @lazy_property
    def _pieces(self) -> list[Piece]:
        return _pieces_of(self.melody.contour, self._edited.tobytes())

    def controls_of(self, piece: Piece) -> Controls:
        return self.controls(np.arange(*piece.frames) * FRAME_S)

    def pieces_in(self, start_s: float, end_s: float) -> list[Piece]:
        first = bisect_right(self._pieces, start_s - FADE_S, key=lambda piece: piece.end_s)
        return self._pieces[first : bisect_left(self._pieces, end_s + FADE_S, key=lambda piece: piece.start_s)]

    def tails_in(self, start_s: float, end_s: float) -> list[Tail]:
        tails = []
        for index in notes_between(self.melody, start_s - TAIL_S - 2 * FURTHEST_S, end_s):
            if index not in self._tails:
                self._tails[index] = self._tail_of(index)
            tail = self._tails[index]
            if tail and tail.piece.start_s - FADE_S < end_s and tail.piece.end_s + FADE_S > start_s:
                tails.append(tail)
        return tails

    def _tail_of(self, index: int) -> Tail | None:
        melody, note = self.melody, self.melody.notes[index]
        pieces = self.pieces_in(note.end_s - STEP_S, reach_s(melody, index)[1])
        if not pieces:
            return None
        sung_s = np.linspace(max(note.start_s, note.end_s - RINGING_S), note.end_s)
        controls = self.controls(sung_s)
        cents, gain_db = float(np.median(controls.cents)), float(np.median(controls.gain_db))
        start_s = min(
            next((piece.end_s for piece in pieces if piece.after is not Edge.JOINED), np.inf), reach_s(melody, index)[1]
        )
        first, frames = round(start_s / STEP_S), round(TAIL_S / STEP_S)
        if not self.rings_on:
            frames = [*self._edited[first : first + frames].tolist(), False].index(False)
        if frames * STEP_S < SHORTEST_TAIL_S or (abs(cents) < LEAST_CENTS and abs(gain_db) < LEAST_DB):
            return None
        time_s, is_later = start_s + np.arange(frames) * STEP_S, np.zeros(frames, bool)
        for later in notes_between(melody, start_s, time_s[-1]):
            is_later |= (time_s >= melody.notes[later].start_s) & (time_s <= melody.notes[later].end_s)
        return Tail(
            Piece(start_s, start_s + frames * STEP_S, Edge.FREE, Edge.FREE),
            (float(sung_s[0]), note.end_s),
            float(to_hz(np.median(contour_at(melody.contour, sung_s)))),
            cents,
            gain_db,
            to_hz(contour_at(melody.contour, time_s)) * is_later,
        )
