"""What the mouse can be made to do on the canvas. Each mode has a table of these."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import Qt

from studio.canvas.layer import Gesture, Pointer
from studio.voice.controller import VoiceController


@dataclass(frozen=True)
class PointerKind:
    name: str
    hint: str
    drawing: str  # its icon: an SVG path in a square of 24
    cursor: Qt.CursorShape
    gesture: Callable[[VoiceController, Pointer, int | None], Gesture]  # given the note under the press
    needs_note: bool = True  # otherwise it works on the empty canvas too
    page: str = ""  # of the inspector
