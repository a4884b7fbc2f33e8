"""What the Voice tool's gestures, commands and panel share: the mode, the chosen notes, and the way to make an edit."""

from collections.abc import Callable, Collection
from enum import Enum

import numpy as np
from PySide6.QtCore import QObject, Signal

from engine.arrays import Doubles
from engine.project.beats import beat_times_s
from engine.project.lines import Line
from engine.voice.editing.note_timing import beat_grid_s
from engine.voice.editing.operations import correct_pitch
from engine.voice.editing.scales import SEMITONES, Key
from engine.voice.edits import LEAD
from engine.voice.melody import Melody
from studio import theme
from studio.voice.audition import Audition
from studio.voice.background_edits import BackgroundEditor
from studio.voice.note_selection import NoteSelection
from studio.workbench import Workbench

Operation = Callable[[Melody, tuple[int, ...]], Melody]
"""Given the melody and the indices of the chosen notes."""


class Mode(Enum):
    SHAPE = "Shape the sound"
    CORRECT = "Check the analysis"

    @property
    def colour(self) -> str:
        return theme.ACCENT if self is Mode.SHAPE else theme.GOOD


class VoiceController(QObject):
    changed = Signal()  # the line, the mode, the pointer's job or the key
    wanted = Signal()  # the tool should be the open one
    touched = Signal(str)  # the page of the panel that shows what is being edited

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.bench, self.document, self.view = bench, bench.document, bench.canvas.view
        self.chosen = NoteSelection(bench.document)
        self.audition = Audition(bench)
        self.background = BackgroundEditor(bench)
        self.mode, self.key, self.finds_key = Mode.SHAPE, SEMITONES, True
        self.beat_parts = 2  # of the grid that notes snap to; 0 for none
        self._in_hand = dict.fromkeys(Mode, 0)
        bench.document.opened.connect(self._start_afresh)
        bench.document.changed.connect(self._follow_key)
        bench.document.changed.connect(self._follow_lines)

    @property
    def line(self) -> Line:
        """The one that is being edited."""
        return self.chosen.line

    def edit_line(self, line_id: str) -> None:
        self.bench.canvas.cancel_gesture()
        self.chosen.line_id = line_id
        self.chosen.follow_selection()
        self.bench.scheduler.want(*self.line.analyses)
        self._follow_key()
        self.changed.emit()

    @property
    def melody(self) -> Melody:
        """With any preview. It is empty until the singer is found."""
        return self.chosen.melody

    @property
    def shown(self) -> Melody:
        """The same notes where the canvas has them: as they are heard, or as sung while the analysis is checked."""
        return self.chosen.shown

    @property
    def grid_s(self) -> Doubles:
        """The times that notes snap to. There are none until the beats are found."""
        beats_s = beat_times_s(self.document.song) if self.beat_parts and self.document.is_open else None
        return np.zeros(0) if beats_s is None else beat_grid_s(beats_s, self.beat_parts)

    @property
    def in_hand(self) -> int:
        """Which of the mode's pointers is in use."""
        return self._in_hand[self.mode]

    def take(self, mode: Mode, pointer: int | None = None) -> None:
        self.bench.canvas.cancel_gesture()
        self.mode, self.chosen.shows_timing = mode, mode is Mode.SHAPE
        if pointer is not None:
            self._in_hand[mode] = pointer
        self.changed.emit()
        self.bench.canvas.roll.refresh_hint()

    def set_key(self, key: Key | None) -> None:
        """With None, the key is left to be found."""
        edits = self.document.committed.with_voice(key=key or SEMITONES, is_key_chosen=key is not None)
        self.document.commit("Key", edits, merge=True)

    def in_tune(self, melody: Melody, chosen: Collection[int], strength: float = 1.0) -> Melody:
        return correct_pitch(melody, chosen, strength, key=self.key, keeps_accidentals=self.finds_key)

    def settled_melody(self) -> Melody:
        """The melody without any preview."""
        document = self.document
        return (
            document.is_previewing and self.line.melody(document.song.with_edits(document.committed))
        ) or self.melody

    def preview(self, melody: Melody) -> None:
        if melody != self.melody:
            self.document.preview(self.document.committed.with_melody(self.line.id, melody))

    def commit(self, label: str, melody: Melody, *, merge: bool = False) -> bool:
        """Make one undo step, and return whether there was anything to undo."""
        if melody == self.settled_melody():
            self.document.drop_preview()
            return False
        self.document.commit(label, self.document.committed.with_melody(self.line.id, melody), merge=merge)
        return True

    def try_out(self, operation: Operation) -> None:
        self.preview(operation(self.settled_melody(), self.chosen.indices))

    def apply(self, label: str, operation: Operation, *, merge: bool = False) -> bool:
        """Make an edit from a key or a control. It ends any drag on the canvas."""
        self.bench.canvas.cancel_gesture()
        return self.commit(label, operation(self.settled_melody(), self.chosen.indices), merge=merge)

    def _start_afresh(self) -> None:
        self.mode, self._in_hand = Mode.SHAPE, dict.fromkeys(Mode, 0)
        self.chosen.line_id, self.chosen.shows_timing = LEAD, True
        self.changed.emit()

    def _follow_lines(self) -> None:
        if self.line.id != self.chosen.line_id:  # it has gone, as by an undo
            self.edit_line(self.line.id)

    def _follow_key(self) -> None:
        """It is found from the lead, or where nobody sings from the line that is being edited."""
        if self.document.is_previewing:
            return
        voice, lead = self.document.edits.voice, self.document.song.melody
        key = voice.key_for(lead if lead and lead.notes else self.melody)
        if (self.key, self.finds_key) != (key, voice.finds_key):
            self.key, self.finds_key = key, voice.finds_key
            self.bench.canvas.readout.key = key
            self.changed.emit()
