"""Each note's outline and contour, ready to draw. They are kept until the note or a neighbour changes."""

import math
import operator
import time
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from PySide6.QtGui import QPolygonF

from engine.arrays import Doubles
from engine.voice.editing.curves import centre_pitch, controls_at, glide_span_s, is_changed, is_unsure, sung_pitch
from engine.voice.melody import STEP_S, Contour, Melody
from studio.canvas.drawing import polygon

THINNEST = 0.22  # of a loud note's height
LEVEL_HALVES_DB = 10.0  # the height halves with the loudness as it is heard
PIXELS_PER_POINT = 1.2
KEPT_BLOBS = 2000
BUDGET_S = 0.012  # for making new ones in one frame
_SMOOTHING = np.hanning(9)[1:-1] / np.hanning(9).sum()
_END_X, _END_Y = 1 - np.cos(np.linspace(0, np.pi / 2, 7)), np.sin(np.linspace(0, np.pi / 2, 7))


@dataclass(frozen=True)
class Figures:
    """Across, all are in seconds."""

    line: QPolygonF  # in semitones from the note's centre
    outline: QPolygonF  # in heights of a loud note
    sung_outline: QPolygonF


@dataclass
class Blob:
    time_s: Doubles
    semitones: Doubles  # from the note's centre, as it will sound
    height: Doubles
    sung_height: Doubles
    is_changed: bool
    is_unsure: bool
    glides_on: bool
    tallest: float
    peak_semitones: float
    _figures: dict[tuple[float, float], Figures] = field(default_factory=dict)

    def figures(self, pixels_per_s: float, radius_pixels: float) -> Figures:
        """One set serves a range of zooms."""
        scale = _roughly(pixels_per_s), _roughly(radius_pixels)
        if scale not in self._figures:
            self._figures = {scale: self._draw(PIXELS_PER_POINT / scale[0], scale[1] / scale[0])}
        return self._figures[scale]

    def _draw(self, step_s: float, radius_s: float) -> Figures:
        start_s, end_s = float(self.time_s[0]), float(self.time_s[-1])
        radius_s, count = min(radius_s, (end_s - start_s) / 2), len(self.time_s)
        points = np.append(np.arange(0, count - 1, max(int(count * step_s / (end_s - start_s)), 1)), count - 1)
        line_s = self.time_s[points]
        between_s = line_s[(line_s > start_s + radius_s) & (line_s < end_s - radius_s)]
        along_s = np.concatenate([start_s + radius_s * _END_X, between_s, end_s - radius_s * _END_X[::-1]])
        rounding = np.concatenate([_END_Y, np.ones(len(between_s)), _END_Y[::-1]])
        around_s = np.concatenate([along_s, along_s[::-1]])
        halves = (rounding * np.interp(along_s, self.time_s, height) for height in (self.height, self.sung_height))
        outlines = (polygon(around_s, np.concatenate([half, -half[::-1]])) for half in halves)
        return Figures(polygon(line_s, self.semitones[points]), *outlines)


class Blobs:
    def __init__(self) -> None:
        self._kept: dict[int, tuple[tuple[object, ...], Blob]] = {}
        self._contour: Contour | None = None
        self._loud_db = 0.0

    def of(self, melody: Melody, heard: Melody, indices: Iterable[int]) -> tuple[dict[int, Blob], bool]:
        """Return the blobs of the notes where they are heard, and whether all are up to date.

        A frame has time to make only the first few. The others are as they last were, or absent.
        """
        if melody.contour is not self._contour or len(self._kept) > KEPT_BLOBS:
            self._contour, self._kept, self._loud_db = melody.contour, {}, _loud_db(melody.contour)
        blobs, is_complete, until = {}, True, time.thread_time() + BUDGET_S
        for index in indices:
            note, around = heard.notes[index], melody.notes[max(index - 1, 0) : index + 2]
            known, blob = self._kept.get(index, ((), None))
            is_in_place = blob is not None and (blob.time_s[0], blob.time_s[-1]) == (note.start_s, note.end_s)
            if not is_in_place or len(known) != len(around) or not all(map(operator.is_, known, around)):
                if time.thread_time() < until:
                    blob, is_in_place = self._make(heard, index), True
                    self._kept[index] = around, blob
                else:
                    is_complete = False
            if blob and is_in_place:
                blobs[index] = blob
        return blobs, is_complete

    def _make(self, melody: Melody, index: int) -> Blob:
        note = melody.notes[index]
        time_s, sung = sung_pitch(melody, index)
        controls = controls_at(melody, range(index - 1, index + 2), time_s)
        frames = np.arange(-3, round((note.end_s - note.start_s) / STEP_S) + 4) + round(note.start_s / STEP_S)
        level_db = np.convolve(melody.contour.level_db.take(frames, mode="clip"), _SMOOTHING, "valid")
        below_db = np.minimum(np.interp(time_s, frames[3:-3] * STEP_S, level_db) - self._loud_db, 2)
        sung_height = THINNEST + (1 - THINNEST) * 2 ** (below_db / LEVEL_HALVES_DB)
        height = sung_height * np.maximum(2 ** (controls.gain_db / LEVEL_HALVES_DB), THINNEST)
        semitones = sung + controls.cents / 100 - centre_pitch(note)
        return Blob(
            time_s,
            semitones,
            height,
            sung_height,
            is_changed(melody, index),
            is_unsure(melody, index),
            glide_span_s(melody, index) is not None,
            float(height.max()),
            float(semitones[len(time_s) // 10 :].max()),
        )


def _roughly(value: float) -> float:
    return 2 ** (round(2 * math.log2(value)) / 2)


def _loud_db(contour: Contour) -> float:
    some = slice(None, None, len(contour) // 5000 + 1)
    levels_db = contour.level_db[some][contour.voiced[some]]
    return float(np.percentile(levels_db, 85)) if len(levels_db) else 0.0
