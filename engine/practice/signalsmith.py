"""Calls into Signalsmith Stretch. Its binding keeps Python's lock, so long calls go to processes of their own.

Run as a script, this file is such a process: it answers each request on its standard input until that closes.
It imports nothing of Secco's, so that it starts at once from any folder.
"""

import atexit
import os
import struct
import subprocess
import sys
from contextlib import suppress
from typing import IO

import numpy as np
from numpy.typing import NDArray

REQUEST = struct.Struct("<qqqd")  # channels, frames, window, factor
ANSWER = struct.Struct("<q")  # frames
MOST_SAMPLES_IN_PROCESS = 120_000  # of output, which holds the lock for about 20 ms
OVERLAP = 4

# As many are started as threads ask at once. Each has its thread's niceness, so playback never takes an export's.
_idle: dict[int, list["subprocess.Popen[bytes]"]] = {}


def stretch(samples: NDArray, factor: float, window: int) -> NDArray:
    """Return (frames, channels) samples `factor` times as long, at the same pitch. `window` is in frames."""
    rows = np.ascontiguousarray(samples.T, np.float32)
    if rows.size * factor > MOST_SAMPLES_IN_PROCESS and sys.executable:
        with suppress(OSError, EOFError):  # where no process can be had, only the window's smoothness suffers
            return _in_worker(rows, factor, window).T
    return _process(rows, factor, window).T


def _process(rows: NDArray, factor: float, window: int) -> NDArray:
    from python_stretch import Signalsmith

    stretcher = Signalsmith.Stretch(0)
    stretcher.configure(len(rows), window, window // OVERLAP)
    stretcher.setTimeFactor(1 / factor)
    return np.asarray(stretcher.process(rows if rows.flags.writeable else rows.copy()))


def _in_worker(rows: NDArray, factor: float, window: int) -> NDArray:
    idle = _idle.setdefault(os.getpriority(os.PRIO_PROCESS, 0) if sys.platform == "linux" else 0, [])
    try:
        worker = idle.pop()
    except IndexError:
        worker = _start_worker()
    assert worker.stdin and worker.stdout
    try:
        worker.stdin.write(REQUEST.pack(*rows.shape, window, factor))
        worker.stdin.write(rows.data)
        worker.stdin.flush()
        (frames,) = ANSWER.unpack(_take(worker.stdout, ANSWER.size))
        stretched = np.frombuffer(_take(worker.stdout, 4 * len(rows) * frames), np.float32)
    except BaseException:
        _end(worker)
        raise
    idle.append(worker)
    return stretched.reshape(len(rows), frames)


def _start_worker() -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-P", __file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _end(worker: "subprocess.Popen[bytes]") -> None:
    with suppress(OSError), worker:
        worker.kill()


@atexit.register
def _end_idle() -> None:
    while _idle:
        for worker in _idle.popitem()[1]:
            _end(worker)


def _take(pipe: IO[bytes], size: int) -> bytes:
    content = pipe.read(size)
    if len(content) < size:
        raise EOFError
    return content


def _serve(requests: IO[bytes], answers: IO[bytes]) -> None:
    while True:
        channels, frames, window, factor = REQUEST.unpack(_take(requests, REQUEST.size))
        rows = np.frombuffer(_take(requests, 4 * channels * frames), np.float32).reshape(channels, frames)
        stretched = _process(rows, factor, window)
        answers.write(ANSWER.pack(stretched.shape[1]))
        answers.write(stretched.data)
        answers.flush()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_idle.clear)  # a forked child must not talk into its parent's pipes

if __name__ == "__main__":
    with suppress(EOFError):
        _serve(sys.stdin.buffer, sys.stdout.buffer)
