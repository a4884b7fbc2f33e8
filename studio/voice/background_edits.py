"""Changes of the melody that take a while. Each lands on the edits as they are when it is ready."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from typing import Any

from PySide6.QtCore import QObject, QTimer

from engine.progress import Progress
from engine.project.lines import line_of
from engine.project.song import Song
from engine.voice.edits import LEAD, VoiceEdits
from studio.workbench import Workbench

RETRY_MS = 50


@dataclass(frozen=True)
class BackgroundEdit:
    """`find` is the slow part, and runs once. `apply` runs again if the user has edited meanwhile."""

    label: str
    apply: Callable[[Song, Any], dict[str, Any]]  # to fields of `VoiceEdits`, from the song and what was found
    find: Callable[[Song, Progress], Any] = lambda song, progress: None
    title: str | None = None  # shows its progress; a newer one of the same title replaces it
    then: Callable[[Any, bool], object] = lambda found, has_changed: None
    line: str = LEAD  # whose "melody" it changes


@dataclass
class _Result:
    revision: BackgroundEdit
    name: str
    based_on: VoiceEdits
    found: Any
    changes: dict[str, Any] = field(default_factory=dict)


class BackgroundEditor(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench, self._numbers = bench, count()
        self._ready: list[_Result] = []
        self._retry = QTimer(self, singleShot=True, interval=RETRY_MS)
        self._retry.timeout.connect(self._land)
        bench.document.closing.connect(self._ready.clear)

    def start(self, revision: BackgroundEdit) -> None:
        self._run(revision, revision.title or f"revision {next(self._numbers)}", revision.find)

    def _run(self, revision: BackgroundEdit, name: str, find: Callable[[Song, Progress], Any]) -> None:
        document = self._bench.document
        song, finished = document.song.with_edits(document.committed), self._bench.scheduler.finished_song()

        def work(progress: Progress) -> _Result:
            found = find(finished, progress)
            changes = {
                name: value
                for name, value in revision.apply(song, found).items()
                if value
                != (
                    line_of(song.edits, revision.line).melody(song)
                    if name == "melody"
                    else getattr(song.edits.voice, name)
                )
            }
            return _Result(revision, name, song.edits.voice, found, changes)

        self._bench.jobs.start(name, work, self._take, title=revision.title)

    def _take(self, result: _Result) -> None:
        self._ready.append(result)
        self._land()

    def _land(self) -> None:
        document = self._bench.document
        if document.is_previewing or self._bench.canvas.is_dragging:  # the drag would write over it
            self._retry.start()
            return
        while self._ready:
            result = self._ready.pop(0)
            if document.committed.voice is not result.based_on:
                self._run(result.revision, result.name, partial(_known, result.found))
                continue
            changes, edits = dict(result.changes), document.committed
            if melody := changes.pop("melody", None):
                edits = edits.with_melody(result.revision.line, melody)
            document.commit(result.revision.label, edits.with_voice(**changes))
            result.revision.then(result.found, bool(result.changes))


def _known(found: Any, song: Song, progress: Progress) -> Any:
    return found
