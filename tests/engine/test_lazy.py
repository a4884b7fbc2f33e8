import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from engine.lazy import lazy_property


@dataclass(frozen=True)
class Block:
    meeting: threading.Barrier

    @lazy_property
    def analysis(self):
        return [self.meeting.wait(timeout=10)]


def test_it_is_worked_out_once():
    block = Block(threading.Barrier(1))

    assert block.analysis is block.analysis


def test_two_blocks_are_worked_out_at_the_same_time():
    meeting = threading.Barrier(2)

    with ThreadPoolExecutor(2) as pool:
        arrivals = list(pool.map(lambda block: block.analysis, [Block(meeting), Block(meeting)]))

    assert sorted(arrivals) == [[0], [1]]
