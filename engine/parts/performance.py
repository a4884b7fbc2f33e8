"""How each note of a score was played: its own start, end, level and intonation."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Doubles, Flags, Floats, Ints
from engine.values import ArrayValue

SILENT_DB = -120.0


@dataclass(frozen=True, eq=False)
class Performance(ArrayValue):
    """A row for each time that a note is played, as in `played_notes`."""

    start_s: Doubles
    end_s: Doubles
    cents: Doubles  # the held pitch, less the one that the alignment expects; 0 where it is not measured
    is_measured: Flags
    level_db: Doubles  # of its partials, against full scale
    confidence: Doubles  # that these figures are this note's, from 0 to 1
    wrong_by: Ints  # semitones to the note that seems to be played in its place
    is_missing: Flags


@dataclass(frozen=True, eq=False)
class PartTrack:
    """A part's pitch and level at every 10 ms of the recording."""

    midi_pitch: Floats
    level: Floats
    own: Floats  # 0 where it is silent

    @staticmethod
    def silent(frames: int) -> "PartTrack":
        return PartTrack(*np.zeros((3, frames), np.float32))
