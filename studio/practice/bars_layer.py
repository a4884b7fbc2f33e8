"""Under the ruler: the bars and beats of a recording that has no score."""

from functools import partial

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QAction, QBrush, QPainter

from engine.arrays import runs
from engine.practice.beat_grid import SURE
from studio import theme
from studio.canvas.bar_drawing import BARS_HEIGHT, paint_bar_strip, paint_pins, spaced_bars
from studio.canvas.layer import Gesture, Hint, Layer, Pointer
from studio.canvas.view import View
from studio.formatting import clock
from studio.practice.beat_commands import BeatCommands
from studio.widgets.actions import action
from studio.workbench import Workbench

REACH = 5  # in pixels
DOUBT_HEIGHT = 4


class PinBeat(Gesture):
    """Dragging a beat to where it is played. A click pins it where it is."""

    def __init__(self, commands: BeatCommands, beat_s: float) -> None:
        self._commands, self._from_s, self._to_s = commands, beat_s, beat_s

    def move(self, pointer: Pointer) -> None:
        self._to_s, self.readout = pointer.time_s, f"Beat at {clock(pointer.time_s, 2)}"

    def release(self, pointer: Pointer) -> None:
        self._commands.move_pin(self._from_s, pointer.time_s)

    def click(self, pointer: Pointer) -> None:
        if (grid := self._commands.grid) and self._from_s not in grid.pins_s:
            self._commands.move_pin(self._from_s, self._from_s)

    def paint(self, painter: QPainter, view: View) -> None:
        painter.fillRect(QRectF(view.x(self._to_s) - 1, 0, 2, view.height), theme.colour(theme.ACCENT))


class BarsLayer(Layer):
    is_shared = shows_bars = True

    def __init__(self, bench: Workbench, commands: BeatCommands) -> None:
        super().__init__(bench)
        self._view, self._commands = bench.canvas.view, commands
        self._index = 0  # of the beat that the context menu is for
        make = partial(action, self)
        self._start_bar = make(
            "Start a bar here", "Count bars on from this beat", lambda: commands.start_bar(self._index)
        )
        self._unpin = make("Unpin this beat", "Let it be found again", self._let_go)

    @property
    def strip_height(self) -> int:
        """It keeps its room while the beats are being found, so that the canvas does not move when they come."""
        return 0 if self._commands.has_score else BARS_HEIGHT

    def paint_strip(self, painter: QPainter, view: View) -> None:
        grid = self._commands.grid
        if grid is None:
            painter.fillRect(0, 0, view.width, BARS_HEIGHT, theme.colour(theme.RAISED))
            return
        lines_s, numbers = grid.time_s[grid.bar_starts], grid.bar[grid.bar_starts]
        shown = spaced_bars(lines_s, numbers, view)
        paint_bar_strip(painter, view, grid.time_s, lines_s[shown], numbers[shown])
        ends_x = view.x(np.append(grid.time_s, grid.bar_lines_s[-1])).clip(-1, view.width + 1)
        doubtful = [
            QRectF(ends_x[first], 0, ends_x[last] - ends_x[first], DOUBT_HEIGHT)
            for first, last in runs(grid.confidence < SURE)
        ]
        painter.setPen(Qt.PenStyle.NoPen)
        for brush in (theme.colour(theme.WARNING, 0.8), QBrush(theme.colour(theme.CANVAS), Qt.BrushStyle.BDiagPattern)):
            painter.setBrush(brush)
            painter.drawRects(doubtful)
        paint_pins(painter, [view.x(at_s) for at_s in grid.pins_s if view.start_s <= at_s <= view.end_s], theme.ACCENT)

    def hint(self, pointer: Pointer) -> Hint | None:
        grid = self._commands.grid
        if grid is None:
            return None
        if (beat_s := self._beat_under(pointer)) is not None:
            ending = " Double-click to unpin it." if beat_s in grid.pins_s else ""
            return Hint(f"Drag this beat to where it is played, which pins it.{ending}", Qt.CursorShape.SplitHCursor)
        doubt = "The beats are unsure here. " if grid.confidence[grid.nearest(pointer.time_s)] < SURE else ""
        return Hint(f"{doubt}Drag to select whole bars. Ctrl-drag a beat to pin it. Right-click to correct the beats.")

    def press(self, pointer: Pointer) -> Gesture | None:
        beat_s = self._beat_under(pointer)
        return None if beat_s is None else PinBeat(self._commands, beat_s)

    def double_click(self, pointer: Pointer) -> bool:
        grid, beat_s = self._commands.grid, self._beat_under(pointer)
        if grid is None or beat_s is None or beat_s not in grid.pins_s:
            return False
        self._commands.move_pin(beat_s, None)
        return True

    def menu(self, pointer: Pointer) -> list[QAction | None]:
        grid = self._commands.grid
        if grid is None:
            return [self._commands.tap]
        self._index = grid.nearest(pointer.time_s)
        self._unpin.setEnabled(grid.time_s[self._index] in grid.pins_s)
        return [self._start_bar, self._unpin, None, *self._commands.corrections]

    def _let_go(self) -> None:
        if grid := self._commands.grid:
            self._commands.move_pin(float(grid.time_s[self._index]), None)

    def _beat_under(self, pointer: Pointer) -> float | None:
        """A pin can be taken as it is, and any other beat with Ctrl, since a plain drag selects bars."""
        grid = self._commands.grid
        if grid is None:
            return None
        beat_s = float(grid.time_s[grid.nearest(pointer.time_s)])
        is_on_pin = beat_s in grid.pins_s and abs(self._view.x(beat_s) - pointer.x) <= REACH
        return beat_s if pointer.control or is_on_pin else None
