"""Dragging an onset or a bar line to where it belongs."""

from PySide6.QtGui import QPainter

from studio import theme
from studio.canvas.layer import Gesture, Pointer
from studio.canvas.view import View
from studio.formatting import clock
from studio.playback.player import Player
from studio.score.notes import paint_moved_onset
from studio.score.pinning import Pinning
from studio.score.review import Place, Reviewer


class PinDrag(Gesture):
    """A drag pins the place, and stops at the pins on either side. A click chooses it for the keys."""

    def __init__(self, reviewer: Reviewer, pinning: Pinning, player: Player, place: Place, pressed: Pointer) -> None:
        self._reviewer, self._pinning, self._player = reviewer, pinning, player
        self._place, self._pressed, self._to_s = place, pressed, place.audio_s

    def move(self, pointer: Pointer) -> None:
        wanted_s = self._place.audio_s + pointer.time_s - self._pressed.time_s
        self._to_s = self._pinning.allowed_s(self._place, wanted_s)
        if review := self._reviewer.review:
            moved = f"{1000 * (self._to_s - self._place.audio_s):+.0f} ms".replace("-", "−")
            self.readout = f"{review.name(self._place).capitalize()} at {clock(self._to_s, 2)}  ({moved})"
            if self._to_s != wanted_s:
                self.readout += ", as far as it can go"

    def release(self, pointer: Pointer) -> None:
        self.move(pointer)
        self._reviewer.choose(self._place)
        self._pinning.pin(self._place, self._to_s)

    def click(self, pointer: Pointer) -> None:
        self._reviewer.choose(self._place)
        self._player.seek(self._place.audio_s)

    def paint(self, painter: QPainter, view: View) -> None:
        painter.fillRect(round(view.x(self._to_s)) - 1, 0, 2, view.height, theme.colour(theme.ACCENT))
        if self._reviewer.review and not self._pressed.in_strip:
            paint_moved_onset(painter, view, self._reviewer.review, self._reviewer.hidden, self._place, self._to_s)
