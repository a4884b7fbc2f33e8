"""Reading files within a limit, naming them, and writing them so that nothing is ever lost."""

import os
import re
import secrets
import stat
import sys
import time
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from engine.errors import FileError

MEGABYTE = 2**20
LONGEST_NAME_BYTES = 120  # half of what file systems allow, which leaves room for a number and an extension
WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³]) *(\.|$)", re.IGNORECASE)
WINDOWS_FORBIDS = re.compile(r'[<>:"/\\|?*\x00-\x1f]')
IS_WINDOWS = sys.platform == "win32"
RETRY_WAITS_S = (0.02, 0.05, 0.1, 0.3)  # virus scanners and indexers hold each new file for a moment
HELD_OPEN = "cannot be replaced: another program has it open, or it is protected. Close it there and try again"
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
    with replacing_together() as replace, replace(path) as temporary:
        yield temporary


@contextmanager
def replacing_together() -> Iterator[Callable[[Path], AbstractContextManager[Path]]]:
    """Yield a function like `replacing`, whose files take their places when this block ends: all of them, or none."""
    complete: list[tuple[Path, Path]] = []

    @contextmanager
    def replace(path: Path) -> Iterator[Path]:
        try:
            _check_name(path)
            _check_target(path)
            temporary = _temporary_beside(path)
            temporary.touch(exist_ok=False)
            leftovers.callback(_discard, temporary)
            with suppress(OSError):  # there may be no old file, and memory cards keep no permissions
                temporary.chmod(stat.S_IMODE(path.stat().st_mode))
            yield temporary
            with temporary.open("rb+") as file:
                os.fsync(file.fileno())  # or a power cut could leave the new name on no data
        except OSError as error:
            raise unwritable(path, error) from error
        complete.append((path, temporary))

    with ExitStack() as leftovers:
        yield replace
        _put_in_place(complete)


def is_folder(path: Path) -> bool:
    return os.path.isdir(path)  # noqa: PTH112 (pathlib raises on some bad names)


def make_folder(folder: Path) -> None:
    _check_name(folder)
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
        _check_name(path)
        if _identity(path) in taken:
            raise FileError(path, "is also an input or another output; choose another name")
        taken.add(_identity(path))
        try:
            _check_target(path)
            _try_folder(path)
        except OSError as error:
            raise unwritable(path, error) from error


def safe_name(text: str) -> str:
    """Return a file name, close to `text`, that stays in its folder and is valid on every system."""
    letters = (letter if letter.isprintable() or letter in JOINERS else " " for letter in text)
    name = WINDOWS_FORBIDS.sub("_", " ".join(unicodedata.normalize("NFC", "".join(letters)).split()))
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
    with suppress(OSError):  # Windows resolves no device's name
        return os.path.normcase(os.path.realpath(path))
    return path


def _temporary_beside(path: Path) -> Path:
    return Path(os.path.realpath(path)).with_name(f".secco-{secrets.token_hex(6)}.part")


def _discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _put_in_place(complete: list[tuple[Path, Path]]) -> None:
    """Old files step aside until the last new one is in, so that a refusal halfway can be undone."""
    old_files = []
    with ExitStack() as undo:
        for number, (path, temporary) in enumerate(complete, 1):
            target = Path(os.path.realpath(path))
            if not target.exists():
                _rename(temporary, target, path)
                undo.callback(_discard, target)
                continue
            if number < len(complete):
                aside = target.with_name(f"{safe_name(target.stem)}.old-{secrets.token_hex(4)}{target.suffix}")
                _rename(target, aside, path)
                undo.callback(_rename, aside, target, path)
                old_files.append(aside)
            _rename(temporary, target, path)
        undo.pop_all()
    for aside in old_files:
        _discard(aside)


def _rename(source: Path, target: Path, named: Path) -> None:
    waits_s = list(RETRY_WAITS_S)
    while True:
        try:
            source.replace(target)
            return
        except OSError as error:
            if not (IS_WINDOWS and isinstance(error, PermissionError)):
                raise unwritable(named, error) from error
            if not waits_s:
                raise FileError(named, HELD_OPEN) from error
            time.sleep(waits_s.pop(0))


def _check_name(path: Path) -> None:
    """Windows would take such a name for a device, for a hidden stream of another file, or for a shorter name."""
    if not IS_WINDOWS:
        return
    for name in path.parts[bool(path.anchor) :]:
        if WINDOWS_DEVICE.match(name):
            raise FileError(path, f"cannot be written: Windows keeps the name {name} for a device; choose another")
        if sign := WINDOWS_FORBIDS.search(name):
            raise FileError(path, f"cannot be written: Windows allows no {sign[0]!r} in a name")
        if name != ".." and name.endswith((".", " ")):
            raise FileError(path, "cannot be written: Windows allows no name that ends in a dot or a space")


def _try_folder(path: Path) -> None:
    """`os.access` knows nothing of Windows' permissions, nor of a server's. Only making a file tells."""
    trial = _temporary_beside(path)
    try:
        trial.touch(exist_ok=False)
    except PermissionError as error:
        raise FileError(path, "cannot be written: its folder is read-only") from error
    _discard(trial)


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
