"""Opening and saving, without ever losing work."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from engine.audio.reader import read_recording
from engine.errors import Cancelled
from engine.files import safe_name
from engine.memo import Memo
from engine.progress import Progress
from engine.project.cache import LastingMemo
from engine.project.edits import Edits
from engine.project.keeping import RecordingMissing, open_song, save_song
from engine.project.project_file import EXTENSION, looks_like_project
from engine.project.song import Song
from studio.folders import data_folder
from studio.jobs import WRITING
from studio.messages import describe
from studio.widgets import dialogs
from studio.workbench import Workbench

OPENING, SAVING = "open", f"{WRITING}project"
RETRY_MS = 50
Then = Callable[[], object]


class Filing(QObject):
    recent_changed = Signal()

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench = bench

    def open(self, path: Path, then: Then | None = None) -> None:
        """Open a recording or a project. If it cannot be read, the open work stays as it was."""

        def opened(is_project: bool, song: Song) -> None:
            self._bench.document.open(song, path if is_project else None)
            self._remember(path)
            if then:
                then()

        self.load(path, opened)

    def open_demo(self) -> None:
        def make(memo: Memo, progress: Progress) -> Song:
            from resources.demo.files import open_demo

            return open_demo(data_folder() / "demo", memo, progress)

        self._bench.jobs.start(
            OPENING,
            partial(make, LastingMemo(self._bench.cache)),
            lambda song: self.leave(partial(self._bench.document.open, song)),
            title="Making the demo",
        )

    def load(self, path: Path, opened: Callable[[bool, Song], object], recording_path: Path | None = None) -> None:
        """Read a file in the background, ask about unsaved work, and then hand it to `opened`."""

        def done(result: tuple[bool, Song]) -> None:
            def show() -> None:
                opened(*result)
                if notices := result[1].recording.notices:
                    self._bench.messages.warn("\n".join(notices))

            self.leave(show)

        def failed(error: Exception) -> None:
            if isinstance(error, RecordingMissing) and (found := self._ask_for_recording(error)):
                self.load(path, opened, found)
            elif not isinstance(error, Cancelled):
                self._bench.messages.warn(describe(error))

        work = partial(_read, path, recording_path, LastingMemo(self._bench.cache))
        self._bench.jobs.start(OPENING, work, done, title=f"Opening {path.name}", failed=failed)

    def leave(self, then: Then) -> None:
        """Go on only once unsaved work has been saved, or given up by the user."""
        document = self._bench.document
        answer = "Discard"
        if document.is_modified:
            as_what = "" if document.project_path else " as a project"
            question = f"Save the changes to {document.path.name}{as_what}?"
            detail = "They are lost otherwise. The recording itself is never changed."
            answers = ("Save", "Discard", "Cancel")
            answer = dialogs.ask(question, detail, answers, default="Save", escape="Cancel")
        if answer == "Save":
            self.save(then)
        elif answer == "Discard":
            then()

    def save(self, then: Then | None = None) -> None:
        if path := self._bench.document.project_path:
            self._write(path, then)
        else:
            self.save_as(then)

    def save_as(self, then: Then | None = None) -> None:
        name = safe_name(self._bench.document.path.stem) + EXTENSION
        if path := dialogs.choose_output(
            self._bench.settings, "Save the project", name, {"Secco project": [EXTENSION]}
        ):
            self._write(path, then)

    def _write(self, path: Path, then: Then | None) -> None:
        document, jobs = self._bench.document, self._bench.jobs
        if jobs.is_running(SAVING):  # two writers could finish in the wrong order
            QTimer.singleShot(RETRY_MS, self, partial(self._write, path, then))
            return
        song = document.song.with_edits(document.committed)

        def saved(edits: Edits) -> None:
            if document.song.recording is song.recording:
                document.mark_saved(path, edits)
            self._remember(path)
            self._bench.messages.tell(f"Saved {path}")
            if then:
                self.leave(then)  # asks again only if more was edited in the meantime

        def work(progress: Progress) -> Edits:
            save_song(path, song)
            return song.edits

        jobs.start(SAVING, work, saved, title=f"Saving {path.name}")

    def _ask_for_recording(self, error: RecordingMissing) -> Path | None:
        answers = ("Find the recording…", "Cancel")
        if dialogs.ask(str(error), "", answers, default=answers[0], escape="Cancel") == "Cancel":
            return None
        return dialogs.choose_input(self._bench.settings, "Find the recording", {"Recordings": dialogs.RECORDINGS})

    def _remember(self, path: Path) -> None:
        self._bench.settings.add_recent(path)
        self.recent_changed.emit()


def _read(path: Path, recording_path: Path | None, memo: Memo, progress: Progress) -> tuple[bool, Song]:
    if looks_like_project(path):
        return True, open_song(path, memo, recording_path=recording_path, progress=progress)
    return False, Song(read_recording(path, progress), memo)
