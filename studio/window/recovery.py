"""Keeps a copy of unsaved work within seconds of each edit, and offers it back after a crash."""

import os
import secrets
import threading
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from engine.audio.recording import FileReference
from engine.errors import FileError
from engine.folders import data_folder
from engine.progress import Progress, silent
from engine.project.open_save import save_song
from engine.project.project_file import EXTENSION, read_project
from engine.project.song import Song
from studio.messages import describe
from studio.widgets import dialogs
from studio.window.open_save import Loaded, OpenSave
from studio.workbench import Workbench

DELAY_MS = 1500
JOB = "recovery"
ORIGIN = ".origin"  # beside a copy: the path of the project that it belongs to, if it had one
DIGEST = ".digest"  # and what that project held, so that a save made since is not replaced unasked


class Recovery(QObject):
    """Each running editor holds a lock beside its copy. A copy whose lock can be taken has lost its editor."""

    def __init__(self, bench: Workbench, open_save: OpenSave) -> None:
        super().__init__(bench)
        self._bench, self._open_save = bench, open_save
        self._folder = data_folder() / "recovery"
        self._path = self._folder / f"{secrets.token_hex(8)}{EXTENSION}"
        self._lock = _lock_of(self._path)
        self._offered: QLockFile | None = None
        self._writing = threading.Lock()
        self._has_complained = False
        self._timer = QTimer(self, singleShot=True, interval=DELAY_MS)
        self._timer.timeout.connect(self._keep)
        history = bench.document.history
        for signal in (history.indexChanged, history.cleanChanged, bench.document.opened, bench.sources.changed):
            signal.connect(self._schedule)

    def offer(self) -> bool:
        """Ask about the copies that have lost their editor, the latest first. Return whether one is being opened."""
        for changed_at, path in self._copies():
            lock = _lock_of(path)
            if not lock.tryLock(0):
                continue
            answer = self._ask(path, changed_at)
            if answer == "Recover":
                self._offered = lock
                self._open_save.load(path, partial(self._take_over, path))
                return True
            if answer == "Discard":
                _remove(path)
            lock.unlock()
        return False

    def keep_now(self) -> None:
        with suppress(FileError):
            self._writer()(silent)

    def close(self) -> None:
        """The user has saved or given up their work, and no job is running."""
        self._timer.stop()
        _remove(self._path)
        self._lock.unlock()

    def _copies(self) -> list[tuple[float, Path]]:
        copies = []
        for path in self._folder.glob(f"*{EXTENSION}"):
            with suppress(OSError):
                copies.append((path.stat().st_mtime, path))
        return sorted((copy for copy in copies if copy[1] != self._path), reverse=True)

    def _ask(self, path: Path, changed_at: float) -> str:
        try:
            name = (_origin_of(path) or Path(read_project(path).recording.path)).name
        except FileError:
            return "Later"  # it may be from a newer release, which can still use it
        question = f"Secco stopped before your changes to {name} were saved."
        detail = f"A copy from {datetime.fromtimestamp(changed_at):%d %B, %H:%M} was kept."
        return dialogs.ask(question, detail, ("Recover", "Discard", "Later"), default="Recover", escape="Later")

    def _take_over(self, path: Path, loaded: Loaded) -> None:
        self._bench.document.open(loaded.song, _origin_of(path), _digest_beside(path))
        self._bench.document.history.resetClean()
        with suppress(OSError):  # the work is never without a copy
            self._lock.tryLock(0)
            path.replace(self._path)
            for ending in (ORIGIN, DIGEST):
                path.with_suffix(ending).replace(self._path.with_suffix(ending))
            _remove(path)
        if self._offered:
            self._offered.unlock()

    def _schedule(self) -> None:
        if not self._timer.isActive():  # never put off, so that steady editing is kept too
            self._timer.start()

    def _keep(self) -> None:
        self._bench.jobs.start(JOB, self._writer(), failed=self._complain)

    def _writer(self) -> Callable[[Progress], None]:
        document = self._bench.document
        song = document.song.with_edits(document.committed) if document.is_modified else None
        return partial(self._write, song, self._bench.sources.moves, document.project_path, document.project_digest)

    def _write(
        self,
        song: Song | None,
        moves: dict[FileReference, FileReference],
        origin: Path | None,
        digest: str | None,
        progress: Progress,
    ) -> None:
        with self._writing:
            progress(0)  # a newer copy may have been asked for while this one waited
            if song is None:
                _remove(self._path)
                return
            try:
                self._folder.mkdir(parents=True, exist_ok=True)
                if not self._lock.isLocked():
                    self._lock.tryLock(0)
                self._path.with_suffix(ORIGIN).write_bytes(bytes(origin.absolute()) if origin else b"")
                self._path.with_suffix(DIGEST).write_text(digest or "", "ascii")
            except OSError as error:
                raise FileError(self._folder, f"cannot be written: {error.strerror}") from error
            save_song(self._path, song, moves)

    def _complain(self, error: Exception) -> None:
        if not self._has_complained:
            self._has_complained = True
            self._bench.messages.warn(f"No recovery copy can be kept, so save often. {describe(error)}")


def _lock_of(path: Path) -> QLockFile:
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only once its process has gone, however old it is
    return lock


def _origin_of(path: Path) -> Path | None:
    try:
        name = path.with_suffix(ORIGIN).read_bytes()
    except OSError:
        return None
    return Path(os.fsdecode(name)) if name else None


def _digest_beside(path: Path) -> str | None:
    try:
        return path.with_suffix(DIGEST).read_text("ascii", "replace") or None
    except OSError:
        return None


def _remove(path: Path) -> None:
    for each in (path, path.with_suffix(ORIGIN), path.with_suffix(DIGEST)):
        with suppress(OSError):
            each.unlink()
