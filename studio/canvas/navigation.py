"""The canvas's own gestures: seeking, selecting, scrolling and zooming."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent

from engine.practice.beat_grid import SURE, BeatGrid
from engine.project.beats import beat_grid
from studio.canvas.layer import Gesture, Hint, Pointer
from studio.canvas.view import View
from studio.document import Document
from studio.formatting import clock
from studio.playback.player import Player

EDGE_PIXELS = 5
SNAP_PIXELS, SNAP_APART_PIXELS = 7, 12  # the reach of a beat, and the least room between those that draw
ZOOM_PER_NOTCH, SCROLL_PER_NOTCH = 1.25, 0.1


def selection_anchor(document: Document, view: View, pointer: Pointer) -> float | None:
    """If the pointer is on an edge of the selection, return the other edge."""
    for edge_s, other_s in (document.selection, document.selection[::-1]) if document.selection else ():
        if abs(view.x(edge_s) - pointer.x) <= EDGE_PIXELS:
            return other_s
    return None


def snapped_s(document: Document, view: View, pointer: Pointer) -> float:
    """Return the pointer's time, or a nearby beat's. Crowded beats give way to bars. Unsure ones don't draw."""
    grid = beat_grid(document.song)
    if grid is None or pointer.alt:
        return pointer.time_s
    is_corrected = grid is document.edits.practice.grid
    for indices in (np.arange(len(grid)), grid.bar_starts):
        distances = abs(grid.time_s[indices] - pointer.time_s) * view.pixels_per_s
        if len(indices) > 1 and np.median(np.diff(grid.time_s[indices])) * view.pixels_per_s >= SNAP_APART_PIXELS:
            index = indices[distances.argmin()]
            draws = distances.min() <= SNAP_PIXELS and (is_corrected or grid.confidence[index] >= SURE)
            return float(grid.time_s[index]) if draws else pointer.time_s
    return pointer.time_s


def selection_hint(document: Document, view: View, pointer: Pointer) -> Hint:
    if selection_anchor(document, view, pointer) is not None:
        return Hint("Drag to move this edge of the selection.", Qt.CursorShape.SizeHorCursor)
    return Hint("Click to move the playhead. Drag to select a span.", Qt.CursorShape.IBeamCursor)


class SelectSpan(Gesture):
    """A drag selects, and a click seeks."""

    def __init__(
        self,
        document: Document,
        player: Player,
        anchor_s: float,
        time_of: Callable[[Pointer], float] = lambda pointer: pointer.time_s,
    ) -> None:
        self._document, self._player, self._anchor_s, self._time_of = document, player, anchor_s, time_of
        self._before = document.selection

    def move(self, pointer: Pointer) -> None:
        self._document.select((self._anchor_s, self._time_of(pointer)))
        if span := self._document.selection:
            self.readout = f"{clock(span[0], 2)} to {clock(span[1], 2)}  ({span[1] - span[0]:.2f} s)"

    def release(self, pointer: Pointer) -> None:
        self.move(pointer)
        if self._document.selection and not self._player.is_playing:
            self._player.seek(self._document.selection[0])

    def click(self, pointer: Pointer) -> None:
        span = self._document.selection
        if span and not span[0] <= pointer.time_s <= span[1]:
            self._document.select(None)
        self._player.seek(pointer.time_s)

    def cancel(self) -> None:
        self._document.select(self._before)


class SelectBars(SelectSpan):
    """A drag selects the whole bars that it touches, and a click goes to a bar's start."""

    def __init__(self, document: Document, player: Player, grid: BeatGrid, pressed_s: float) -> None:
        super().__init__(document, player, pressed_s)
        self._grid = grid

    def move(self, pointer: Pointer) -> None:
        grid = self._grid
        start_s, end_s = grid.bars_round(*sorted((self._anchor_s, pointer.time_s)))
        self._document.select((start_s, end_s))
        if len(bars := grid.bar[(grid.time_s >= start_s) & (grid.time_s < end_s)]):
            self.readout = f"Bar {bars[0]}" if bars[0] == bars[-1] else f"Bars {bars[0]} to {bars[-1]}"

    def click(self, pointer: Pointer) -> None:
        super().click(replace(pointer, time_s=self._grid.bars_round(pointer.time_s, pointer.time_s)[0]))


class Pan(Gesture):
    """Keeps the place that was pressed under the pointer."""

    def __init__(self, view: View, pressed: Pointer, *, in_pitch: bool) -> None:
        self._view, self._pressed, self._in_pitch = view, pressed, in_pitch

    def move(self, pointer: Pointer) -> None:
        self._view.scroll_time(self._pressed.time_s - pointer.time_s)
        if self._in_pitch:
            self._view.scroll_pitch(self._pressed.midi_pitch - pointer.midi_pitch)


def follow_wheel(view: View, event: QWheelEvent, *, over_time: bool = True, over_pitch: bool = True) -> None:
    """The wheel scrolls pitch, and with Shift time. With Ctrl it zooms time, and with Alt or Ctrl+Shift pitch."""
    held, key = event.modifiers(), Qt.KeyboardModifier
    across, up = event.angleDelta().x() / 120, event.angleDelta().y() / 120
    notches = up or across  # some systems turn the wheel sideways under a modifier
    control, shift = bool(held & key.ControlModifier), bool(held & key.ShiftModifier)
    if over_pitch and (held & key.AltModifier or (control and (shift or not over_time))):
        view.zoom_pitch(ZOOM_PER_NOTCH**notches, view.pitch_at(event.position().y()))
    elif control:
        view.zoom_time(ZOOM_PER_NOTCH**notches, view.time_at(event.position().x()))
    elif shift or not over_pitch:
        view.scroll_time(-notches * SCROLL_PER_NOTCH * view.span_s)
    else:
        view.scroll_time(-across * SCROLL_PER_NOTCH * view.span_s)
        view.scroll_pitch(up * SCROLL_PER_NOTCH * (view.highest - view.lowest))
    event.accept()
