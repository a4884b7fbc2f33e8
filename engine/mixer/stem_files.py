"""What the files of stems are called."""

from collections.abc import Sequence
from pathlib import Path

from engine.files import safe_name
from engine.mixer.stem import Stem


def stem_paths(folder: Path, stems: Sequence[Stem]) -> list[Path]:
    """A part keeps its number in the score, which its staves share. Other strips are numbered on from there."""
    paths, number = [], 0
    for stem in stems:
        number = number + 1 if stem.part is None else stem.part + 1
        path = folder / f"{number}-{safe_name(stem.name)}.wav"
        # The end of a very long name is cut off, and the staff with it.
        paths.append(path.with_stem(f"{path.stem} {(stem.staff or 0) + 1}") if path in paths else path)
    return paths
