"""What a decoder hands to the reader, and the limits that a recording must keep."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from engine.arrays import Floats
from engine.audio.metadata import Metadata, Tags
from engine.audio.recording import Streams
from engine.errors import FileError, SeccoError
from engine.text import as_label

LONGEST_HOURS = 3
LONGEST_S = LONGEST_HOURS * 3600 + 0.25  # a codec's padding does not count
MOST_CHANNELS = 8
LOWEST_RATE, HIGHEST_RATE = 8000, 384_000
NAMED_PLACES = 5
USUAL_LATENESS_S = 0.25  # of a video's sound: cameras and editors leave this much, so it is worth no notice


class Undecodable(FileError):
    """One decoder can make nothing of the file. Another may."""


class NoSuchTrack(FileError):
    """The file has fewer sound tracks than the number that was asked for."""


@dataclass(frozen=True)
class Shape:
    rate: int
    layout: str  # as FFmpeg names it


class Outgrown(SeccoError):
    """The stream goes on at a higher rate or with more channels, and must be decoded again to this shape."""

    def __init__(self, shape: Shape) -> None:
        super().__init__(shape)
        self.shape = shape


@dataclass
class Decoding:
    rate: int
    channels: int
    promised_s: float  # by the header; 0 if it does not say
    sample_format: str
    blocks: Iterator[Floats]  # (frames, channels)
    speakers: tuple[str, ...] = ()  # of the blocks' channels
    has_picture: bool = False
    # What FFmpeg tells.
    tags: Tags = ()
    metadata: Metadata = field(default_factory=Metadata)
    codec: str = ""
    kbps: float = 0.0
    streams: Streams | None = None
    track: int | None = None
    # The rest is known once the blocks are spent.
    is_cut_short: bool = False
    stops_midway: bool = False
    lost_links: int = 0
    holes: list[tuple[float, float]] = field(default_factory=list)  # the start and length of each, in seconds
    overlaps: list[tuple[float, float]] = field(default_factory=list)
    stretches: list[tuple[float, int, int]] = field(default_factory=list)  # from when each rate and channel count held

    def notices(self, seconds: float) -> list[str]:
        notices = []
        if self.is_cut_short:
            notices.append(f"ends early; the {seconds:.1f} s that it holds were read")
        if self.lost_links:
            notices.append(f"is damaged; streams in it that cannot be opened and were left out: {self.lost_links:,}")
        if self.stops_midway:
            cause = "the rest may be in another coding, so convert it apart"
            notices.append(f"its sound stops at {seconds:.1f} s though the file goes on; {cause}")
        holes = self.holes
        if self.has_picture and holes and not holes[0][0]:
            (_, late_s), *holes = holes
            if late_s > USUAL_LATENESS_S:
                notices.append(f"its sound starts {late_s:.2f} s late, so it begins with that much silence")
        if holes:
            kept = "; silence stands there, so the rest keeps its place" * any(length_s for _, length_s in holes)
            notices.append(f"its sound is damaged or missing {_places(holes)}{kept}")
        if self.overlaps:
            notices.append(f"sound that overlaps was left out {_places(self.overlaps)}, to stay with the picture")
        if len(self.stretches) > 1:
            (_, *first), (start_s, *second) = self.stretches[:2]
            change = f"changes from {_shape(*first)} to {_shape(*second)} at {start_s:.1f} s"
            again = ", and again later" * (len(self.stretches) > 2)
            notices.append(f"{change}{again}; all of it was read as {_shape(self.rate, self.channels)}")
        return notices


def _places(places: list[tuple[float, float]]) -> str:
    named = (f"at {at_s:.2f} s" + f" (for {length_s:.2f} s)" * (length_s > 0) for at_s, length_s in places)
    more = len(places) - NAMED_PLACES
    return ", ".join(islice(named, NAMED_PLACES)) + f" and in {more:,} more places" * (more > 0)


def _shape(rate: int, channels: int) -> str:
    return f"{rate / 1000:g} kHz " + {1: "mono", 2: "stereo"}.get(channels, f"in {channels} channels")


@contextmanager
def guarded(path: Path, library: str) -> Iterator[None]:
    """Turn whatever a decoder library raises, such as a version with other arguments, into a message."""
    try:
        yield
    except SeccoError:
        raise
    except Exception as error:
        cause = as_label(f"{type(error).__name__}: {error}")
        advice = "convert the file to WAV or FLAC, or install Secco again"
        raise Undecodable(path, f"cannot be decoded, because {library} failed ({cause}); {advice}") from error


def check_limits(path: Path, rate: int, channels: int, seconds: float) -> None:
    if channels > MOST_CHANNELS:
        raise FileError(path, f"has {channels} channels; the limit is {MOST_CHANNELS}")
    if not LOWEST_RATE <= rate <= HIGHEST_RATE:
        limits = f"{LOWEST_RATE // 1000} to {HIGHEST_RATE // 1000} kHz"
        raise FileError(path, f"has a sample rate of {rate} Hz; the limits are {limits}")
    if seconds > LONGEST_S:
        raise FileError(path, f"lasts more than {LONGEST_HOURS} hours, the limit for a recording")
