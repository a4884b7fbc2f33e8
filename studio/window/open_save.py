"""Opening and saving, without ever losing work."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from engine.audio.early_recording import EarlyRecording, OnEarly
from engine.audio.reader import read_recording
from engine.audio.recording import Recording
from engine.errors import Cancelled, FileError
from engine.files import safe_name
from engine.folders import data_folder
from engine.memo import Memo
from engine.progress import Progress
from engine.project.cache import LastingMemo
from engine.project.cues import with_cues_as_markers
from engine.project.edits import Edits
from engine.project.open_save import RecordingMissing, open_song, save_song
from engine.project.project_file import EXTENSION, looks_like_project, read_project
from engine.project.saved_view import SavedView
from engine.project.song import Song
from engine.project.source_files import Stamp, check_not_sources, digest_of, stamp_of
from studio.jobs import APPLICATION, WRITING
from studio.messages import describe
from studio.widgets import dialogs
from studio.window.early_opening import EarlyOpening
from studio.window.rescue import Rescue
from studio.workbench import Workbench

OPENING, SAVING = f"{APPLICATION}open", f"{WRITING}project"
RETRY_MS = 50
Then = Callable[[], object]


@dataclass(frozen=True)
class Loaded:
    song: Song
    is_project: bool
    stamp: Stamp | None = None  # this and the digest are a project's, from before it was read
    digest: str | None = None
    view: SavedView | None = None


class ProjectChanged(FileError):
    """Another window or program has written the project since this window last read or wrote it."""


class OpenSave(QObject):
    recent_changed = Signal()
    project_opened = Signal(object)  # with the view that it holds

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench = bench
        self.rescue, self.early = Rescue(bench), EarlyOpening(bench)
        self.current_view: Callable[[], SavedView | None] = lambda: None

    def open(self, path: Path, then: Then | None = None) -> None:
        """Open a recording or a project. If it cannot be read, the open work stays as it was."""

        def opened(loaded: Loaded) -> None:
            self._bench.document.open(loaded.song, path if loaded.is_project else None, loaded.digest)
            is_under_way = self._bench.player.is_playing or self._bench.player.position_s > 0  # as an early recording
            if loaded.is_project and not is_under_way:
                self.project_opened.emit(loaded.view)
            self._remember(path)
            if then:
                then()

        self.load(path, opened)

    def open_demo(self) -> None:
        def make(memo: Memo, progress: Progress) -> Song:
            from resources.demo.files import open_demo

            return open_demo(data_folder() / "demo", memo, progress)

        self.early.give_up()
        self._bench.jobs.start(
            OPENING,
            partial(make, LastingMemo(self._bench.cache)),
            lambda song: self.leave(partial(self._bench.document.open, song)),
            title="Making the demo",
        )

    def load(
        self,
        path: Path,
        opened: Callable[[Loaded], object],
        recording_path: Path | None = None,
        track: int | None = None,
        given_up: Edits | None = None,
    ) -> None:
        """Read a file in the background, ask about unsaved work, and then hand it to `opened`.

        A long one is shown while it is read. Any question then comes first, and the reading starts again after it,
        with the edits that the user has `given_up`.
        """
        document, jobs = self._bench.document, self._bench.jobs

        def choose_track(recording: Recording, is_project: bool) -> int | None:
            return _ask_for_track(recording) if recording.track and not (is_project or track) else recording.track

        def show_early(early: EarlyRecording, is_project: bool) -> None:
            if jobs.running(OPENING) is not job or jobs.is_running(SAVING):
                return
            must_choose = early.recording.track and not (is_project or track)
            if not must_choose and self._is_free_to_leave(given_up):
                self.early.show(early)
                return
            jobs.drop(OPENING)
            chosen = choose_track(early.recording, is_project)
            if chosen or not must_choose:
                self.leave(lambda: self.load(path, opened, recording_path, chosen, document.committed))

        def show(loaded: Loaded) -> None:
            if self._bench.jobs.is_running(SAVING):  # it may be writing this very file
                QTimer.singleShot(RETRY_MS, self, partial(show, loaded))
            elif loaded.is_project and stamp_of(path) not in (loaded.stamp, None):  # as after answering Save
                self.load(path, opened, recording_path, given_up=document.committed)
            else:
                opened(loaded)
                self.early.finish()
                if notices := loaded.song.recording.notices:
                    self._bench.messages.warn("\n".join(notices))

        def done(loaded: Loaded) -> None:
            recording = loaded.song.recording
            if (chosen := choose_track(recording, loaded.is_project)) != recording.track:
                if chosen:
                    self.load(path, opened, track=chosen)
            elif self._is_free_to_leave(given_up):
                show(loaded)
            else:
                self.leave(partial(show, loaded))

        def failed(error: Exception) -> None:
            self.early.give_up()
            if isinstance(error, RecordingMissing) and (found := self._ask_for_recording(error)):
                self.load(path, opened, found)
            elif not isinstance(error, Cancelled):
                self._bench.messages.warn(describe(error))

        def work(progress: Progress) -> Loaded:
            is_project = looks_like_project(path)

            def on_early(early: EarlyRecording) -> None:
                jobs.post(partial(show_early, early, is_project))

            if is_project:
                return _read_project(path, recording_path, memo, progress, on_early)
            recording = read_recording(path, progress, track, names_tracks=False, on_early=on_early)
            return Loaded(with_cues_as_markers(Song(recording, memo)), False)

        self.early.give_up()
        memo = LastingMemo(self._bench.cache)
        jobs.start(OPENING, work, done, title=f"Opening {path.name}", failed=failed)
        job = jobs.running(OPENING)

    def _is_free_to_leave(self, given_up: Edits | None) -> bool:
        self._bench.take_typed()
        document = self._bench.document
        may_be_lost = document.is_modified or (document.project_path and self._bench.sources.needs_check)
        return not may_be_lost or document.committed is given_up

    def leave(self, then: Then) -> None:
        """Go on only once unsaved work has been saved, or given up by the user."""
        self._bench.take_typed()
        if self._bench.document.project_path:  # one that has lost its recording counts as unsaved
            self._bench.sources.check(partial(self._ask_to_save, then))
        else:
            self._ask_to_save(then)

    def _ask_to_save(self, then: Then) -> None:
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
        self._bench.take_typed()
        if path := self._bench.document.project_path:
            self.rescue.secure(partial(self._write, path, then, may_replace=False))
        else:
            self.save_as(then)

    def save_as(self, then: Then | None = None) -> None:
        self._bench.take_typed()
        self.rescue.secure(partial(self._write_as, then))

    def _write_as(self, then: Then | None) -> None:
        name = safe_name(self._bench.document.path.stem) + EXTENSION
        if path := dialogs.choose_output(
            self._bench.settings, "Save the project", name, {"Secco project": [EXTENSION]}
        ):
            self._write(path, then, may_replace=True)

    def _write(self, path: Path, then: Then | None, *, may_replace: bool) -> None:
        """`may_replace` says that the user has agreed to lose whatever the file holds."""
        document, jobs = self._bench.document, self._bench.jobs
        if jobs.is_running(SAVING):  # two writers could finish in the wrong order
            QTimer.singleShot(RETRY_MS, self, partial(self._write, path, then, may_replace=may_replace))
            return
        song, known_digest = document.song.with_edits(document.committed), document.project_digest
        sources, moves = self._bench.sources.in_use.values(), self._bench.sources.moves
        view = self.current_view()

        def work(progress: Progress) -> str | None:
            if not may_replace and digest_of(path) not in (known_digest, None):
                raise ProjectChanged(path, "has changed on disk, so it was not replaced")
            check_not_sources([path], sources)
            save_song(path, song, moves, view)
            return digest_of(path)

        def saved(digest: str | None) -> None:
            if document.song.recording is song.recording:
                document.mark_saved(path, digest, song.edits)
            self._remember(path)
            self._bench.messages.tell(f"Saved {path}")
            if then:
                self.leave(then)  # asks again only if more was edited in the meantime

        def failed(error: Exception) -> None:
            if isinstance(error, ProjectChanged) and document.song.recording is song.recording:
                self._ask_to_replace(path, then)
            elif not isinstance(error, Cancelled):
                self._bench.messages.warn(describe(error))

        jobs.start(SAVING, work, saved, title=f"Saving {path.name}", failed=failed)

    def _ask_to_replace(self, path: Path, then: Then | None) -> None:
        question = f"{path.name} has been changed by another window or program."
        detail = "Replacing it loses those changes. Saving under another name keeps both."
        answers = ("Save as…", "Replace", "Cancel")
        answer = dialogs.ask(question, detail, answers, default=answers[0], escape="Cancel")
        if answer == "Replace":
            self._write(path, then, may_replace=True)
        elif answer != "Cancel":
            self._write_as(then)

    def _ask_for_recording(self, error: RecordingMissing) -> Path | None:
        answers = ("Find the recording…", "Cancel")
        if dialogs.ask(str(error), "", answers, default=answers[0], escape="Cancel") == "Cancel":
            return None
        return dialogs.choose_input(self._bench.settings, "Find the recording", {"Recordings": dialogs.RECORDINGS})

    def _remember(self, path: Path) -> None:
        self._bench.settings.add_recent(path)
        self.recent_changed.emit()


def _ask_for_track(recording: Recording) -> int | None:
    assert recording.streams and recording.track
    tracks = {f"Track {number}": words for number, words in enumerate(recording.streams.sound_tracks, 1)}
    question = f"{recording.streams.path.name} has {len(tracks)} sound tracks. Which do you want to work on?"
    detail = "\n".join(
        [*(f"{name}: {words}" for name, words in tracks.items()), "", "An exported video keeps the others."]
    )
    answer = dialogs.ask(question, detail, (*tracks, "Cancel"), default=f"Track {recording.track}", escape="Cancel")
    return list(tracks).index(answer) + 1 if answer in tracks else None


def _read_project(path: Path, recording_path: Path | None, memo: Memo, progress: Progress, on_early: OnEarly) -> Loaded:
    stamp, digest = stamp_of(path), digest_of(path)
    song = open_song(path, memo, recording_path=recording_path, progress=progress, on_early=on_early)
    return Loaded(song, True, stamp, digest, read_project(path).view)
