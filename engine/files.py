"""Reading files within a limit, naming them, and writing them so that nothing is ever lost."""

import os
import re
import secrets
import stat
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from engine.errors import FileError

MEGABYTE = 2**20
LONGEST_NAME_BYTES = 120  # half of what file systems allow, which leaves room for a number and an extension
WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³]) *(\.|$)", re.IGNORECASE)
JOINERS = "\u200c\u200d"  # invisible, but part of the spelling in Persian and Indian scripts


@contextmanager
def reading(path: Path) -> Iterator[BinaryIO]:
    """Yield the open file. Anything but an ordinary file with something in it is refused."""
    try:
        status = path.stat()
        _check_ordinary(path, status)
        if status.st_size == 0:
            raise FileError(path, "is empty")
        with path.open("rb") as file:
            yield file
    except FileNotFoundError as error:
        raise FileError(path, "does not exist") from error
    except OSError as error:
        raise FileError(path, f"cannot be read: {error.strerror or error}") from error


def read_whole(path: Path, kind: str, limit_mb: int) -> bytes:
    """Return the bytes of a `kind` of file, such as "score", unless there are too many."""
    with reading(path) as file:
        check_size(path, os.fstat(file.fileno()).st_size, kind, limit_mb)
        return file.read()


def check_size(path: Path, size_bytes: int, kind: str, limit_mb: int) -> None:
    if size_bytes > limit_mb * MEGABYTE:
        raise FileError(path, f"holds {-(-size_bytes // MEGABYTE):,} MB; the limit for a {kind} is {limit_mb} MB")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path beside `path`, which takes its place only if the block ends without an error."""
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".secco-{secrets.token_hex(6)}.part")
    try:
        _check_target(path)
        temporary.touch(exist_ok=False)
        with suppress(OSError):  # there may be no old file, and memory cards keep no permissions
            temporary.chmod(stat.S_IMODE(target.stat().st_mode))
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())  # or a power cut could leave the new name on no data
        temporary.replace(target)
    except OSError as error:
        raise unwritable(path, error) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(folder, f"cannot be used as a folder: {error.strerror or error}") from error


def unwritable(path: Path, error: OSError) -> FileError:
    return FileError(path, f"cannot be written: {error.strerror or error}")


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Refuse, before any work is done, outputs that cannot be written or would replace an input or each other."""
    taken = {_identity(path) for path in inputs if path}
    for path in filter(None, outputs):
        if _identity(path) in taken:
            raise FileError(path, "is also an input or another output; choose another name")
        taken.add(_identity(path))
        try:
            _check_target(path)
        except OSError as error:
            raise unwritable(path, error) from error


def safe_name(text: str) -> str:
    """Return a file name, close to `text`, that stays in its folder and is valid on every system."""
    letters = (letter if letter.isprintable() or letter in JOINERS else " " for letter in text)
    name = re.sub(r'[<>:"/\\|?*]', "_", " ".join(unicodedata.normalize("NFC", "".join(letters)).split()))
    name = name.encode()[:LONGEST_NAME_BYTES].decode(errors="ignore").strip(". ")
    return f"_{name}" if WINDOWS_DEVICE.match(name) else name or "untitled"


def free_path(path: Path) -> Path:
    """Return `path`, or if that is taken the first free one of "name 2.ext", "name 3.ext" and so on."""
    candidate, number = path, 1
    while os.path.lexists(candidate):
        number += 1
        candidate = path.with_name(f"{path.stem} {number}{path.suffix}")
    return candidate


def _identity(path: Path) -> object:
    """Return what all names of one file share, links among them."""
    with suppress(OSError):
        status = path.stat()
        if status.st_ino:  # some network drives number no files
            return status.st_dev, status.st_ino
    return os.path.normcase(os.path.realpath(path))


def _check_ordinary(path: Path, status: os.stat_result) -> None:
    if stat.S_ISDIR(status.st_mode):
        raise FileError(path, "is a folder, not a file")
    if not stat.S_ISREG(status.st_mode):
        raise FileError(path, "is a device or a pipe, not a file")


def _check_target(path: Path) -> None:
    folder = Path(os.path.realpath(path)).parent
    if not folder.is_dir():
        raise FileError(path, "cannot be written: its folder does not exist")
    with suppress(FileNotFoundError):
        _check_ordinary(path, path.stat())
        if not os.access(path, os.W_OK):  # a rename would get round the protection
            raise FileError(path, "cannot be written: it is read-only")
    if not os.access(folder, os.W_OK):
        raise FileError(path, "cannot be written: its folder is read-only")
