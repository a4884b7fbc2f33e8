import subprocess
import sys

import numpy as np
import pytest

from engine.arrays import Floats
from engine.project.cache import DiskCache, LastingMemo


def never():
    raise AssertionError("it was computed again")


def block(value):
    return np.full(25_000, value, np.float32)  # a tenth of a megabyte


def test_a_result_outlives_the_program(tmp_path):
    LastingMemo(DiskCache(tmp_path)).recall_lasting("a", Floats, lambda: block(1))

    np.testing.assert_array_equal(LastingMemo(DiskCache(tmp_path)).recall_lasting("a", Floats, never), block(1))


@pytest.mark.parametrize(
    "damage",
    [lambda old: b"", lambda old: old[:500], lambda old: old[:50_000] + b"\x01" + old[50_001:], lambda old: b"PK" * 99],
)
def test_a_damaged_result_is_made_again(tmp_path, damage):
    cache = DiskCache(tmp_path)
    cache.recall("a", Floats, lambda: block(0))
    (path,) = tmp_path.iterdir()
    path.write_bytes(damage(path.read_bytes()))

    np.testing.assert_array_equal(cache.recall("a", Floats, lambda: block(2)), block(2))
    np.testing.assert_array_equal(cache.recall("a", Floats, never), block(2))


def test_a_cache_that_cannot_be_written_still_answers(tmp_path):
    (tmp_path / "file").touch()

    assert DiskCache(tmp_path / "file" / "cache").recall("a", Floats, lambda: block(3))[0] == 3


def test_it_keeps_to_its_limit_and_can_be_cleared(tmp_path):
    cache = DiskCache(tmp_path, limit_mb=1)
    for number in range(30):
        cache.recall(str(number), Floats, lambda number=number: block(number))

    assert 0.5 < cache.size_mb() <= 1
    cache.clear()
    assert list(tmp_path.iterdir()) == []


WORKER = """
import sys, pathlib, numpy
from engine.arrays import Floats
from engine.project.cache import DiskCache
cache = DiskCache(pathlib.Path(sys.argv[1]), limit_mb=1)
for turn in range(300):
    wanted = numpy.full(25_000, turn % 14, numpy.float32)
    assert (cache.recall(str(turn % 14), Floats, lambda: wanted) == wanted).all()
"""


def test_two_programs_share_it_while_it_overflows(tmp_path):
    workers = [subprocess.Popen([sys.executable, "-c", WORKER, tmp_path]) for _ in range(2)]

    assert [worker.wait(120) for worker in workers] == [0, 0]
