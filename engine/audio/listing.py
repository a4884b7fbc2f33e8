"""The recordings that the user means by some files and folders."""

from collections.abc import Iterable
from pathlib import Path

from engine.audio.reader import EXTENSIONS
from engine.errors import FileError
from engine.files import is_folder


def recordings_in(paths: Iterable[Path]) -> list[Path]:
    """Return the paths, with each folder replaced by the recordings that lie directly in it."""
    found = []
    for path in paths:
        if not is_folder(path):
            found.append(path)
            continue
        try:
            inside = [own for own in path.iterdir() if own.suffix.lower() in EXTENSIONS and not own.is_dir()]
        except OSError as error:
            raise FileError(path, f"cannot be read: {error.strerror or error}") from error
        if not (inside := [own for own in inside if not own.name.startswith(".")]):
            raise FileError(path, "holds no recordings")
        found += sorted(inside, key=lambda own: own.name.casefold())
    return found
