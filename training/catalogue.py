"""The files of `sources.py`, in a folder of clones that are each named owner+name, as decoded sound."""

import re
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import soxr
from numpy.typing import NDArray

from engine.arrays import Floats
from engine.audio.audio import Audio
from engine.audio.reader import read_recording
from engine.errors import FileError
from engine.files import make_folder, replacing
from engine.values import fingerprint
from training.sources import SOURCES, Kind, Selection, Source

SUNG = re.compile("vox|singer|vocal", re.IGNORECASE)
SMALLEST_BYTES = 300  # anything less is a failed download or a Git LFS pointer


@dataclass(frozen=True)
class Clip:
    source: Source = field(repr=False)
    path: Path
    name: str  # the same wherever the clones lie
    group: str  # its singer, song, instrument or place: hold out whole groups
    label: str  # its instrument; of a room, one of room, outdoors, plate, spring and modelled
    channel: int | None = None

    def audio(self) -> Audio:
        """Decode it, at its own rate."""
        audio = read_recording(self.path).audio
        return audio if self.channel is None else Audio.of(audio.samples()[:, [self.channel]], audio.rate)

    def samples(self, rate: int) -> Floats:
        """Decode it to (frames, channels)."""
        audio = self.audio()
        return np.array(audio.samples()) if audio.rate == rate else soxr.resample(audio.samples(), audio.rate, rate)

    def mapped(self, rate: int, cache: Path) -> NDArray:
        """Return `samples` as float16, decoded once into `cache`, so that a cut of a long clip costs only its size."""
        return kept(cache / f"{fingerprint(self.name, rate)}.npy", lambda: self.samples(rate).astype(np.float16))


@dataclass(frozen=True)
class Multitrack:
    """Tracks that start together. Their lengths and channels may differ."""

    source: Source = field(repr=False)
    name: str
    voices: tuple[Clip, ...]  # none in an instrumental
    backing: tuple[Clip, ...]


class Catalogue:
    """Lists come in one order on every system. A clone that is absent is reported and left out."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._found: dict[Kind, list[Clip]] = {}

    def voices(self) -> list[Clip]:
        """One singer each with no effects, the raw multitracks' among them."""
        tracks = [clip for clip in self._raw_tracks() if SUNG.search(clip.label)]
        return self._some(self._clips("voice") + tracks, "voices")

    def produced_voices(self) -> list[Clip]:
        """Singing with its effects, and at times with its doubles and harmonies."""
        tracks = [clip for clip in self._clips("track") if SUNG.search(clip.label) and not clip.source.has_raw_tracks]
        return self._some(self._clips("produced voice") + tracks, "produced voices")

    def speech(self) -> list[Clip]:
        return self._some(self._clips("speech"), "speech")

    def instruments(self) -> list[Clip]:
        """One instrument each with no effects: single notes, phrases, and the raw multitracks' players."""
        tracks = [clip for clip in self._raw_tracks() if not SUNG.search(clip.label) and clip.label != "backing"]
        return self._some(self._clips("instrument") + tracks, "instruments")

    def multitracks(self) -> list[Multitrack]:
        songs = defaultdict(list)
        for clip in self._some(self._clips("track"), "multitracks"):
            songs[clip.source, clip.group].append(clip)
        return [
            Multitrack(
                source,
                name,
                tuple(clip for clip in clips if SUNG.search(clip.label)),
                tuple(clip for clip in clips if not SUNG.search(clip.label)),
            )
            for (source, name), clips in songs.items()
        ]

    def rooms(self) -> list[Clip]:
        """Impulse responses as published: not trimmed or levelled, and in any number of channels."""
        return self._some(self._clips("room"), "rooms")

    def _raw_tracks(self) -> list[Clip]:
        return [clip for clip in self._clips("track") if clip.source.has_raw_tracks]

    def _some(self, clips: list[Clip], what: str) -> list[Clip]:
        if not clips:
            raise FileError(self.folder, f"holds no {what}; docs/training.md lists the repositories to clone there")
        return list(clips)

    def _clips(self, kind: Kind) -> list[Clip]:
        if kind not in self._found:
            self._found[kind] = []
            for source in SOURCES:
                selections = [selection for selection in source.selections if selection.kind == kind]
                clips = [clip for selection in selections for clip in self._select(source, selection)]
                if selections and not clips:
                    print(f"{self.folder / source.folder_name}: no {kind} files; going on without", file=sys.stderr)
                self._found[kind] += clips
        return self._found[kind]

    def _select(self, source: Source, selection: Selection) -> Iterator[Clip]:
        folder = self.folder / source.folder_name / selection.folder
        for inside, path in sorted((path.relative_to(folder).as_posix(), path) for path in folder.rglob("*")):
            match = re.fullmatch(selection.pattern, inside)
            if match and path.is_file() and path.stat().st_size >= SMALLEST_BYTES:
                parts = match.groupdict()
                label = parts.get("label") or selection.label or _medleydb_instrument(path)
                name = f"{source.name}/{selection.folder}/{inside}:{label}"
                yield Clip(source, path, name, parts.get("group") or path.stem, label, selection.channel)


def kept(path: Path, make: Callable[[], NDArray]) -> NDArray:
    """Return an array that is made once, and from then on mapped from its `.npy` file."""
    if not path.exists():
        values = make()
        make_folder(path.parent)
        with replacing(path) as partial, partial.open("wb") as file:
            np.save(file, values)
    return np.load(path, mmap_mode="r")


def _medleydb_instrument(track: Path) -> str:
    """MedleyDB names a raw track's instrument in the song's metadata, on the line after its file name."""
    if not track.parent.name.endswith("_RAW"):
        return ""
    metadata = track.parent.with_name(track.parent.name.removesuffix("_RAW") + "_METADATA.yaml")
    text = metadata.read_text("utf-8") if metadata.is_file() else ""
    if not (found := re.search(rf"{re.escape(track.name)}\s+instrument: (.+)", text)):
        raise FileError(metadata, f"does not say what plays in {track.name}")
    return found[1].strip()
