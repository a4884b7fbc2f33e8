"""Trouble with files: real where the system can make it, and imitated elsewhere."""

import errno
import io
import os
import tempfile
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch


@contextmanager
def held_open(path):
    """As a player holds it on Windows, where it can then be neither moved nor replaced."""
    if os.name == "nt":
        with path.open("rb"):
            yield
        return
    replace = Path.replace

    def refuse(source, target):
        if path.resolve() in (source, target):
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    with patch.object(Path, "replace", refuse):
        yield


@contextmanager
def disk_with_room_for(size_bytes):
    """No file can grow past this size."""
    if os.name == "nt":
        with _small_files(size_bytes):
            yield
        return
    import resource

    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size_bytes, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@contextmanager
def _small_files(size_bytes):
    class Small(io.FileIO):
        def write(self, content):
            if self.tell() >= size_bytes:
                raise OSError(errno.ENOSPC, "No space left on device")
            return super().write(content[: size_bytes - self.tell()])

    def open_path(path, mode="r", *others, usual=Path.open, **named):
        return io.BufferedWriter(Small(path, "w")) if mode == "wb" else usual(path, mode, *others, **named)

    def temporary_file(**named):
        return Small(tempfile.mkstemp(dir=named["dir"])[0], "r+")

    with patch.object(Path, "open", open_path), patch.object(tempfile, "TemporaryFile", temporary_file):
        yield
