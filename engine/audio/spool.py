"""A place for sound of any length: memory while it is short, a nameless temporary file after that."""

import numpy as np

from engine.arrays import Floats
from engine.audio.working_file import IN_MEMORY_BYTES, WorkingFile

LARGEST_SAMPLE = 1e6  # 120 dB above full scale: damage, not sound, and it would overflow every analysis


class Spool:
    """Filled by one thread, and read by any."""

    def __init__(self, channels: int, in_memory_bytes: int = IN_MEMORY_BYTES) -> None:
        self.channels = channels
        self.frames = 0
        self.peak = 0.0
        self.silenced = 0  # how many samples were not numbers, or absurd ones
        self._file = WorkingFile("sound", in_memory_bytes)

    def append(self, block: Floats) -> Floats:
        """Add (frames, channels) samples, and return them as they were kept."""
        block = np.ascontiguousarray(block, np.float32)
        peak = _peak(block)
        if not peak <= LARGEST_SAMPLE:
            usable = np.abs(block) <= LARGEST_SAMPLE
            self.silenced += block.size - int(usable.sum())
            block = np.where(usable, block, np.float32(0))
            peak = _peak(block)
        self._file.append(block)
        self.frames, self.peak = self.frames + len(block), max(self.peak, peak)
        return block

    def read(self, start: int, stop: int) -> Floats:
        samples = np.zeros((stop - start, self.channels), np.float32)
        self._file.read_into(samples, start * self.channels * samples.itemsize)
        return samples


def _peak(block: Floats) -> float:
    return float(np.maximum(block.max(initial=0), -block.min(initial=0)))
