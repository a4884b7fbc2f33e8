import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from engine import parallel
from engine.memo import Memo
from engine.parallel import Cores, in_parallel


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(parallel, "thread_count", lambda: 2)


def at_once(cores, *works):
    def run(work):
        with cores.shared():
            return work()

    with ThreadPoolExecutor(len(works)) as pool:
        return [future.result(60) for future in [pool.submit(run, work) for work in works]]


def test_analyses_that_share_the_cores_never_use_more_and_each_gets_its_turn():
    under_way, counts, order, all_begun = set(), [], [], threading.Barrier(3)

    def analysis(name):
        def block(number):
            under_way.add((name, number))
            threading.Event().wait(0.005)
            counts.append(len(under_way))
            order.append(name)
            under_way.remove((name, number))
            return number

        all_begun.wait()
        return list(in_parallel(block, range(30)))

    results = at_once(Cores(2), *(lambda name=name: analysis(name) for name in "abc"))

    assert results == [list(range(30))] * 3 and max(counts) == 2
    assert set(order[:60]) == set(order[30:]) == set("abc")


def test_blocks_that_wait_for_another_analysis_leave_it_the_cores():
    memo, has_begun, are_waiting = Memo(), threading.Event(), threading.Barrier(3)

    def total():
        has_begun.set()
        are_waiting.wait()
        return sum(in_parallel(abs, range(10)))

    def lean(number):
        are_waiting.wait()
        return number + memo.recall("total", total)

    results = at_once(
        Cores(2), lambda: memo.recall("total", total), lambda: has_begun.wait() and list(in_parallel(lean, range(2)))
    )

    assert results == [45, [45, 46]]
