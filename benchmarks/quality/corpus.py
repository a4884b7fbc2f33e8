"""Reading a corpus: a folder of recordings whose right answers are known."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

Array = NDArray[np.float64]


class CorpusError(Exception):
    """A file that the layout asks for is missing or wrong."""


@dataclass(frozen=True)
class Clip:
    """The files `voice/GROUP/NAME.*`."""

    folder: Path
    name: str

    def __str__(self) -> str:
        return f"{self.folder.name} {self.name}"

    def file(self, ending: str) -> Path:
        return self.folder / f"{self.name}.{ending}"

    def stems(self) -> tuple[Array, Array, int]:
        """Return the voice, the backing and their rate."""
        (voice, backing), rate = read_stems([self.file("voice.flac"), self.file("backing.flac")])
        return voice, backing, rate

    def mix(self) -> tuple[Array, int]:
        """Return a finished song as it is, and any other clip as the sum of its stems."""
        if self.folder.name == "songs":
            return read_sound(self.file("mix.flac"))
        voice, backing, rate = self.stems()
        return voice + backing, rate

    def contour(self) -> tuple[Array, Array]:
        time_s, f0_hz = read_numbers(self.file("f0.csv"), "time_s", "f0_hz").T
        return time_s, f0_hz


@dataclass(frozen=True)
class Corpus:
    """`only` picks the cases whose name holds it."""

    folder: Path
    only: str = ""

    def clips(self, group: str, ending: str) -> list[tuple[int, Clip]]:
        """Return the chosen clips that have such a file, each with its place among all that do."""
        paths = sorted((self.folder / "voice" / group).glob(f"*.{ending}"))
        clips = (Clip(path.parent, path.name.removesuffix(f".{ending}")) for path in paths)
        return [(place, clip) for place, clip in enumerate(clips) if self.only in str(clip)]

    def cases(self, subfolder: str, *columns: str) -> list[dict[str, str]]:
        folder = self.folder / subfolder
        return read_rows(folder / "cases.csv", *columns) if folder.is_dir() else []


def read_rows(path: Path, *columns: str) -> list[dict[str, str]]:
    try:
        with _present(path).open(newline="", encoding="utf-8-sig") as file:
            rows = list(csv.DictReader(file))
    except (UnicodeError, csv.Error) as error:
        raise CorpusError(f"{path} is not a CSV table in UTF-8.") from error
    if not rows or any(row.get(column) is None for row in rows for column in columns):
        raise CorpusError(f"{path} needs rows with the columns {','.join(columns)}.")
    return rows


def read_numbers(path: Path, *columns: str) -> Array:
    try:
        return np.array([[float(row[column]) for column in columns] for row in read_rows(path, *columns)])
    except ValueError as error:
        raise CorpusError(f"{path} needs a number in each of {','.join(columns)}.") from error


def read_sound(path: Path) -> tuple[Array, int]:
    """Return (frames, channels) and the rate."""
    try:
        samples, rate = soundfile.read(_present(path), always_2d=True)
    except soundfile.LibsndfileError as error:
        raise CorpusError(f"{path} cannot be read as sound.") from error
    if not samples.any():
        raise CorpusError(f"{path} is silent.")
    return samples, rate


def read_stems(paths: list[Path]) -> tuple[list[Array], int]:
    sounds = [read_sound(path) for path in paths]
    for path, (samples, rate) in zip(paths, sounds, strict=True):
        if (samples.shape, rate) != (sounds[0][0].shape, sounds[0][1]):
            raise CorpusError(f"{path} must have the rate, length and channels of {paths[0].name}.")
    return [samples for samples, _ in sounds], sounds[0][1]


def _present(path: Path) -> Path:
    if not path.is_file():
        raise CorpusError(f"{path} is missing.")
    return path
