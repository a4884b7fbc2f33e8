"""Putting new sound into a copy of a video. The picture and every other track are copied packet by packet."""

import heapq
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
from av.container import InputContainer, OutputContainer
from numpy.typing import NDArray

from engine.audio import ffmpeg_probe as probe
from engine.audio.ffmpeg_encoder import add_sound, muxing, sound_packets
from engine.audio.ffmpeg_frames import opened
from engine.audio.reader import digest_of_file
from engine.audio.tags import mp4
from engine.audio.tags.cargo import Cargo
from engine.errors import FileError

QUICKTIME = ("mp4", "mov", "3gp")
HOLD_CHAPTERS = (*QUICKTIME, "matroska", "webm", "asf")
HOLD_NO_TAGS = ("mpegts", "vob")
# In samples. AVI cannot say that the sound starts early, so this much is left out instead.
CODEC_DELAYS = {"mp3": 1105, "aac": 1024, "ac3": 256, "mp2": 481}
STALE_TRACK_TAGS = ("encoder", "duration", "bps", "number_of_", "_statistics")


def remux(path: Path, blocks: Iterable[NDArray], cargo: Cargo) -> None:
    like, encoding = cargo.like, cargo.encoding
    streams, muxer = like.streams, encoding.format.container
    assert streams is not None
    if not streams.path.exists() or digest_of_file(streams.path) != like.file_digest:
        cause = "has moved or changed since it was opened, so its picture cannot be copied; choose a sound format"
        raise FileError(streams.path, cause)
    has_atoms = muxer == "mp4" and bool(cargo.metadata.artwork or cargo.native("MP4") is not None)
    with opened(streams.path) as source:
        has_keys = muxer in QUICKTIME and any("." in name for name in source.metadata)  # as phones write them
        options = {"movflags": "+faststart" + "+use_metadata_tags" * has_keys} if muxer in QUICKTIME else {}
        with muxing(path, muxer, options) as target:
            _describe(source, target, cargo)
            copies: dict[int, Any] = {}
            for stream in source.streams:
                if stream.index == streams.index:
                    sound = add_sound(target, cargo)
                    _label(sound, stream, STALE_TRACK_TAGS)
                elif copy := _add_copy(target, stream, cargo):
                    copies[stream.index] = copy
            _add_covers(target, cargo, by_atoms=has_atoms and not has_keys)
            target.start_encoding()
            delay = CODEC_DELAYS.get(encoding.codec.name, 0) * (muxer == "avi")
            first_stamp = round(streams.origin_s * encoding.rate) + delay
            new = sound_packets(sound, encoding, _without_start(blocks, delay), first_stamp)
            for packet in heapq.merge(new, _copied(source, copies), key=_stamp_s):
                target.mux(packet)
    if has_atoms and not has_keys:
        mp4.write(path, cargo)
    if encoding.codec.name != like.codec:
        cargo.say(f"its sound is now {encoding.codec.title}, where it was {like.codec.upper()}")


def _describe(source: InputContainer, target: Any, cargo: Cargo) -> None:
    muxer = cargo.encoding.format.container
    cargo.take("tracks", "chapters", "native")
    target.metadata.update({name: text for name, text in source.metadata.items() if cargo.is_true(name)})
    if cargo.tags and muxer in HOLD_NO_TAGS:
        cargo.lose("tags")
    if chapters := probe.chapters_of(source):
        if muxer in HOLD_CHAPTERS:
            target.set_chapters(chapters)
        else:
            cargo.lose("chapters")


