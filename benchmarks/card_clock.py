"""Takes blocks from a pipe at a card's pace, and notes each stream's start and each block that comes too late."""

import os
import sys
import threading
import time
from pathlib import Path
from typing import BinaryIO, TextIO

from studio.playback.portaudio import LATENCY_S
from studio.playback.ring import BLOCK, SAMPLE_BYTES

BLOCK_S, BLOCK_BYTES = BLOCK / 44100, BLOCK * 2 * SAMPLE_BYTES


def take_stream(pipe: BinaryIO, notes: TextIO) -> None:
    due = None
    while pipe.read(BLOCK_BYTES):
        now = time.monotonic()
        if due is None:
            print("start", now, file=notes)
        elif now - due > LATENCY_S - BLOCK_S:
            print("late", now, file=notes)
            due = now
        due = (due or now) + BLOCK_S
        time.sleep(max(due - time.monotonic(), 0))


def take_streams(folder: Path) -> None:
    with (folder / "log").open("a", buffering=1) as notes:
        while True:
            with (folder / "pipe").open("rb", buffering=1024) as pipe:
                take_stream(pipe, notes)


if __name__ == "__main__":
    threading.Thread(target=take_streams, args=(Path(sys.argv[1]),), daemon=True).start()
    sys.stdin.read()  # until the benchmark ends
    os._exit(0)
