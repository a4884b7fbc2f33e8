"""The phase that a moved voice gains, and how it gives that back where it meets other sound."""

import numpy as np

from engine.arrays import Complexes, Doubles
from engine.voice.editing.f0_track import HIGHEST_HZ, LOWEST_HZ, F0Track
from engine.voice.editing.pieces import FADE_S, Edge, Piece

UNHEARD_CENTS = 1.5
SLIP_S = 0.05


def moved_track(track: F0Track, ratio: Doubles, piece: Piece) -> F0Track:
    """Return the new pitch, detuned by an unheard amount towards adding a whole number of cycles in the piece."""
    moved = F0Track(track.first, (track.f0_hz * ratio).clip(LOWEST_HZ, HIGHEST_HZ))
    if Edge.FREE in (piece.before, piece.after):
        return moved
    ends_s = np.array([piece.start_s, piece.end_s])
    cycles = np.diff(moved.cycles_at(ends_s))[0]
    detuning = _wrapped(np.diff(track.cycles_at(ends_s))[0] - cycles) / cycles
    if Edge.TIED in (piece.before, piece.after):
        most = 2 ** (UNHEARD_CENTS / 1200) - 1
        detuning = np.clip(detuning, -most, most)
    return F0Track(track.first, moved.f0_hz * (1 + detuning))


def meeting_turns(track: F0Track, moved: F0Track, piece: Piece, count: int) -> Complexes:
    """Return (frames, harmonics): what to multiply the moved harmonics by, so that they are in phase at both edges.

    What the detuning left over, each harmonic makes up for itself by the shortest way, just at a tied edge. That is at
    most half of its own cycle, and leaves the note's pitch alone.
    """
    ends_s = np.array([piece.start_s, piece.end_s])
    early, late = moved.cycles_at(ends_s) - track.cycles_at(ends_s)
    if piece.before is piece.after is Edge.TIED:
        offset = early + _wrapped(late - early) / 2
    else:
        offset = early if piece.before is Edge.JOINED or piece.after is Edge.FREE else late
    numbers = np.arange(1, count + 1)
    cycles = np.tile(-_wrapped(numbers * offset), (len(track.f0_hz), 1))
    slip_s = min(SLIP_S, (piece.end_s - piece.start_s) / 2)
    for edge, ahead, inside_s in (
        (piece.before, early, track.time_s - piece.start_s),
        (piece.after, late, piece.end_s - track.time_s),
    ):
        if edge is Edge.TIED:
            share = np.cos(np.pi / 2 * ((inside_s - FADE_S / 2) / slip_s).clip(0, 1)) ** 2
            cycles -= share[:, None] * _wrapped(numbers * (ahead - offset))
    angles = (2 * np.pi * cycles).astype(np.float32)
    return np.cos(angles) + 1j * np.sin(angles)


def _wrapped(cycles: Doubles) -> Doubles:
    return cycles - np.rint(cycles)
