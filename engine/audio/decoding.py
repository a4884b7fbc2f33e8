"""What a decoder hands to the reader, and the limits that a recording must keep."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from engine.arrays import Floats
from engine.errors import FileError, SeccoError
from engine.text import as_label

LONGEST_HOURS = 3
LONGEST_S = LONGEST_HOURS * 3600 + 0.25  # a codec's padding does not count
MOST_CHANNELS = 8
LOWEST_RATE, HIGHEST_RATE = 8000, 384_000
TAG_NAMES = ("title", "artist", "album", "date", "tracknumber", "genre", "copyright")


class Undecodable(FileError):
    """One decoder can make nothing of the file. Another may."""


@dataclass
class Decoding:
    rate: int
    channels: int
    promised_s: float  # by the header; 0 if it does not say
    sample_format: str
    tags: dict[str, str]
    blocks: Iterator[Floats]  # (frames, channels), in WAV's order of channels
    is_cut_short: bool = False  # this and the next are known once the blocks are spent
    damaged_places: int = 0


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
