"""What a tool adds to the canvas: a layer that draws, and gestures that answer the mouse."""

from dataclasses import dataclass

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction, QPainter

from studio.canvas.view import View


@dataclass(frozen=True)
class Pointer:
    """Where the mouse is, in the music and in pixels, and which keys are held."""

    time_s: float
    midi_pitch: float
    x: float = 0.0
    y: float = 0.0
    shift: bool = False
    alt: bool = False
    control: bool = False
    in_strip: bool = False  # over the layer's own strip under the ruler; `y` is then from the strip's top

    @property
    def is_free(self) -> bool:
        """Whether a drag is let off snapping. Ctrl does it too, since many window managers take Alt+drag."""
        return self.alt or self.control


@dataclass(frozen=True)
class Hint:
    """What a drag would do here."""

    text: str
    cursor: Qt.CursorShape = Qt.CursorShape.ArrowCursor


class Gesture:
    """One press of the mouse. It works from the state at the press, previews as it moves, and commits once."""

    readout = ""  # shown at the pointer

    def move(self, pointer: Pointer) -> None:
        """Called only once the mouse has really left the place of the press."""

    def release(self, pointer: Pointer) -> None:
        """The end of a drag. Its final value comes from here."""

    def click(self, pointer: Pointer) -> None:
        """The end of a press that never moved."""

    def cancel(self) -> None:
        """Escape was pressed, or the gesture was interrupted."""

    def paint(self, painter: QPainter, view: View) -> None:
        """Draw over the canvas while the gesture lasts."""


class Layer(QObject):
    """Every layer is drawn, the open tool's last. Only that one is asked about the mouse."""

    changed = Signal()  # it needs drawing again for a reason other than the document or the view

    is_active = False
    is_shared = False  # its strip answers the mouse in every tool
    shows_bars = False  # so a drag along its strip selects whole bars, unless the layer takes the press

    @property
    def strip_height(self) -> int:
        """The room that it wants under the ruler, in pixels."""
        return 0

    def paint(self, painter: QPainter, view: View) -> None:
        """Draw, in pixels, only what is in view."""

    def paint_strip(self, painter: QPainter, view: View) -> None:
        """Draw the strip, whose top is at y = 0."""

    def hint(self, pointer: Pointer) -> Hint | None:
        return None

    def press(self, pointer: Pointer) -> Gesture | None:
        """Return None to leave the press to the canvas, which seeks and selects."""
        return None

    def double_click(self, pointer: Pointer) -> bool:
        """Return whether it was used."""
        return False

    def menu(self, pointer: Pointer) -> list[QAction | None]:
        """Return the context menu here. None is a separator."""
        return []
