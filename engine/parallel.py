"""Threads over blocks or bands. Kernels stay serial, because numba's own threads abort under a Qt pool."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice
from typing import TypeVar

from engine.progress import Progress, silent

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
        for done, item in enumerate(items, 1):
            yield work(item)
            progress(done / len(items))
        return
    waiting = iter(items)
    pool = ThreadPoolExecutor(threads)
    try:
        running: deque[Future[Result]] = deque(pool.submit(work, item) for item in islice(waiting, threads + 1))
        for done in range(1, len(items) + 1):
            result = running.popleft().result()
            running.extend(pool.submit(work, item) for item in islice(waiting, 1))
            yield result
            progress(done / len(items))
    finally:
        pool.shutdown(cancel_futures=True)
