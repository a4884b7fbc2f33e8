"""Cutting a contour into notes, and finding the tuning that they share."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.arrays import Flags, Floats, runs
from engine.dsp.pitch import to_midi
from engine.dsp.viterbi import Moves, viterbi
from engine.voice.melody import STEP_S, Contour, Note

DIP_DB, DIP_REACH = 6.0, 15  # a dip this deep, against the frames this near on both sides, parts two syllables
ONSET_DB = 8.0  # a note starts where it comes this near its usual level
RISE_DB, RISE_REACH = 2.0, 10  # or, if its level leaps this much in 30 ms within these frames, there
NEW_NOTE_COST = 15.0  # in semitones times frames
SHORTEST_RUN, SHORTEST_NOTE = 9, 13  # in frames


def find_notes(contour: Contour, first: int, last: int, *, by_level: bool = True) -> list[Note]:
    """Return the notes sung in frames `first` to `last - 1`. Without `by_level` only the pitch parts them."""
    midi_pitch, level_db = to_midi(contour.f0_hz[first:last]), contour.level_db[first:last] * by_level
    notes = []
    for start, stop in runs(contour.voiced[first:last] & ~_dips(level_db)):
        if stop - start < SHORTEST_RUN:
            continue
        onset = start
        for held_from, held_to in _held_stretches(midi_pitch[start:stop]):
            end = start + held_to
            onset = _vowel_start(level_db, onset, end)
            centre = float(np.median(midi_pitch[start + held_from : end]))
            notes.append(Note((first + onset) * STEP_S, (first + end) * STEP_S, centre))
            onset = end
    return notes


def tuning_of(notes: Sequence[Note]) -> float:
    """Return how many cents the notes lie above the semitones of A = 440 Hz, or 0 where they do not agree."""
    if not notes:
        return 0.0
    weights = np.array([min(note.end_s - note.start_s, 1.0) for note in notes])
    pull = weights @ np.exp(2j * np.pi * np.array([note.midi_pitch for note in notes]))
    is_chance = abs(pull) ** 2 < 3 * (weights @ weights)  # Rayleigh's test, at 5%
    return 0.0 if is_chance else float(np.angle(pull) / (2 * np.pi) * 100)


def _vowel_start(level_db: Floats, first: int, last: int) -> int:
    """A sung note is heard to start with its vowel, not with the consonant before it."""
    first += int(np.argmax(level_db[first:last] >= np.median(level_db[first:last]) - ONSET_DB))
    frames = np.arange(first, max(min(first + RISE_REACH, (first + last) // 2), first + 1))
    around_db = level_db.take(frames[:, None] + np.array([-2, -1, 1, 2]), mode="clip")
    rise_db = around_db @ [-0.5, -0.5, 0.5, 0.5]
    return first + int(rise_db.argmax()) if rise_db.max() > RISE_DB else first


def _dips(level_db: Floats) -> Flags:
    if not len(level_db):
        return np.zeros(0, bool)
    around = sliding_window_view(np.pad(level_db, DIP_REACH, mode="edge"), 2 * DIP_REACH + 1)
    depths = []
    for side in (around[:, DIP_REACH - 1 :: -1], around[:, DIP_REACH + 1 :]):
        rise = side - level_db[:, None]
        depths.append((rise * np.logical_and.accumulate(rise >= 0, axis=1)).max(axis=1))
    return np.minimum(*depths) >= DIP_DB


def _held_stretches(midi_pitch: Floats) -> list[tuple[int, int]]:
    """Return the stretches of one pitch. What lies between them is a scoop into the next."""
    centres = np.arange(midi_pitch.min(), midi_pitch.max() + 0.25, 0.25, dtype=np.float32)
    path, _ = viterbi(-np.minimum(np.abs(midi_pitch[:, None] - centres), 2), Moves(jump=NEW_NOTE_COST))
    edges = [0, *(np.flatnonzero(np.diff(path)) + 1).tolist(), len(path)]
    return [(start, stop) for start, stop in pairwise(edges) if stop - start >= SHORTEST_NOTE] or [(0, len(path))]
