"""Tells the user when the recording or the vocal stem has gone from its file, and offers to write it out."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject

from engine.audio.recording import FileReference
from engine.errors import FileError
from engine.files import check_outputs, safe_name
from engine.progress import Progress
from engine.project.source_files import SourceFile, check_not_sources
from studio.jobs import WRITING
from studio.widgets import dialogs
from studio.workbench import Workbench

WRITE, FIND, WITHOUT, CANCEL = "Write it out…", "Find it…", "Save without it", "Cancel"
HELD = "Secco still holds its sound, but only while this song is open, and no project can open without it."
Then = Callable[[], object]


class Rescue(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench = bench
        bench.sources.changed.connect(self._report)

    def secure(self, then: Then) -> None:
        """Go on once each sound that a project refers to is in a file, or the user would rather do without."""
        self._bench.sources.check(partial(self._ask, then, frozenset()))

    def _lost(self) -> dict[FileReference, SourceFile]:
        return {reference: source for reference, source in self._bench.sources.in_use.items() if source.is_lost}

    def _ask(self, then: Then, passed: frozenset[FileReference]) -> None:
        lost = self._lost()
        reference = next((reference for reference in lost if reference not in passed), None)
        if reference is None:
            then()
            return
        source, go_on = lost[reference], partial(self._ask, then, passed | {reference})
        answer = dialogs.ask(_fate(source), HELD, (WRITE, FIND, WITHOUT, CANCEL), default=WRITE, escape=CANCEL)
        if answer == WRITE:
            self._write(reference, source, go_on)
        elif answer == FIND:
            self._find(reference, source, go_on)
        elif answer == WITHOUT:
            go_on()

    def _write(self, reference: FileReference, source: SourceFile, then: Then) -> None:
        bench, name = self._bench, safe_name(f"{source.path.stem} original") + ".wav"
        path = dialogs.choose_output(bench.settings, f"Write out {source.path.name}", name, {"WAV": [".wav"]})
        if path is None:
            return
        project_path, others = bench.document.project_path, dict(bench.sources.in_use)
        others.pop(reference, None)

        def work(progress: Progress) -> SourceFile:
            check_outputs([path], [project_path])
            check_not_sources([path], others.values())
            return (source.is_at(path) and source.found_at(path)) or source.written_to(path, progress)

        bench.jobs.start(f"{WRITING}{path}", work, self._taker(reference, then), title=f"Writing {path.name}")

    def _find(self, reference: FileReference, source: SourceFile, then: Then) -> None:
        title = f"Find {source.path.name}"
        if (path := dialogs.choose_input(self._bench.settings, title, {"Recordings": dialogs.RECORDINGS})) is None:
            return

        def work(progress: Progress) -> SourceFile:
            if found := source.found_at(path, progress):
                return found
            raise FileError(path, f"does not hold the sound of {source.path.name}, so nothing was saved")

        self._bench.jobs.start(title, work, self._taker(reference, then), title=f"Checking {path.name}")

    def _taker(self, reference: FileReference, then: Then) -> Callable[[SourceFile], None]:
        recording = self._bench.document.song.recording

        def take(source: SourceFile) -> None:
            if self._bench.document.song.recording is recording:
                self._bench.sources.relocate(reference, source)
                then()

        return take

    def _report(self, before: SourceFile, after: SourceFile) -> None:
        document = self._bench.document
        if document.project_path and (after.is_lost or after.path != before.path):
            document.history.resetClean()  # the saved project no longer leads to the sound
        self._offer()
        if not after.is_lost:
            self._bench.messages.tell(f"The sound of {before.path.name} is now in {after.path}")

    def _offer(self) -> None:
        if lost := self._lost():
            self._bench.messages.offer(f"{' '.join(map(_fate, lost.values()))} {HELD}", WRITE, self._write_first)
        else:
            self._bench.messages.withdraw_offer()

    def _write_first(self) -> None:
        if first := next(iter(self._lost().items()), None):
            self._write(*first, lambda: None)


def _fate(source: SourceFile) -> str:
    return f"{source.path.name} has been {'overwritten' if source.seen else 'moved or deleted'} since it was opened."
