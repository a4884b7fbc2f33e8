"""Slow results kept on disk. Anything that goes wrong here only costs time."""

import os
import secrets
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from engine.errors import FileError
from engine.memo import Memo
from engine.project.archive import reading_archive, write_archive
from engine.project.provenance import provenance
from engine.project.serialise import from_plain, to_plain
from engine.values import fingerprint

Result = TypeVar("Result")

DEFAULT_LIMIT_MB = 2000
ENDING = ".cached"


class DiskCache:
    """A folder of results. Each appears whole, by a rename, so that running copies of Secco can share it."""

    def __init__(self, folder: Path, limit_mb: float = DEFAULT_LIMIT_MB) -> None:
        self.folder, self.limit_mb = folder, limit_mb
        self._unchecked_bytes = float("inf")  # written since the size was last checked

    def recall(self, key: str, kind: Any, compute: Callable[[], Result]) -> Result:
        path = self.folder / f"{fingerprint(key, provenance(compute, kind))}{ENDING}"
        with suppress(FileError), reading_archive(path) as (document, read_array):
            kept = from_plain(document, kind, read_array)
            with suppress(OSError):
                os.utime(path)  # the least recently used go first
            return kept
        result = compute()
        self._keep(path, kind, result)
        return result

    def size_mb(self) -> float:
        return sum(size for _, size, _ in self._entries()) / 10**6

    def clear(self) -> None:
        self._shrink_to(0)

    def trim(self) -> None:
        self._unchecked_bytes = 0
        self._shrink_to(0.95 * self.limit_mb * 10**6)

    def _keep(self, path: Path, kind: Any, result: object) -> None:
        arrays: dict[str, bytes] = {}
        document = to_plain(result, kind, arrays)
        temporary = path.with_name(f"unfinished-{secrets.token_hex(8)}{ENDING}")
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            write_archive(temporary, document, arrays, packed=False)
            self._unchecked_bytes += temporary.stat().st_size
            temporary.replace(path)
        except (OSError, ValueError):
            with suppress(OSError):
                temporary.unlink()
        if self._unchecked_bytes > 0.05 * self.limit_mb * 10**6:
            self.trim()

    def _entries(self) -> list[tuple[float, int, Path]]:
        entries = []
        with suppress(OSError):
            for path in self.folder.glob(f"*{ENDING}"):
                with suppress(OSError):  # another copy may have just removed it
                    status = path.stat()
                    entries.append((status.st_mtime, status.st_size, path))
        return entries

    def _shrink_to(self, limit_bytes: float) -> None:
        total = 0
        for _, size, path in sorted(self._entries(), reverse=True):
            total += size
            if total > limit_bytes or not limit_bytes:
                with suppress(OSError):
                    path.unlink()


class LastingMemo(Memo):
    """A memo with a disk cache behind it."""

    def __init__(self, disk: DiskCache) -> None:
        super().__init__()
        self._disk = disk

    def recall_lasting(self, key: str, kind: Any, compute: Callable[[], Result]) -> Result:
        return self.recall(key, lambda: self._disk.recall(key, kind, compute))
