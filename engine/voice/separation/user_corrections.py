"""What the user said of the contour. Only a correction has a confidence of exactly 0 or 1; the tracker's has not."""

from dataclasses import replace

import numpy as np

from engine.arrays import Doubles, Flags, Floats, Ints
from engine.dsp.pitch import to_midi
from engine.voice.melody import STEP_S, Contour

CONSONANT_STEPS = 8  # a rest this near to a drawn or imported note may hold its consonant


def drawn_pitch(contour: Contour, time_s: Doubles) -> Floats:
    """Return the MIDI pitch where the user gave it or marked it as sung, and 0 elsewhere."""
    steps, pitch = _steps(time_s), np.zeros(len(time_s), np.float32)
    is_drawn = _has_confidence(contour, steps, 1)
    pitch[is_drawn] = to_midi(contour.f0_hz.take(steps[is_drawn], mode="clip"))
    return pitch


def as_drawn(contour: Contour) -> Contour:
    """Return the contour as if the user had vouched for all of its singing."""
    return replace(contour, confidence=np.where(contour.voiced, np.float32(1), contour.confidence))


def marked_not_sung(contour: Contour, time_s: Doubles) -> Flags:
    steps = _steps(time_s)
    near = steps[:, None] + np.arange(-CONSONANT_STEPS, CONSONANT_STEPS + 1)
    return _has_confidence(contour, steps, 0) & ~_has_confidence(contour, near, 1).any(axis=1)


def _steps(time_s: Doubles) -> Ints:
    return np.rint(time_s / STEP_S).astype(int).clip(0)


def _has_confidence(contour: Contour, steps: Ints, confidence: int) -> Flags:
    """Nothing is known beyond the contour, which may be that of an analysis still under way."""
    if not len(contour):
        return np.zeros(steps.shape, bool)
    return (contour.confidence.take(steps, mode="clip") == confidence) & (steps < len(contour) + CONSONANT_STEPS)
