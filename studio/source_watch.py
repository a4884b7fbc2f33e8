"""Holds on to the samples of the recording and the user's stems, and notices what becomes of their files."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from engine.audio.file_reference import is_referred_to, refer_to
from engine.audio.reader import read_as_referred
from engine.audio.recording import FileReference
from engine.errors import FileError
from engine.progress import Progress
from engine.project.source_files import SourceFile
from studio.document import Document
from studio.jobs import Jobs

JOB = "source files"
CHECK_EVERY_MS = 3000  # polled, because a watcher misses network drives and locks its folder on Windows
Sources = dict[FileReference, SourceFile | None]
"""By the reference that the song has. None stands for a stem that could not be read."""


class SourceWatch(QObject):
    """The song keeps its first references, since its analyses and undo steps are filed under them."""

    changed = Signal(object, object)  # a `SourceFile` before and after it was moved, lost or found

    def __init__(self, document: Document, jobs: Jobs) -> None:
        super().__init__(document)
        self._document, self._jobs = document, jobs
        self._sources: Sources = {}
        self._waiting: list[Callable[[], object]] = []
        document.opened.connect(self._start_afresh)
        document.changed.connect(self._hold_stem)
        self._timer = QTimer(self, interval=CHECK_EVERY_MS)
        self._timer.timeout.connect(self._poll)

    @property
    def in_use(self) -> dict[FileReference, SourceFile]:
        return {reference: source for reference in self._references() if (source := self._sources.get(reference))}

    @property
    def moves(self) -> dict[FileReference, FileReference]:
        """What a project must say in place of each of the song's references."""
        return {
            reference: replace(refer_to(source.recording), path=str(source.path))
            for reference, source in self.in_use.items()
        }

    @property
    def needs_check(self) -> bool:
        return self._lacks_stem() or any(source.needs_check for source in self.in_use.values())

    def check(self, then: Callable[[], object]) -> None:
        """Go on once `in_use` is up to date, which is at once if no file has been touched."""
        if self.needs_check:
            self._waiting.append(then)
            self._start()
        else:
            then()

    def relocate(self, reference: FileReference, source: SourceFile) -> None:
        if reference in self._sources:  # or another song has been opened
            self._update({reference: source})
            if self._jobs.is_running(JOB):
                self._start()

    def _references(self) -> list[FileReference]:
        recording = self._document.song.recording
        has_file = recording.path and self._document.is_open
        return [*([refer_to(recording)] if has_file else []), *self._document.committed.stem_references]

    def _lacks_stem(self) -> bool:
        return any(reference not in self._sources for reference in self._document.committed.stem_references)

    def _start_afresh(self) -> None:
        recording = self._document.song.recording
        path = recording.path if self._document.is_open else None
        self._sources = {refer_to(recording): SourceFile.of(recording, path)} if path else {}
        self._waiting.clear()
        self._timer.start()
        self._start()

    def _hold_stem(self) -> None:
        if self._lacks_stem():
            self._poll()

    def _poll(self) -> None:
        if not self._jobs.is_running(JOB):
            self._start()

    def _start(self) -> None:
        work = partial(_checked, self._references(), dict(self._sources))
        self._jobs.start(JOB, work, self._finish, failed=lambda _: self._go_on())  # nothing may hold up a save

    def _finish(self, sources: Sources) -> None:
        self._update(sources)
        if self._lacks_stem():  # it was loaded meanwhile
            self._start()
        else:
            self._go_on()

    def _go_on(self) -> None:
        waiting, self._waiting = self._waiting, []
        for then in waiting:
            then()

    def _update(self, sources: Sources) -> None:
        for reference, after in sources.items():
            before, self._sources[reference] = self._sources.get(reference), after
            if before and after and (before.path, before.is_lost) != (after.path, after.is_lost):
                self.changed.emit(before, after)


def _checked(references: list[FileReference], known: Sources, progress: Progress) -> Sources:
    sources = {each: known[each] if each in known else _read(each, progress) for each in references}
    return {reference: source and source.checked(progress) for reference, source in sources.items()}


def _read(reference: FileReference, progress: Progress) -> SourceFile | None:
    """The song has a stem only as it lies in the mix, which is not what its file held."""
    path = Path(reference.path)
    with suppress(FileError):  # the stem's analysis reports it
        if is_referred_to(recording := read_as_referred(path, reference, progress), reference):
            return SourceFile.of(recording, path)
    return None
