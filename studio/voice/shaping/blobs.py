"""Each note's outline and contour, in seconds and semitones. They are kept until the note or a neighbour changes."""

import operator
from dataclasses import dataclass

import numpy as np

from engine.arrays import Doubles
from engine.voice.editing.curves import centre_pitch, controls_at, glide_span_s, is_changed, is_unsure, sung_pitch
from engine.voice.melody import STEP_S, Contour, Melody
from studio.voice.words import pitch_words

THINNEST = 0.22  # of a loud note's height
LEVEL_HALVES_DB = 10.0  # the height halves with the loudness as it is heard
KEPT_BLOBS = 2000
_SMOOTHING = np.hanning(9)[1:-1] / np.hanning(9).sum()


@dataclass(frozen=True)
class Blob:
    time_s: Doubles
    midi_pitch: Doubles  # as it will sound
    height: Doubles  # 1 for a loud note
    sung_height: Doubles
    name: str
    is_changed: bool
    is_unsure: bool
    glides_on: bool


class Blobs:
    def __init__(self) -> None:
        self._kept: dict[int, tuple[tuple[object, ...], Blob]] = {}
        self._contour: Contour | None = None
        self._loud_db = 0.0

    def of(self, melody: Melody, index: int) -> Blob:
        if melody.contour is not self._contour or len(self._kept) > KEPT_BLOBS:
            self._contour, self._kept, self._loud_db = melody.contour, {}, _loud_db(melody.contour)
        around = melody.notes[max(index - 1, 0) : index + 2]
        known, blob = self._kept.get(index, ((), None))
        if blob is None or len(known) != len(around) or not all(map(operator.is_, known, around)):
            blob = self._make(melody, index)
            self._kept[index] = around, blob
        return blob

    def _make(self, melody: Melody, index: int) -> Blob:
        note = melody.notes[index]
        time_s, sung = sung_pitch(melody, index)
        controls = controls_at(melody, range(index - 1, index + 2), time_s)
        frames = np.arange(-3, round((note.end_s - note.start_s) / STEP_S) + 4) + round(note.start_s / STEP_S)
        level_db = np.convolve(melody.contour.level_db.take(frames, mode="clip"), _SMOOTHING, "valid")
        below_db = np.minimum(np.interp(time_s, frames[3:-3] * STEP_S, level_db) - self._loud_db, 2)
        height = THINNEST + (1 - THINNEST) * 2 ** (below_db / LEVEL_HALVES_DB)
        return Blob(
            time_s,
            sung + controls.cents / 100,
            height * np.maximum(2 ** (controls.gain_db / LEVEL_HALVES_DB), THINNEST),
            height,
            pitch_words(melody, centre_pitch(note)),
            is_changed(melody, index),
            is_unsure(melody, index),
            glide_span_s(melody, index) is not None,
        )


def _loud_db(contour: Contour) -> float:
    some = slice(None, None, len(contour) // 5000 + 1)
    levels_db = contour.level_db[some][contour.voiced[some]]
    return float(np.percentile(levels_db, 85)) if len(levels_db) else 0.0
