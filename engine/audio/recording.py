"""A recording: its sound, and what its file said about it."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from engine.audio.audio import Audio
from engine.audio.metadata import Metadata, Tags, Timeline


@dataclass(frozen=True)
class Streams:
    """A file that FFmpeg read, which may hold a picture and other tracks beside the sound."""

    path: Path  # absolute
    muxer: str  # FFmpeg's name for the container
    index: int  # of the sound's stream
    origin_s: float  # the time stamp of the recording's first sample
    has_picture: bool
    sound_tracks: tuple[str, ...]  # in words, each one


@dataclass(frozen=True)
class Recording:
    audio: Audio
    path: Path | None = None
    sample_format: str = "FLOAT"  # as soundfile names it, such as PCM_16; FLOAT for a lossy file
    tags: Tags = ()
    notices: tuple[str, ...] = ()  # what the user should know about how it was read
    file_digest: str = ""  # of the file's bytes when it was read; empty if there was no file
    speakers: tuple[str, ...] = ()  # one of `channel_map.SPEAKERS` for each channel; empty if they are for none
    metadata: Metadata = field(default=Metadata(), compare=False, repr=False)
    codec: str = ""  # as FFmpeg names it, but "pcm" for every kind of that
    kbps: float = 0.0  # of a lossy file; 0 if it does not say
    peak: float = 0.0  # of the file's samples
    streams: Streams | None = None
    track: int | None = None  # which of several sound tracks, from 1
    is_stem: bool = False  # it adds up with others, so it is never limited

    def retimed(self, timeline: Timeline) -> "Recording":
        """Return it as the model for an export of a span, or at another speed: its cues and time stamp follow."""
        return replace(self, metadata=replace(self.metadata, timeline=self.metadata.timeline.then(timeline)))


@dataclass(frozen=True)
class FileReference:
    """Where a recording was, and how to know it again."""

    path: str
    file_digest: str  # of its bytes, which is the same on every system, whatever the decoder
    sound_digest: str  # of its samples, which survives a change of tags
    track: int | None = None  # which of several sound tracks, from 1
