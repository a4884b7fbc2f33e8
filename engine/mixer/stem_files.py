"""What the files of stems are called."""

from collections.abc import Sequence
from pathlib import Path

from engine.files import safe_name
from engine.mixer.strips import Lane


def stem_paths(folder: Path, lanes: Sequence[Lane]) -> list[Path]:
    """A part keeps its number in the score, which its staves share. Other strips are numbered on from there."""
    paths, number = [], 0
    for lane in lanes:
        number = lane.part + 1 if lane.kind == "part" else number + 1
        path = folder / f"{number}-{safe_name(lane.name)}.wav"
        # The end of a very long name is cut off, and the staff with it.
        paths.append(path.with_stem(f"{path.stem} {(lane.staff or 0) + 1}") if path in paths else path)
    return paths
