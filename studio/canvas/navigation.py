"""The canvas's own gestures: seeking, selecting, scrolling and zooming."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent

from studio.canvas.layer import Gesture, Hint, Pointer
from studio.canvas.view import View
from studio.document import Document
from studio.formatting import clock
from studio.playback.player import Player

EDGE_PIXELS = 5
ZOOM_PER_NOTCH, SCROLL_PER_NOTCH = 1.25, 0.1


def selection_anchor(document: Document, view: View, pointer: Pointer) -> float | None:
    """If the pointer is on an edge of the selection, return the other edge."""
    for edge_s, other_s in (document.selection, document.selection[::-1]) if document.selection else ():
        if abs(view.x(edge_s) - pointer.x) <= EDGE_PIXELS:
            return other_s
    return None


def selection_hint(document: Document, view: View, pointer: Pointer) -> Hint:
    if selection_anchor(document, view, pointer) is not None:
        return Hint("Drag to move this edge of the selection.", Qt.CursorShape.SizeHorCursor)
    return Hint("Click to move the playhead. Drag to select a span.", Qt.CursorShape.IBeamCursor)


class SelectSpan(Gesture):
    """A drag selects, and a click seeks."""

    def __init__(self, document: Document, player: Player, anchor_s: float) -> None:
        self._document, self._player, self._anchor_s = document, player, anchor_s
        self._before = document.selection

    def move(self, pointer: Pointer) -> None:
        self._document.select((self._anchor_s, pointer.time_s))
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
