"""The contour as lines on the canvas."""

import numpy as np
from PySide6.QtGui import QPolygonF

from engine.arrays import Doubles, Flags, runs
from engine.dsp.pitch import to_midi
from engine.voice.melody import STEP_S, Contour
from studio.canvas.drawing import polygon
from studio.canvas.view import View

LEAP_SEMITONES = 2.5


def frames_in_view(contour: Contour, view: View) -> slice:
    """About one frame to a pixel, and the same frames however the view is scrolled."""
    first, last = contour.frames_in(view.start_s - STEP_S, view.end_s + 2 * STEP_S)
    stride = max(int(1 / (STEP_S * view.pixels_per_s)), 1)
    return slice(first - first % stride, last, stride)


def contour_points(contour: Contour, view: View) -> tuple[Doubles, Doubles]:
    """Return (x, y) of the frames in view."""
    frames = frames_in_view(contour, view)
    return view.x(np.arange(frames.start, frames.stop, frames.step) * STEP_S), view.y(to_midi(contour.f0_hz[frames]))


def contour_lines(view: View, x: Doubles, y: Doubles, shown: Flags) -> list[QPolygonF]:
    """A leap that no voice makes is left as a gap."""
    joined = shown[:-1] & shown[1:] & (np.abs(np.diff(y)) < LEAP_SEMITONES * view.pixels_per_semitone)
    return [polygon(x[start : stop + 1], y[start : stop + 1]) for start, stop in runs(joined)]
