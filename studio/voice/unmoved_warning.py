"""Warns when the paper's editor leaves a note where it was, which the canvas would not show."""

from functools import partial

from PySide6.QtCore import QObject

from engine.progress import Progress
from engine.project.song import Song
from engine.voice.edits import VoiceEdits
from studio.workbench import Workbench

JOB = "unmoved notes"


class UnmovedWarning(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench = bench
        self._checked: VoiceEdits | None = None
        self._known: set[float] = set()
        bench.document.changed.connect(self._check)
        bench.document.closing.connect(self._forget)

    def _check(self) -> None:
        document = self._bench.document
        if not document.is_open or document.is_previewing or document.edits.voice is self._checked:
            return
        if document.edits.voice.edit_method != "cqt":
            self._forget()
            return
        self._checked = document.edits.voice
        self._bench.jobs.start(JOB, partial(_unmoved, self._bench.scheduler.finished_song()), self._warn)

    def _forget(self) -> None:
        self._bench.jobs.drop(JOB)
        self._checked, self._known = None, set()

    def _warn(self, starts_s: list[float]) -> None:
        """Each note is named once, however often it is dragged."""
        from engine.project.unmoved_notes import unmoved_notices

        for notice in unmoved_notices([start_s for start_s in starts_s if start_s not in self._known]):
            self._bench.messages.warn(notice)
        self._known = set(starts_s)


def _unmoved(song: Song, progress: Progress) -> list[float]:
    from engine.project.unmoved_notes import unmoved_notes

    return unmoved_notes(song, progress)
