"""Expanding * and ? in the inputs, where the shell does not. Windows allows neither in a name, so none is misread."""

import argparse
import glob
import re
from collections.abc import Iterable
from pathlib import Path

from engine.errors import FileError


def expand_wildcards(options: argparse.Namespace, inputs: Iterable[str]) -> None:
    """Replace each pattern in the options of these names by the files that it matches."""
    for name in inputs:
        value = getattr(options, name)
        if isinstance(value, Path):
            first, *others = _matches(value)
            if others:
                raise FileError(value, f"matches {len(others) + 1} files, and only one can be taken here")
            setattr(options, name, first)
        elif isinstance(value, list) and all(isinstance(each, Path) for each in value):
            setattr(options, name, [path for pattern in value for path in _matches(pattern)])


def _matches(path: Path) -> list[Path]:
    pattern = str(path).removeprefix(path.anchor)  # that of a long path, \\?\C:\, holds a question mark
    if not re.search(r"[*?]", pattern):
        return [path]
    # Brackets are common in songs' names, and are no wildcard on Windows. Path.glob would take hidden files too.
    found = glob.glob(pattern.replace("[", "[[]"), root_dir=path.anchor or None)  # noqa: PTH207
    if not found:
        raise FileError(path, "matches no file")
    return [Path(path.anchor, name) for name in sorted(found, key=str.casefold)]
