"""Work on the thread pool. The GUI thread never waits: a newer request replaces an older one of the same name."""

import logging
import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Qt, QThreadPool, Signal

from engine.errors import Cancelled, SeccoError
from engine.progress import Progress, cancellable
from studio.messages import Messages, describe
from studio.pacing import Pacer

THREADS = 12  # more than the cores, so that a picture or a drag never queues behind long analyses
STACK_BYTES = 16 * 2**20  # macOS would give a thread 512 kB, too little for LLVM to compile a kernel in
REPORT_EVERY_S = 0.1
NICENESS = 15  # at 5, two busy cores still keep the window waiting for up to 35 ms
# A job ends with the song that it was started for, unless its name begins with one of these.
WRITING, APPLICATION = "writing ", "application "

log = logging.getLogger(__name__)


@dataclass(eq=False)
class Job:
    name: str
    title: str | None  # one with a title is shown, with its progress and a button to cancel it
    done: Callable[[Any], object] | None
    failed: Callable[[Exception], object] | None
    fraction: float = 0.0
    is_cancelled: bool = False
    reported_at: float = 0.0


class Jobs(QObject):
    changed = Signal()  # a job with a title has started, advanced or ended
    _posted = Signal(object)

    def __init__(self, messages: Messages, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._messages = messages
        self._running: dict[str, Job] = {}
        self._is_closed = False
        self.pacer, self._calls = Pacer(self), deque[Callable[[], object]]()
        self._pool = QThreadPool(self)
        self._pool.setMaxThreadCount(THREADS)
        self._pool.setStackSize(STACK_BYTES)
        self._posted.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def start(
        self,
        name: str,
        work: Callable[[Progress], Any],
        done: Callable[[Any], object] | None = None,
        *,
        title: str | None = None,
        failed: Callable[[Exception], object] | None = None,
    ) -> None:
        """Run `work(progress)` on the pool, then `done(result)` on the GUI thread.

        An error is shown to the user, unless `failed` takes it. `failed` also gets `Cancelled` if the user cancels.
        """
        if self._is_closed:
            return
        self.drop(name)
        job = self._running[name] = Job(name, title, done, failed)
        self._pool.start(partial(self._run, job, work))
        if title:
            self.changed.emit()

    def post(self, call: Callable[[], object]) -> None:
        """From any thread: make this call on the GUI thread."""
        if not self._is_closed:
            self._posted.emit(call)

    def running(self, name: str) -> Job | None:
        return self._running.get(name)

    def is_running(self, name: str) -> bool:
        return name in self._running

    @property
    def is_idle(self) -> bool:
        return not self._running

    @property
    def shown(self) -> list[Job]:
        return [job for job in self._running.values() if job.title]

    def drop(self, name: str) -> Job | None:
        """Stop a job whose result nobody wants any more."""
        job = self._running.pop(name, None)
        if job:
            job.is_cancelled = True
            if job.title:
                self.changed.emit()
        return job

    def drop_song_jobs(self) -> None:
        for name in [name for name in self._running if not name.startswith((WRITING, APPLICATION))]:
            self.drop(name)

    def cancel(self, name: str) -> None:
        """Stop a job at the user's wish."""
        job = self.drop(name)
        if job and job.failed:
            job.failed(Cancelled())

    def close(self) -> None:
        """Stop everything, and wait until each job has cleaned up after itself."""
        for name in list(self._running):
            self.drop(name)
        self._is_closed = True
        self._pool.waitForDone()

    def _run(self, job: Job, work: Callable[[Progress], Any]) -> None:
        _yield_to_window_and_sound()
        try:
            self._report(job, 0.0)
            with cancellable(lambda: self._report(job, job.fraction)):
                result = work(partial(self._report, job))
        except Exception as error:
            if not isinstance(error, SeccoError):
                log.exception("The job %r failed", job.title or job.name)
            self.post(partial(self._finish, job, job.failed or self._show, error))
        else:
            self.post(partial(self._finish, job, job.done, result))

    def _report(self, job: Job, fraction: float) -> None:
        if job.is_cancelled:
            raise Cancelled
        job.fraction = fraction
        if job.title and time.monotonic() - job.reported_at > REPORT_EVERY_S:
            job.reported_at = time.monotonic()
            self.post(self.changed.emit)

    def _finish(self, job: Job, receiver: Callable[[Any], object] | None, outcome: object) -> None:
        if self._running.get(job.name) is job:
            self.drop(job.name)
            if receiver:
                receiver(outcome)

    def _show(self, error: Exception) -> None:
        if not isinstance(error, Cancelled):
            self._messages.warn(describe(error))

    def _call(self, call: Callable[[], object]) -> None:
        self._calls.append(call)
        self._call_next()

    def _call_next(self) -> None:
        """Once for each call, which keeps them in order however they are put off."""
        if self.pacer.is_turn_over():
            self.pacer.put_off(self._call_next)
        elif not self._is_closed:
            self._calls.popleft()()


def _yield_to_window_and_sound() -> None:
    """Linux ignores Qt's thread priorities, but gives each thread its own niceness, which its children inherit."""
    if sys.platform == "linux":
        with suppress(OSError):
            usual = os.getpriority(os.PRIO_PROCESS, os.getpid())
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), usual + NICENESS)
