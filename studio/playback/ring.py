"""The blocks that lie between the editor and the sound card, in memory that two processes can share.

Each count has one writer, so neither side takes a lock, and the card never waits for the editor.
"""

import mmap
from typing import Any

BLOCK = 1024  # frames that the card takes at once
HELD_S = 4
HEADER_BYTES, SAMPLE_BYTES = 64, 4
MEMORY_BYTES = HEADER_BYTES + HELD_S * 384_000 * 8 * SAMPLE_BYTES  # only the pages that a stream uses are resident
NEVER = 2**62


class _Count:
    def __init__(self, place: int) -> None:
        self._place = place

    def __get__(self, ring: "Ring", owner: type) -> int:
        return ring.counts[self._place]

    def __set__(self, ring: "Ring", count: int) -> None:
        ring.counts[self._place] = count


class Ring:
    """Blocks of float32 frames, numbered from the start of the stream. Any that is not delivered may be overwritten."""

    # Written by the editor.
    filled = _Count(0)  # the first block that is not ready
    last = _Count(1)  # the block at which the sound ends
    # Written by the card's callback.
    delivered = _Count(2)
    beyond = _Count(3)  # blocks of silence since the sound ended
    underruns = _Count(4)
    calls = _Count(5)
    has_stopped = _Count(6)

    def __init__(self, rate: int, channels: int, memory: mmap.mmap | None = None) -> None:
        self.rate, self.channels = rate, channels
        view = memoryview(memory or mmap.mmap(-1, MEMORY_BYTES))
        self.counts, self._samples = view[:HEADER_BYTES].cast("q"), view[HEADER_BYTES:]
        self._block_bytes = BLOCK * channels * SAMPLE_BYTES
        self.capacity = min(HELD_S * rate // BLOCK, len(self._samples) // self._block_bytes)

    def clear(self) -> None:
        """Before a stream starts."""
        self.filled = self.delivered = self.beyond = self.underruns = self.calls = self.has_stopped = 0
        self.last = NEVER

    def block(self, number: int) -> memoryview:
        start = number % self.capacity * self._block_bytes
        return self._samples[start : start + self._block_bytes]

    def put(self, first: int, samples: bytes) -> None:
        """Make these the blocks from `first` on, in place of all that were there."""
        count = len(samples) // self._block_bytes
        for index in range(count):
            self.block(first + index)[:] = samples[index * self._block_bytes : (index + 1) * self._block_bytes]
        self.filled = first + count

    def copy_out(self, out: Any, has_run_dry: bool = False) -> None:
        """For the card's callback, with its buffer and whether the device says that it came too late."""
        target, number = memoryview(out).cast("B"), self.delivered
        self.calls += 1
        self.underruns += has_run_dry
        if number < min(self.filled, self.last):
            self.beyond, self.delivered = 0, number + 1  # first, so that no change is begun in this block
            target[:] = self.block(number)
            return
        target[:] = bytes(len(target))
        if number >= self.last:
            self.beyond += 1
        else:
            self.underruns += 1
