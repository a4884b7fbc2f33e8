import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from engine.errors import Cancelled
from engine.memo import Memo
from engine.parallel import in_parallel


def test_threads_that_want_one_result_compute_it_once():
    memo, calls, all_there = Memo(), [], threading.Barrier(6)

    def ask(_):
        all_there.wait()
        return memo.recall("key", lambda: calls.append(1) or np.sort(np.arange(10**6))[5])

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(ask, range(6))) == [5] * 6
    assert calls == [1]


def test_the_least_recently_used_is_forgotten_and_a_failure_is_not_kept():
    memo, megabyte = Memo(limit_mb=2.5), np.zeros(2**20, np.uint8)
    for key in "abac":
        memo.recall(key, megabyte.copy)
    with pytest.raises(ZeroDivisionError):
        memo.recall("d", lambda: 1 / 0)

    assert [isinstance(memo.recall(key, str), str) for key in "acbd"] == [False, False, True, True]


def test_parallel_work_keeps_its_order_and_stops_when_cancelled():
    started = []

    def give_up(fraction):
        if fraction > 0.1:
            raise Cancelled

    assert list(in_parallel(str, range(50))) == [str(number) for number in range(50)]
    with pytest.raises(Cancelled):
        list(in_parallel(started.append, range(200), give_up))
    assert len(started) < 40
