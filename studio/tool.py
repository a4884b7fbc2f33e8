"""What the window needs from a tool. Each lives in its own folder, and has one line in `studio/window/tools.py`."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from engine.audio.audio import Audio
from engine.project.song import Song
from studio.canvas.layer import Layer
from studio.workbench import Workbench

Menu = list["QAction | tuple[str, Menu] | None"]
"""Actions, named submenus, and None for a separator."""


class Tool(QObject):
    """Built once, before any song is open. A subclass sets `panel`, `layer` and `menu` as it is built.

    Its menu's shortcuts work only while it is the open tool, so tools may use the same keys.
    """

    wanted = Signal()  # it asks to become the open tool

    name: str
    panel: QWidget
    layer: Layer
    menu: Menu

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.bench = bench

    def enter(self) -> None:
        """It has become the open tool, or a song was opened while it was. It starts its analysis here."""

    def leave(self) -> None:
        """Another tool is being opened. The window ends any listening aid and any gesture."""

    def escape(self) -> bool:
        """Give up a selection or a mode. Return whether there was one."""
        return False

    def take_file(self, path: Path) -> bool:
        """A file was dropped or opened while a song is open. Return whether it is one for this tool."""
        return False

    def prepare(self, song: Song) -> Audio | None:
        """On a worker thread: a sound that is read ahead of the playhead, so that a first move is heard at once."""
        return None
