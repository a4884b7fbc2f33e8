"""A place for sound of any length: memory while it is short, a nameless temporary file after that."""

import os
import tempfile
import threading
import weakref

import numpy as np

from engine.arrays import Floats
from engine.errors import FileError
from engine.files import MEGABYTE

IN_MEMORY_BYTES = 16 * MEGABYTE
LARGEST_SAMPLE = 1e6  # 120 dB above full scale: damage, not sound, and it would overflow every analysis
DISK_FOLDER = "/var/tmp"


class Spool:
    """Filled by one thread, and read by any. Its file goes when it does, even after a kill."""

    def __init__(self, channels: int, in_memory_bytes: int = IN_MEMORY_BYTES) -> None:
        self.channels = channels
        self.frames = 0
        self.peak = 0.0
        self.silenced = 0  # how many samples were not numbers, or absurd ones
        self._folder = temporary_folder()
        self._file = tempfile.SpooledTemporaryFile(in_memory_bytes, buffering=0, dir=self._folder)  # noqa: SIM115
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close).atexit = False  # a worker may still be reading at exit

    def append(self, block: Floats) -> Floats:
        """Add (frames, channels) samples, and return them as they were kept."""
        block = np.ascontiguousarray(block, np.float32)
        peak = _peak(block)
        if not peak <= LARGEST_SAMPLE:
            usable = np.abs(block) <= LARGEST_SAMPLE
            self.silenced += block.size - int(usable.sum())
            block = np.where(usable, block, np.float32(0))
            peak = _peak(block)
        left = block.reshape(-1).view(np.uint8).data
        try:
            with self._lock:
                self._file.seek(0, os.SEEK_END)
                while left:
                    left = left[self._file.write(left) :]
                self._file.flush()
        except OSError as error:
            cause = f"cannot hold the working copy of the sound: {error.strerror}; free space there or set TMPDIR"
            raise FileError(self._folder, cause) from error
        self.frames, self.peak = self.frames + len(block), max(self.peak, peak)
        return block

    def read(self, start: int, stop: int) -> Floats:
        samples = np.zeros((stop - start, self.channels), np.float32)
        left = samples.reshape(-1).view(np.uint8).data
        with self._lock:
            self._file.seek(start * self.channels * samples.itemsize)
            while count := self._file.readinto(left):
                left = left[count:]
        return samples


def _peak(block: Floats) -> float:
    return float(np.maximum(block.max(initial=0), -block.min(initial=0)))


def temporary_folder() -> str:
    usual = tempfile.gettempdir()
    may_be_memory = usual == "/tmp" and not os.environ.get("TMPDIR")  # as it is on many Linux systems
    return DISK_FOLDER if may_be_memory and os.access(DISK_FOLDER, os.W_OK) else usual
