"""A new balance of a score's parts."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from engine.errors import FileError
from engine.jobs.score import score_of
from engine.mixer.edits import MixEdits
from engine.mixer.stem import Stem
from engine.mixer.strips import with_strip
from engine.parts.score_stems import score_stems, with_staves
from engine.project.edits import Edits
from engine.score.score import Score

Setting = tuple[str | int, Mapping[str, Any]]
"""A part's name or number, and fields of its `Strip`."""


def remix_edits(
    score_path: Path,
    settings: Iterable[Setting] = (),
    *,
    staves: bool = False,
    outside: bool = False,
    voices: bool = False,
) -> Edits:
    score = score_of(score_path, voices=voices)
    mix = MixEdits(outside_apart=outside)
    for part in range(len(score.parts)):
        mix = with_staves(mix, score, part, staves)
    for name, change in settings:
        is_silent = change.get("gain_db") == float("-inf")
        for stem in _stems_called(name, score, score_stems(score, mix), score_path):
            mix = with_strip(mix, stem, **({"mute": True} if is_silent else change))
    return replace(Edits().with_new_score(score), mix=mix)


def _stems_called(name: str | int, score: Score, stems: tuple[Stem, ...], path: Path) -> list[Stem]:
    """A name comes before a number, and a part's name or number stands for all its staves."""
    wanted = str(name).strip().casefold()
    owners = [stem.name if stem.part is None else score.parts[stem.part].name for stem in stems]
    numbers = [str((len(score.parts) if stem.part is None else stem.part) + 1) for stem in stems]
    labels = [
        number if stem.staff is None else f"{number}.{stem.staff + 1}"
        for stem, number in zip(stems, numbers, strict=True)
    ]
    names = [] if isinstance(name, int) else [[stem.name for stem in stems], owners]
    for spellings in (*names, labels, numbers):
        if found := [stem for stem, spelling in zip(stems, spellings, strict=True) if spelling.casefold() == wanted]:
            return found
    listing = ", ".join(f"{label} {stem.name}" for stem, label in zip(stems, labels, strict=True))
    raise FileError(path, f"has no part called {name!r}; its parts are {listing}")