def _add_copy(target: OutputContainer, stream: Any, cargo: Cargo) -> Any:
    """Return the stream that takes its packets, or None if there is none."""
    if probe.is_cover(stream):
        return None
    muxer, streams = cargo.encoding.format.container, cargo.like.streams
    if stream.type == "data":  # FFmpeg makes QuickTime's tracks for time code and chapters anew
        if "timecode" not in stream.metadata and not (cargo.metadata.chapters and stream.name == "bin_data"):
            cargo.say(f"its data track {stream.index + 1} cannot be copied, and was left out")
        return None
    if stream.type == "attachment":
        if muxer == "matroska" and hasattr(target, "add_attachment"):
            target.add_stream_from_template(stream)
        else:
            cargo.say(f"its attachment {stream.metadata.get('filename', '')} cannot be copied, and was left out")
        return None
    name = stream.codec_context.name if stream.codec_context else "an unknown coding"
    try:
        copy = _from_template(target, stream)
    except (av.FFmpegError, ValueError) as error:
        if stream.type == "video":
            raise OSError(f"its picture, in {name}, cannot be copied into {cargo.encoding.format.title}") from error
        cargo.lose(f"track {stream.index + 1} ({stream.type}, {name})")
        return None
    _label(copy, stream)
    if stream.type == "video":
        if stream.sample_aspect_ratio:
            copy.codec_context.sample_aspect_ratio = stream.sample_aspect_ratio
        if stream.average_rate:
            copy.codec_context.framerate = stream.average_rate
        if muxer == "avi" and stream.average_rate:  # it has a frame for every tick
            with suppress(RuntimeError):  # some versions of PyAV keep the input's
                copy.time_base = 1 / stream.average_rate
        if muxer in QUICKTIME and streams and "mov" in streams.muxer:
            with suppress(ValueError):  # Apple's players need `hvc1`, where FFmpeg would write `hev1`
                copy.codec_context.codec_tag = stream.codec_context.codec_tag
    return copy


def _from_template(target: Any, stream: Any) -> Any:
    """Unless it is told to be opaque, PyAV opens an encoder for a picture's copy. Before 14.2 it cannot be told."""
    if tuple(map(int, av.__version__.split(".")[:2])) >= (14, 2):
        return target.add_stream_from_template(stream, opaque=True)
    copy = target.add_stream_from_template(stream)
    if stream.type == "video":
        context, rate = copy.codec_context, stream.guessed_rate or 25
        context.framerate, context.time_base = rate, 1 / Fraction(rate)
        offered = [own.name for own in context.codec.video_formats or ()]
        if offered and context.pix_fmt not in offered:  # the packets say what they really hold
            context.pix_fmt = min(offered, key=lambda name: name[:6] != (context.pix_fmt or "")[:6])
        context.open()
        context.extradata = stream.codec_context.extradata  # the encoder has put its own header there
        copy.time_base = stream.time_base
    return copy


def _label(copy: Any, stream: Any, stale: tuple[str, ...] = ()) -> None:
    copy.metadata.update({name: text for name, text in stream.metadata.items() if not name.lower().startswith(stale)})
    with suppress(AttributeError):  # older PyAV cannot set it
        copy.disposition = stream.disposition.value


def _add_covers(target: Any, cargo: Cargo, *, by_atoms: bool) -> None:
    if not by_atoms and cargo.encoding.format.container == "matroska" and hasattr(target, "add_attachment"):
        for number, cover in enumerate(cargo.take_artwork()):
            name = f"cover{number or ''}.{cover.mime.removeprefix('image/').replace('jpeg', 'jpg')}"
            target.add_attachment(name, cover.mime, cover.content)


def _copied(source: InputContainer, copies: dict[int, Any]) -> Iterator[av.Packet]:
    if not copies:
        return
    with suppress(av.FFmpegError, IndexError):  # as far as the file can be followed, like the sound
        for packet in source.demux([source.streams[index] for index in copies]):
            if packet.size:
                packet.stream = copies[packet.stream.index]
                yield packet


def _without_start(blocks: Iterable[NDArray], frames: int) -> Iterator[NDArray]:
    for number, block in enumerate(blocks):
        yield block if number else block[frames:]


def _stamp_s(packet: av.Packet) -> float:
    stamp = packet.pts if packet.dts is None else packet.dts
    return float((stamp or 0) * (packet.time_base or 0))
