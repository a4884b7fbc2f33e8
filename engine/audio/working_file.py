"""Arrays kept out of memory, in a nameless temporary file that goes when its owner does, even after a kill."""

import os
import tempfile
import threading
import weakref

import numpy as np
from numpy.typing import NDArray

from engine.errors import FileError
from engine.files import MEGABYTE

IN_MEMORY_BYTES = 16 * MEGABYTE
DISK_FOLDER = "/var/tmp"


class WorkingFile:
    """It stays in memory while it is small. Any thread may use it. `content` names what it holds, for a message."""

    def __init__(self, content: str, in_memory_bytes: int = IN_MEMORY_BYTES) -> None:
        self._content, self._folder, self._lock = content, temporary_folder(), threading.Lock()
        self._file = tempfile.SpooledTemporaryFile(in_memory_bytes, buffering=0, dir=self._folder)  # noqa: SIM115
        weakref.finalize(self, self._file.close).atexit = False  # a worker may still be reading at exit

    def append(self, values: NDArray) -> int:
        """Return the place of their first byte."""
        left = np.ascontiguousarray(values).reshape(-1).view(np.uint8).data
        try:
            with self._lock:
                place = self._file.seek(0, os.SEEK_END)
                while left:
                    left = left[self._file.write(left) :]
                self._file.flush()
        except OSError as error:
            cause = f"cannot hold the working copy of the {self._content}: {error.strerror}"
            raise FileError(self._folder, f"{cause}; free space there or set TMPDIR") from error
        return place

    def read_into(self, values: NDArray, place: int) -> None:
        """Fill a contiguous array from this byte on, as far as the file goes."""
        left = values.reshape(-1).view(np.uint8).data
        with self._lock:
            self._file.seek(place)
            while count := self._file.readinto(left):
                left = left[count:]


def temporary_folder() -> str:
    usual = tempfile.gettempdir()
    may_be_memory = usual == "/tmp" and not os.environ.get("TMPDIR")  # as it is on many Linux systems
    return DISK_FOLDER if may_be_memory and os.access(DISK_FOLDER, os.W_OK) else usual
