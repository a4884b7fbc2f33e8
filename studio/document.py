"""The open song, its undo history and its selection, with the signals that views follow."""

import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from engine.audio.audio import Audio
from engine.audio.early_recording import EarlyRecording
from engine.audio.recording import Recording
from engine.project.edits import Edits
from engine.project.song import Song

Span = tuple[float, float]
"""(start_s, end_s)"""

MERGE_WITHIN_S = 1.0


class Document(QObject):
    """There is one for the life of the window. Until a file is opened it holds a song of no length.

    A long recording is here `early`, while it is still being read. It can be heard and seen, but it is not open: it
    takes no edit and is neither analysed nor written, so nothing can be filed under its makeshift key and length.
    """

    closing = Signal()  # the song is about to give way to another
    opened = Signal()  # another recording; `changed` follows
    changed = Signal()  # the edits, a preview of them, or the analyses
    selection_changed = Signal()
    path_changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.history = QUndoStack(self)
        self.song = Song(Recording(Audio.of(np.zeros((0, 1), np.float32), 44100)))  # with any preview
        self.committed = self.song.edits  # without it
        self.selection: Span | None = None
        self.project_path: Path | None = None
        self.project_digest: str | None = None  # of that file, as this window last read or wrote it
        self.early: EarlyRecording | None = None
        self.is_continued = False  # the latest `closing` and `opened` were of an early recording, for more of itself

    @property
    def has_sound(self) -> bool:
        return self.song.audio.frames > 0

    @property
    def is_open(self) -> bool:
        return self.has_sound and self.early is None

    @property
    def is_modified(self) -> bool:
        return not self.history.isClean()

    @property
    def is_previewing(self) -> bool:
        return self.song.edits is not self.committed

    @property
    def edits(self) -> Edits:
        return self.song.edits

    @property
    def seconds(self) -> float:
        return self.song.audio.seconds

    @property
    def path(self) -> Path:
        """The file that the work is known by."""
        return self.project_path or self.song.recording.path or Path("Untitled")

    def open(
        self,
        song: Song,
        project_path: Path | None = None,
        project_digest: str | None = None,
        *,
        may_continue: bool = True,
    ) -> None:
        """It is taken for the whole of any early recording, unless it may not continue that."""
        self.is_continued = may_continue and self.early is not None
        self._replace(song, project_path, project_digest, None)

    def open_early(self, early: EarlyRecording) -> None:
        self.is_continued = self.early is not None
        self._replace(Song(early.recording), None, None, early)

    def _replace(self, song: Song, project_path: Path | None, digest: str | None, early: EarlyRecording | None) -> None:
        self.closing.emit()
        self.song, self.committed, self.early = song, song.edits, early
        self.project_path, self.project_digest = project_path, digest
        self.selection = self._within(self.selection) if self.is_continued else None
        self.history.clear()
        for signal in (self.opened, self.path_changed, self.selection_changed, self.changed):
            signal.emit()

    def mark_saved(self, project_path: Path, project_digest: str | None, saved: Edits) -> None:
        self.project_path, self.project_digest = project_path, project_digest
        if saved is self.committed:
            self.history.setClean()
        else:  # the user went on editing while the file was written
            self.history.resetClean()
        self.path_changed.emit()

    def preview(self, edits: Edits) -> None:
        """Show and play these edits during a drag, without an undo step."""
        if edits is not self.edits and not self.early:
            self.song = self.song.with_edits(edits)
            self.changed.emit()

    def drop_preview(self) -> None:
        self.preview(self.committed)

    def commit(self, label: str, edits: Edits, *, merge: bool = False) -> None:
        """Make one undo step, unless nothing changed. With `merge`, quick repeats of one label make a single step."""
        if edits == self.committed or self.early:
            self.drop_preview()
        else:
            self.history.push(_Swap(label, self._settle, self.committed, edits, merge))

    def add_found(self, key: str, result: object) -> None:
        self.song = self.song.with_found(key, result)
        self.changed.emit()

    def select(self, span: Span | None) -> None:
        if (span := self._within(span)) != self.selection:
            self.selection = span
            self.selection_changed.emit()

    def _within(self, span: Span | None) -> Span | None:
        start_s, end_s = (min(max(time_s, 0.0), self.seconds) for time_s in sorted(span or (0.0, 0.0)))
        return (start_s, end_s) if end_s > start_s else None

    def _settle(self, edits: Edits) -> None:
        self.committed, self.song = edits, self.song.with_edits(edits)
        self.changed.emit()


class _Swap(QUndoCommand):
    def __init__(self, label: str, settle: Callable[[Edits], None], before: Edits, after: Edits, merge: bool) -> None:
        super().__init__(label)
        self._settle, self._before, self._after, self._merges = settle, before, after, merge
        self._made_at = time.monotonic()

    def redo(self) -> None:
        self._settle(self._after)

    def undo(self) -> None:
        self._settle(self._before)

    def id(self) -> int:
        return 1 if self._merges else -1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if (
            not isinstance(other, _Swap)
            or other.text() != self.text()
            or other._made_at - self._made_at > MERGE_WITHIN_S
        ):
            return False
        self._after, self._made_at = other._after, other._made_at
        return True
