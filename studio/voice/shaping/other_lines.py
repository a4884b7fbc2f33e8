"""The lines that are not being edited, as grey bars behind the one that is."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter

from engine.project.lines import Line, lines_of
from engine.voice.editing.heard_melody import as_heard
from engine.voice.edits import LEAD
from engine.voice.melody import Melody
from studio import theme
from studio.canvas.drawing import pen
from studio.canvas.layer import Pointer
from studio.canvas.view import View
from studio.voice.controller import VoiceController
from studio.voice.hit_testing import NoteTable, half_height, note_at


class OtherLines:
    """The lead, and any other line that the user has worked on."""

    def __init__(self, controller: VoiceController) -> None:
        self._controller = controller
        self._tables: dict[str, tuple[Melody, NoteTable]] = {}

    def paint(self, painter: QPainter, view: View) -> None:
        painter.setPen(pen(theme.TEXT, opacity=0.45))
        painter.setBrush(theme.colour(theme.FAINT, 0.35))
        for _, table in self._shown():
            for bar in table.bars(view, round(half_height(view)), as_sung=False):
                painter.drawRoundedRect(bar, 3, 3, Qt.SizeMode.AbsoluteSize)

    def note_at(self, pointer: Pointer) -> tuple[Line, int] | None:
        found = ((line, note_at(table.melody, self._controller.view, pointer)) for line, table in self._shown())
        return next(((line, index) for line, index in found if index is not None), None)

    def _shown(self) -> list[tuple[Line, NoteTable]]:
        song, edited, shown = self._controller.document.song, self._controller.line.id, []
        for line in lines_of(song.edits):
            is_wanted = line.id != edited and (line.id == LEAD or song.edits.voice.melody_of(line.id))
            if is_wanted and (melody := line.melody(song)):
                if self._tables.get(line.id, (None,))[0] is not melody:
                    self._tables[line.id] = melody, NoteTable(as_heard(melody))
                shown.append((line, self._tables[line.id][1]))
        return shown
