"""What FFmpeg knows of a file beside its sound: its tracks, and the tags, covers and chapters of any format."""

from typing import Any

import av
import av.logging
from av.container import InputContainer

from engine.audio.metadata import Artwork, Cue, Metadata, Tags
from engine.text import as_label

HAS_CHAPTERS = hasattr(InputContainer, "chapters")
NEEDS_NEWER = "that needs a newer PyAV, so install Secco again"
TAG_NAMES = {
    "track": "tracknumber",
    "disc": "discnumber",
    "album_artist": "albumartist",
    "author": "artist",
    "encoded_by": "encodedby",
}
OF_THE_CONTAINER = {
    *("major_brand", "minor_version", "compatible_brands", "handler_name", "vendor_id", "duration", "creation_time"),
    *("bps", "number_of_frames", "number_of_bytes", "timecode", "isvbr", "wmfsdkversion", "wmfsdkneeded"),
}
PICTURE_TYPES = {"mjpeg": "image/jpeg", "png": "image/png", "gif": "image/gif", "bmp": "image/bmp"}


def tags_of(source: InputContainer, stream: av.AudioStream) -> Tags:
    """Only in Ogg are a stream's tags the song's. Elsewhere they name the track."""
    found = (stream.metadata if source.format.name == "ogg" else {}) | source.metadata
    named = {TAG_NAMES.get(name.lower(), name.lower()): text for name, text in found.items()}
    return tuple((name, text) for name, text in named.items() if name not in OF_THE_CONTAINER and name[:1] != "_")


def metadata_of(source: InputContainer) -> Metadata:
    chapters = tuple(
        Cue(float(own["start"] * tick_s), own["metadata"].get("title", ""), float(own["end"] * tick_s))
        for own in chapters_of(source)
        if (tick_s := own["time_base"])
    )
    unread = (f"chapters ({NEEDS_NEWER})",) * hides_chapters(source)
    return Metadata(tuple(covers_of(source).values()), chapters=chapters, unread=unread)


def chapters_of(source: Any) -> list[dict[str, Any]]:
    return source.chapters() if HAS_CHAPTERS else []


def hides_chapters(source: Any) -> bool:
    """Old PyAV shows them only in FFmpeg's account of the file, which comes through the log."""
    if HAS_CHAPTERS or not source.format.name.startswith(("mov", "matroska", "asf")):
        return False
    level = av.logging.get_level()
    av.logging.set_level(av.logging.INFO)
    try:
        return "Chapter #" in source.dumps_format()
    finally:
        av.logging.set_level(level)


def is_cover(stream: av.stream.Stream) -> bool:
    return av.stream.Disposition.attached_pic in stream.disposition


def covers_of(source: InputContainer) -> dict[int, Artwork]:
    """Return them by their streams' indices. They are a file's first packets, so this must be the first read."""
    streams = [stream for stream in source.streams.video if is_cover(stream) and stream.codec_context]
    packets = zip(streams, source.demux(streams), strict=False) if streams else ()
    return {
        packet.stream.index: Artwork(bytes(packet), PICTURE_TYPES.get(packet.stream.codec_context.name, "image/"))
        for _, packet in packets
        if packet.size
    }


def track_in_words(stream: av.AudioStream) -> str:
    context = stream.codec_context
    about = {name.lower(): text for name, text in stream.metadata.items()}
    language = about.get("language", "und")
    channels = {1: "mono", 2: "stereo"}.get(count := context.layout.nb_channels, f"{count} channels")
    words = [about.get("title") or about.get("name", ""), language * (language != "und"), channels]
    return as_label(", ".join(filter(None, words)))


def codec_of(stream: av.AudioStream) -> str:
    name = stream.codec_context.name.removeprefix("lib").removesuffix("float")
    return "pcm" if name.startswith("pcm_") else name


def kbps_of(stream: av.AudioStream) -> float:
    if "HE-AAC" in (stream.profile or ""):  # its rate would starve the plain AAC that is written
        return 0.0
    stated = next((text for name, text in stream.metadata.items() if name.upper().startswith("BPS")), "")
    return (stream.codec_context.bit_rate or (int(stated) if stated.isdecimal() else 0)) / 1000
