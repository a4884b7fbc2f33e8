"""Threads over blocks or bands. Kernels stay serial, because numba's own threads abort under a Qt pool."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import TypeVar

from engine.errors import Cancelled
from engine.progress import Progress, cancellable, silent, wait_for

Item = TypeVar("Item")
Result = TypeVar("Result")

MOST_THREADS = 8  # each holds a block, so memory grows with them


def thread_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, MOST_THREADS)


def in_parallel(
    work: Callable[[Item], Result], items: Sequence[Item], progress: Progress = silent, *, may_wait: bool = False
) -> Iterator[Result]:
    """Yield `work(item)` for each item in order. Only a few results are ever held, so memory stays flat.

    Where one item `may_wait` for work that it shares with its neighbour, a spare thread keeps that core busy. It
    starts an item only during such a wait, since each item under way holds memory.
    """
    progress(0.0)
    cores = thread_count()
    threads = min(cores + (may_wait and cores > 1), len(items))
    if threads <= 1:
        for done, item in enumerate(items):
            with cancellable(partial(progress, done / len(items))):
                result = work(item)
            yield result
            progress((done + 1) / len(items))
        return
    waiting, stopped, claimant = iter(items), threading.Event(), _claimant.get() or _Claimant(Cores(cores))
    pool = ThreadPoolExecutor(threads)

    def check_stopped() -> None:  # only the caller's thread calls `progress`, and it tells the workers
        if stopped.is_set():
            raise Cancelled

    def run(item: Item) -> Result:
        with claimant.turn(), cancellable(check_stopped):
            check_stopped()
            return work(item)

    try:
        running: deque[Future[Result]] = deque(pool.submit(run, item) for item in islice(waiting, threads + 1))
        for done in range(len(items)):
            with cancellable(partial(progress, done / len(items))):
                result = _result_of(running.popleft())
            running.extend(pool.submit(run, item) for item in islice(waiting, 1))
            yield result
            progress((done + 1) / len(items))
    finally:
        stopped.set()
        pool.shutdown(cancel_futures=True)


@dataclass
class _Claimant:
    cores: "Cores"
    used_s: float = 0.0

    @contextmanager
    def turn(self) -> Iterator[None]:
        with self.cores.taken(self.used_s):
            began = time.monotonic()
            yield
            self.used_s += time.monotonic() - began


class Cores:
    """A count of idle cores. The next goes to whoever has had them least, so long items crowd out no short ones."""

    def __init__(self, count: int) -> None:
        self._idle, self._changed = count, threading.Condition()
        self._queue: list[tuple[float, int]] = []

    @contextmanager
    def shared(self) -> Iterator[None]:
        """Have each `in_parallel` of this block take turns on these cores, where it would count all as its own."""
        token = _claimant.set(_Claimant(self))
        try:
            yield
        finally:
            _claimant.reset(token)

    @contextmanager
    def taken(self, used_s: float) -> Iterator[None]:
        with self._changed:
            self._queue.append(ticket := (used_s, threading.get_ident()))
            self._changed.wait_for(lambda: self._idle > 0 and min(self._queue) == ticket)
            self._queue.remove(ticket)
            self.add(-1)
        token = _cores.set(self)
        try:
            yield
        finally:
            _cores.reset(token)
            self.add(1)

    def add(self, count: int) -> None:
        with self._changed:
            self._idle += count
            self._changed.notify_all()


_cores: ContextVar[Cores | None] = ContextVar("cores", default=None)  # of which this thread holds one
_claimant: ContextVar[_Claimant | None] = ContextVar("claimant", default=None)


def wait_idly(event: threading.Event) -> None:
    """Wait for another thread, and meanwhile let a spare one have this one's core."""
    cores = _cores.get() or Cores(0)
    cores.add(1)
    try:
        wait_for(event)
    finally:
        cores.add(-1)  # at once, though none be idle: those who have the cores may be waiting for this thread


def _result_of(future: Future[Result]) -> Result:
    finished = threading.Event()
    future.add_done_callback(lambda _: finished.set())
    wait_for(finished)
    return future.result()
