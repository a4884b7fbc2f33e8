"""A recording: its sound, and what its file said about it."""

from dataclasses import dataclass
from pathlib import Path

from engine.audio.audio import Audio


@dataclass(frozen=True)
class Recording:
    audio: Audio
    path: Path | None = None
    sample_format: str = "FLOAT"  # as soundfile names it, such as PCM_16; FLOAT for a lossy file
    tags: tuple[tuple[str, str], ...] = ()  # such as ("title", ...) and ("artist", ...)
    notices: tuple[str, ...] = ()  # what the user should know about how it was read
    file_digest: str = ""  # of the file's bytes when it was read; empty if there was no file
    speakers: tuple[str, ...] = ()  # one of `speakers.SPEAKERS` for each channel; empty if they are for none


@dataclass(frozen=True)
class FileReference:
    """Where a recording was, and how to know it again."""

    path: str
    file_digest: str  # of its bytes, which is the same on every system, whatever the decoder
    sound_digest: str  # of its samples, which survives a change of tags
