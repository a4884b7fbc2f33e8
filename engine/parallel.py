"""Threads over blocks or bands. Kernels stay serial, because numba's own threads abort under a Qt pool."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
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

    Where one item `may_wait` for work that it shares with its neighbour, a spare thread keeps that core busy.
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
    waiting, stopped = iter(items), threading.Event()
    pool = ThreadPoolExecutor(threads)

    def check_stopped() -> None:  # only the caller's thread calls `progress`, and it tells the workers
        if stopped.is_set():
            raise Cancelled

    def run(item: Item) -> Result:
        with cancellable(check_stopped):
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


def _result_of(future: Future[Result]) -> Result:
    finished = threading.Event()
    future.add_done_callback(lambda _: finished.set())
    wait_for(finished)
    return future.result()
