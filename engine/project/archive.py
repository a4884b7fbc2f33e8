"""The container of projects and cached analyses: a zip of one JSON document and its arrays. Nothing in it is run."""

import json
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from engine.errors import FileError, SeccoError

DOCUMENT = "secco.json"
LARGEST_MB = 200


def write_archive(path: Path, document: Any, arrays: Mapping[str, bytes], *, packed: bool) -> None:
    compression = zipfile.ZIP_DEFLATED if packed else zipfile.ZIP_STORED
    with zipfile.ZipFile(path, "w", compression, compresslevel=1) as archive:
        archive.writestr(DOCUMENT, json.dumps(document, separators=(",", ":"), allow_nan=False))
        for name, content in arrays.items():
            archive.writestr(name, content)


@contextmanager
def reading_archive(path: Path) -> Iterator[tuple[Any, Callable[[str], bytes]]]:
    """Yield the document and a reader of its arrays. Any damage, met here or in the block, becomes a FileError."""
    too_large = FileError(path, f"unpacks to more than {LARGEST_MB} MB, the limit for a project")
    try:
        with zipfile.ZipFile(path) as archive:
            left = LARGEST_MB * 10**6
            if sum(member.file_size for member in archive.infolist()) > left:
                raise too_large

            def read(name: str) -> bytes:
                nonlocal left
                member = archive.getinfo(name)
                left -= member.file_size  # counted again, since a document could name one array many times
                if left < 0:
                    raise too_large
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise zipfile.BadZipFile
                with archive.open(member) as file:
                    return file.read(member.file_size + 1)

            yield json.loads(read(DOCUMENT)), read
    except FileError:
        raise
    except SeccoError as error:
        raise FileError(path, f"is damaged: {error}") from error
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise FileError(path, f"cannot be read: {error.strerror}") from error
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, LookupError, ValueError, RuntimeError) as error:
        raise FileError(path, "is not a Secco project, or is damaged") from error
