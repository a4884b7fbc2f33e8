"""Which stretch of time and pitch is on screen, and where each point of it lies in pixels."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Signal

from engine.audio.spectrogram_axis import HIGHEST_PITCH, LOWEST_PITCH, nyquist_pitch

SHORTEST_S, FEWEST_SEMITONES = 0.25, 4.0
USUAL_PITCHES = (33.0, 100.0)
LOWEST_IN_HERTZ = 27.0  # 39 Hz, so that mains hum shows


class View(QObject):
    """The conversions take a number or an array. The ruler shares the roll's x, and the keyboard its y."""

    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.seconds = 1.0  # of the whole recording
        self.start_s, self.end_s = 0.0, 1.0
        self.lowest, self.highest = USUAL_PITCHES
        self.width, self.height = 1, 1
        self.rate = 44100
        self.is_in_hertz = False
        self.fitted_pitches: Callable[[], tuple[float, float] | None] | None = None  # the open tool's, for `show_all`
        self._other_pitches: tuple[float, float] | None = None  # what the axis that is not in use was showing

    @property
    def span_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def pixels_per_s(self) -> float:
        return self.width / self.span_s

    @property
    def pixels_per_semitone(self) -> float:
        return self.height / (self.highest - self.lowest)

    def x(self, time_s: Any) -> Any:
        return (time_s - self.start_s) * self.pixels_per_s

    def y(self, midi_pitch: Any) -> Any:
        return (self.highest - midi_pitch) * self.pixels_per_semitone

    def time_at(self, x: Any) -> Any:
        return self.start_s + x / self.pixels_per_s

    def pitch_at(self, y: Any) -> Any:
        return self.highest - y / self.pixels_per_semitone

    def resize(self, width: int, height: int) -> None:
        self.width, self.height = max(width, 1), max(height, 1)
        self.changed.emit()

    def show_times(self, start_s: float, end_s: float) -> None:
        times = _within(start_s, end_s, 0.0, max(self.seconds, SHORTEST_S), SHORTEST_S)
        if times != (self.start_s, self.end_s):
            self.start_s, self.end_s = times
            self.changed.emit()

    def show_pitches(self, lowest: float, highest: float) -> None:
        pitches = _within(lowest, highest, LOWEST_PITCH, self._ceiling, FEWEST_SEMITONES)
        if pitches != (self.lowest, self.highest):
            self.lowest, self.highest = pitches
            self.changed.emit()

    def show_all(self) -> None:
        self.show_times(0.0, self.seconds)
        fitted = self.fitted_pitches() if self.fitted_pitches and not self.is_in_hertz else None
        self.show_pitches(*(fitted or self._whole_axis))

    def show_recording(self, seconds: float, rate: int) -> None:
        self.seconds, self.rate, self._other_pitches = seconds, rate, None
        self.show_all()
        self.changed.emit()

    def use_hertz(self, is_in_hertz: bool) -> None:
        """Change between the keyboard and an axis of frequencies. Each keeps its own zoom."""
        if is_in_hertz != self.is_in_hertz:
            self.is_in_hertz = is_in_hertz
            wanted, self._other_pitches = self._other_pitches or self._whole_axis, (self.lowest, self.highest)
            self.show_pitches(*wanted)
            self.changed.emit()

    @property
    def _ceiling(self) -> float:
        return nyquist_pitch(self.rate) if self.is_in_hertz else HIGHEST_PITCH

    @property
    def _whole_axis(self) -> tuple[float, float]:
        return (LOWEST_IN_HERTZ, self._ceiling) if self.is_in_hertz else USUAL_PITCHES

    def scroll_time(self, seconds: float) -> None:
        self.show_times(self.start_s + seconds, self.end_s + seconds)

    def scroll_pitch(self, semitones: float) -> None:
        self.show_pitches(self.lowest + semitones, self.highest + semitones)

    def zoom_time(self, factor: float, about_s: float) -> None:
        """A factor above 1 looks closer."""
        factor = min(factor, self.span_s / SHORTEST_S)
        self.show_times(about_s - (about_s - self.start_s) / factor, about_s + (self.end_s - about_s) / factor)

    def zoom_pitch(self, factor: float, about: float) -> None:
        factor = min(factor, (self.highest - self.lowest) / FEWEST_SEMITONES)
        self.show_pitches(about - (about - self.lowest) / factor, about + (self.highest - about) / factor)

    def reveal(self, time_s: float, midi_pitch: float | None = None) -> None:
        """Scroll, if need be, until this place is in view."""
        if not self.start_s <= time_s <= self.end_s - 0.02 * self.span_s:
            self.scroll_time(time_s - self.start_s - 0.1 * self.span_s)
        if midi_pitch is not None and not self.lowest + 1 <= midi_pitch <= self.highest - 1:
            self.scroll_pitch(midi_pitch - (self.lowest + self.highest) / 2)


def _within(low: float, high: float, floor: float, ceiling: float, least: float) -> tuple[float, float]:
    size = min(max(high - low, least), ceiling - floor)
    low = min(max((low + high - size) / 2, floor), ceiling - size)
    return float(low), float(low + size)
