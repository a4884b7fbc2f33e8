"""Remembering results, so that work which two tools or two threads need is done once."""

import dataclasses
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from engine.parallel import thread_count, wait_idly

Result = TypeVar("Result")

USUAL_LIMIT_MB = 160
ONE_PASS_MB, ONE_PASS_S = 64, 60  # at least; and so much sound for each thread, at whatever rate


class Memo:
    """Results by key, in memory, up to a size. The least recently used go first. Safe across threads."""

    def __init__(self, limit_mb: float = USUAL_LIMIT_MB) -> None:
        self.playhead_s = 0.0  # where results are wanted first, for work that can choose its order
        self._limit_bytes = limit_mb * 2**20
        self._results: OrderedDict[str, tuple[Any, int]] = OrderedDict()
        self._bytes = 0
        self._lock = threading.Lock()
        self._under_way: dict[str, threading.Event] = {}

    @staticmethod
    def for_one_pass(samples_per_s: int) -> "Memo":
        """Return one for a render that goes from start to end, and so needs again only what it has just made."""
        sound_mb = (thread_count() + 1) * ONE_PASS_S * samples_per_s * np.float32().itemsize / 2**20
        return Memo(min(max(sound_mb, ONE_PASS_MB), USUAL_LIMIT_MB))

    def recall(self, key: str, compute: Callable[[], Result]) -> Result:
        """Return what `compute` gives for this key. Callers share the result, so none may write to it.

        A thread that finds another at work on the key waits for it, until its own work is cancelled.
        """
        while True:
            with self._lock:
                if key in self._results:
                    self._results.move_to_end(key)
                    return self._results[key][0]
                finished = self._under_way.get(key)
                if finished is None:
                    finished = self._under_way[key] = threading.Event()
                    break
            wait_idly(finished)
        try:
            result = compute()
            self._add(key, result)
            return result
        finally:
            with self._lock:
                del self._under_way[key]
            finished.set()

    def recall_lasting(self, key: str, kind: Any, compute: Callable[[], Result]) -> Result:
        """Like `recall`, for a result slow enough to be worth keeping on disk where there is a disk cache.

        `kind` is its type: an array type of `engine.arrays`, or a dataclass of plain values. `key` names the inputs
        and settings. The engine's code and models that `compute` can reach are added to it, with no help from here.
        """
        return self.recall(key, compute)

    def _add(self, key: str, result: object) -> None:
        size = _size_of(result)
        with self._lock:
            self._results[key] = result, size
            self._bytes += size
            while self._bytes > self._limit_bytes and len(self._results) > 1:
                self._bytes -= self._results.popitem(last=False)[1][1]


def _size_of(value: object) -> int:
    if isinstance(value, np.ndarray):
        owner = value.base if isinstance(value.base, np.ndarray) else value  # a view keeps all of its base alive
        return owner.nbytes + 128
    if isinstance(value, tuple | list):
        step = len(value) // 32 + 1  # of thousands of notes, a sample
        return step * sum(map(_size_of, value[::step])) + 64
    if dataclasses.is_dataclass(value):
        return _size_of([getattr(value, field.name) for field in dataclasses.fields(value)])
    return 64
