import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from engine.audio.audio import Audio
from engine.errors import Cancelled
from engine.memo import Memo
from engine.parallel import in_parallel
from engine.progress import cancellable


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


@pytest.fixture
def stuck():
    """A sound whose only block another thread is making, and an event that lets it finish."""
    started, finish = threading.Event(), threading.Event()

    def source(start, stop):
        started.set()
        finish.wait(20)
        return np.ones((stop - start, 1), np.float32)

    sound = Audio("stuck", 8000, 100, 1, source).in_blocks(100, Memo())
    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(sound.samples)
        started.wait()
        yield sound, finish
        assert not first.done() or finish.is_set(), "the wait lasted until the block was made"
        finish.set()
        assert first.result().all()


def cancelling_soon():
    due = time.monotonic() + 0.1

    def progress(fraction=0.0):
        if time.monotonic() > due:
            raise Cancelled

    return progress


def test_a_read_that_waits_for_another_thread_can_be_cancelled(stuck):
    with pytest.raises(Cancelled), cancellable(cancelling_soon()):
        stuck[0].samples()


@pytest.mark.parametrize("cores", [1, 3])
def test_waiting_workers_are_cancelled_through_progress_or_from_further_out(stuck, monkeypatch, cores):
    monkeypatch.setattr("engine.parallel.thread_count", lambda: cores)

    def read_all(_):
        return list(in_parallel(lambda frame: stuck[0].read(frame, frame + 1), range(4)))

    with pytest.raises(Cancelled):
        list(in_parallel(read_all, range(4), cancelling_soon()))
    with pytest.raises(Cancelled), cancellable(cancelling_soon()):
        read_all(None)


def test_a_cancelled_wait_leaves_later_ones_alone(stuck):
    sound, finish = stuck
    with pytest.raises(Cancelled), cancellable(cancelling_soon()):
        sound.samples()

    threading.Timer(0.2, finish.set).start()

    assert sound.samples().all()


def test_a_spare_thread_works_only_while_another_waits(monkeypatch):
    monkeypatch.setattr("engine.parallel.thread_count", lambda: 2)
    under_way, counts = set(), []

    def alone(item):
        under_way.add(item)
        counts.append(len(under_way))
        time.sleep(0.01)
        under_way.remove(item)

    list(in_parallel(alone, range(12), may_wait=True))
    assert max(counts) == 2

    memo, third_began = Memo(), threading.Event()

    def sharing(item):
        return third_began.set() if item == 2 else memo.recall("shared", lambda: third_began.wait(10))

    assert list(in_parallel(sharing, range(3), may_wait=True)) == [True, True, None]
