"""When an added voice sounds."""

import numpy as np

from engine.arrays import Doubles, Floats
from engine.audio.audio import Audio
from engine.voice.editing.operations import notes_between
from engine.voice.editing.shift_curve import ShiftCurve
from engine.voice.melody import STEP_S, Melody, Note

FADE_S = 0.02
LEGATO_S = 0.015  # where the singer goes on to a note that the harmony lacks, it stops before the slide
DYING_FRAMES = 12  # singing that ends this soon outside a note belongs to it


def during_notes(voice: Audio, melody: Melody) -> Audio:
    """Return the voice in these notes, and silence elsewhere."""
    spans_s = np.array([_sounding_s(melody, note) for note in melody.notes]).reshape(-1, 2)

    def read(start: int, stop: int) -> Floats:
        time_s, gain = np.arange(start, stop) / voice.rate, np.zeros(stop - start)
        for index in notes_between(melody, time_s[0] - 0.25, time_s[-1] + 0.25):
            near = slice(*np.searchsorted(time_s, spans_s[index]))
            inside_s = np.minimum(time_s[near] - spans_s[index, 0], spans_s[index, 1] - time_s[near])
            gain[near] = np.maximum(gain[near], inside_s / FADE_S)
        return _gated(voice, start, gain)

    return voice.derived(read, "during notes", spans_s)


def during_curve(voice: Audio, curve: ShiftCurve) -> Audio:
    """Return the voice wherever the curve is not 0. It fades in and out inside those times."""
    is_off = np.concatenate([[True], (curve.cents[1:] == 0) & (curve.cents[:-1] == 0), [True]])
    silent_s = curve.time_s[is_off[1:] | is_off[:-1]] if len(curve.time_s) else np.zeros(1)

    def read(start: int, stop: int) -> Floats:
        time_s = np.arange(start, stop) / voice.rate
        inside_s = np.abs(time_s - silent_s[np.searchsorted((silent_s[1:] + silent_s[:-1]) / 2, time_s)])
        return _gated(
            voice, start, inside_s / FADE_S * ~is_off[np.searchsorted(curve.time_s, time_s).clip(max=len(is_off) - 1)]
        )

    return voice.derived(read, "during curve", curve)


def _sounding_s(melody: Melody, note: Note) -> tuple[float, float]:
    voiced, (first, last) = melody.contour.voiced, melody.contour.frames_in(note.start_s, note.end_s)
    early_s, late_s = (
        FADE_S + (LEGATO_S / 3 if beyond.all() else LEGATO_S + STEP_S * int(beyond.argmin()))
        for beyond in (voiced[max(first - DYING_FRAMES, 0) : first][::-1], voiced[last : last + DYING_FRAMES])
    )
    return note.start_s - early_s, note.end_s + late_s


def _gated(voice: Audio, start: int, gain: Doubles) -> Floats:
    samples, sounding = np.zeros((len(gain), voice.channels), np.float32), np.flatnonzero(gain)
    if len(sounding):
        first, last = int(sounding[0]), int(sounding[-1]) + 1
        fade = np.sin(np.pi / 2 * gain[first:last].clip(max=1)).astype(np.float32) ** 2
        samples[first:last] = fade[:, None] * voice.read(start + first, start + last)
    return samples
