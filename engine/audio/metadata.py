"""What a file carries beside its sound and its text tags, and where its times lie in an export."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

Tags = tuple[tuple[str, str], ...]
"""(name, text), with the names of Vorbis comments in lower case. A name may come more than once."""

FRONT_COVER = 3


@dataclass(frozen=True)
class Timeline:
    """Which span of a file's time an export holds, and where."""

    first_s: float = 0.0
    last_s: float = math.inf
    speed: float = 1.0
    origin_s: float = 0.0  # where the file's time 0 lies in the export: before its start, for a selection

    @property
    def is_whole(self) -> bool:
        return self == Timeline()

    def at(self, time_s: float) -> float:
        return max(self.origin_s + min(max(time_s, self.first_s), self.last_s) / self.speed, 0.0)

    def holds(self, start_s: float, end_s: float | None = None) -> bool:
        """Whether this moment, or any of this span, is exported."""
        return self.first_s <= start_s < self.last_s or start_s < self.first_s < (end_s or 0.0)

    def then(self, later: "Timeline") -> "Timeline":
        """Return both in one. `later` counts in the time that this one gives."""
        first_s, last_s = ((time_s - self.origin_s) * self.speed for time_s in (later.first_s, later.last_s))
        origin_s = later.origin_s + self.origin_s / later.speed
        return Timeline(max(first_s, self.first_s), min(last_s, self.last_s), self.speed * later.speed, origin_s)


@dataclass(frozen=True)
class Cue:
    """A named place or, with an end, a region or a chapter."""

    start_s: float
    name: str = ""
    end_s: float | None = None
    note: str = ""
    number: int | None = None  # by which other chunks of a WAV file refer to it


@dataclass(frozen=True)
class SampleLoop:
    start_s: float
    end_s: float  # just after its last sample
    direction: int = 0  # as in WAV: forward, to and fro, backward
    plays: int = 0  # 0 is for ever
    number: int = 0


@dataclass(frozen=True)
class Artwork:
    content: bytes
    mime: str
    kind: int = FRONT_COVER  # as ID3 and FLAC number them
    description: str = ""


@dataclass(frozen=True)
class NativeTags:
    """Tags as their own scheme has them, so that an export in that scheme loses nothing in translation."""

    scheme: str  # "ID3", "MP4" or "FLAC"
    content: Any
    untranslated: tuple[str, ...] = ()  # in words: what no other scheme can hold


@dataclass(frozen=True)
class Metadata:
    """Times are the file's own. `timeline` says where they go."""

    artwork: tuple[Artwork, ...] = ()
    cues: tuple[Cue, ...] = ()
    chapters: tuple[Cue, ...] = ()
    loops: tuple[SampleLoop, ...] = ()
    native: NativeTags | None = None
    chunk_format: str = ""  # "WAV" or "AIFF"
    chunks: tuple[tuple[bytes, bytes], ...] = ()  # (name, body) of those that no field above stands for
    rate: int = 0  # in which the chunks count their samples
    unread: tuple[str, ...] = ()  # in words: what the file has, but could not be read
    timeline: Timeline = Timeline()

    def placed(self, cues: Iterable[Cue]) -> list[Cue]:
        """Return those that the export holds, in its time. A region is cut to fit."""
        line = self.timeline
        return [
            replace(cue, start_s=line.at(cue.start_s), end_s=None if cue.end_s is None else line.at(cue.end_s))
            for cue in cues
            if line.is_whole or line.holds(cue.start_s, cue.end_s)
        ]

    def placed_loops(self) -> list[SampleLoop]:
        """Part of a loop is no loop, so only whole ones are kept."""
        line = self.timeline
        return [
            replace(loop, start_s=line.at(loop.start_s), end_s=line.at(loop.end_s))
            for loop in self.loops
            if line.first_s <= loop.start_s and loop.end_s <= line.last_s
        ]


def as_chapters(cues: Iterable[Cue], seconds: float) -> list[Cue]:
    """Return them in order, each with an end: its own, or else the start of the next."""
    ordered = sorted((cue for cue in cues if cue.start_s < seconds), key=lambda cue: cue.start_s)
    ends_s = [*(cue.start_s for cue in ordered[1:]), seconds]
    return [replace(cue, end_s=min(cue.end_s or end_s, seconds)) for cue, end_s in zip(ordered, ends_s, strict=False)]
