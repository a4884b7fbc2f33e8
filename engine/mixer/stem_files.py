"""What the files of stems are called."""

from collections.abc import Sequence
from pathlib import Path

from engine.files import safe_name
from engine.mixer.edits import MixEdits
from engine.mixer.stem import INSTRUMENTS, Stem
from engine.mixer.strips import name_of


def song_stem_paths(folder: Path, song: str, stems: Sequence[Stem], mix: MixEdits, ending: str = ".wav") -> list[Path]:
    """Return such paths as song-voice.wav, with a number after a name that has come before in any letter case."""
    names: list[str] = []
    for stem in stems:
        own = name_of(mix, stem)
        name = first = f"{safe_name(song)}-{safe_name(stem.id if Stem(stem.id, own) in INSTRUMENTS.values() else own)}"
        for number in range(2, len(stems) + 2):
            if name.casefold() in map(str.casefold, names):
                name = f"{first} {number}"
        names.append(name)
    return [folder / f"{name}{ending}" for name in names]


def stem_paths(folder: Path, stems: Sequence[Stem]) -> list[Path]:
    """As `secco remix` names them. A part's staves share its number in the score, and other strips follow."""
    paths, number = [], 0
    for stem in stems:
        number = number + 1 if stem.part is None else stem.part + 1
        path = folder / f"{number}-{safe_name(stem.name)}.wav"
        # The end of a very long name is cut off, and the staff with it.
        paths.append(path.with_stem(f"{path.stem} {(stem.staff or 0) + 1}") if path in paths else path)
    return paths
