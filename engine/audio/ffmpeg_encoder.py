"""Encoding with FFmpeg: M4A files, and the sound of a video."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
import numpy as np
from av.container import OutputContainer
from numpy.typing import NDArray

from engine.audio.channel_map import is_same_layout, usual_speakers, with_back_pair
from engine.audio.encoding import Encoding
from engine.audio.ffmpeg_probe import HAS_CHAPTERS, NEEDS_NEWER
from engine.audio.metadata import Cue
from engine.audio.tags.cargo import Cargo

ENCODERS = {"mp3": "libmp3lame", "opus": "libopus"}
PCM_ENCODERS = {"PCM_16": "pcm_s16le", "PCM_24": "pcm_s24le", "PCM_32": "pcm_s32le", "FLOAT": "pcm_f32le"}
FRAME_FORMATS = {"PCM_16": "s16", "PCM_24": "s32", "PCM_32": "s32", "FLOAT": "flt"}
MP2_KBPS = (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384)  # its encoder takes no other
ALAC_LAYOUTS = {4: "FL FR FC BC", 7: "FL FR FC LFE BL BR BC", 8: "FL FR FC LFE BL BR FLC FRC"}
PCM_PACKET_FRAMES = 2048
FAST_AAC_KBPS = 64  # for each channel. From here up FFmpeg's plain coder errs less, and its default can add bursts
MILLISECOND = Fraction(1, 1000)


@contextmanager
def muxing(path: Path, muxer: str, options: dict[str, str]) -> Iterator[OutputContainer]:
    """Yield the open container. Whatever FFmpeg refuses is an OSError."""
    try:
        container = av.open(f"file:{path}", "w", format=muxer, container_options=options)
        try:
            yield container
        except BaseException:
            with suppress(av.FFmpegError):
                container.close()
            raise
        container.close()
    except av.FFmpegError as error:
        raise OSError(
            error.strerror if isinstance(error, OSError) else f"FFmpeg refuses it ({error.strerror})"
        ) from error


def encode_m4a(path: Path, blocks: Iterable[NDArray], cargo: Cargo) -> None:
    # The edit list, which cuts off the codec's padding, counts in the movie's time scale.
    with muxing(path, "ipod", {"movie_timescale": str(cargo.encoding.rate), "movflags": "+faststart"}) as container:
        stream = add_sound(container, cargo)
        if chapters := cargo.take_chapters():
            _set_chapters(container, chapters, cargo)
        for packet in sound_packets(stream, cargo.encoding, blocks):
            container.mux(packet)


def add_sound(container: OutputContainer, cargo: Cargo) -> av.AudioStream:
    encoding = cargo.encoding
    name = encoding.codec.name
    encoder = PCM_ENCODERS[encoding.sample_format] if name == "pcm" else ENCODERS.get(name, name)
    speakers = next((own for own in _layouts(encoding) if _opens(encoder, encoding, own)), None)
    if speakers is None:
        raise OSError(f"{encoding.codec.title} cannot hold these {encoding.channels} channels at this rate")
    if not is_same_layout(encoding.speakers, speakers):
        cargo.lose_layout(speakers)
    stream = container.add_stream(encoder, encoding.rate)
    assert isinstance(stream, av.AudioStream)
    _configure(stream.codec_context, encoding, speakers)
    return stream


def sound_packets(
    stream: av.AudioStream, encoding: Encoding, blocks: Iterable[NDArray], first_stamp: int = 0
) -> Iterator[av.Packet]:
    """`first_stamp` counts in samples."""
    stamp, kind, layout = first_stamp, FRAME_FORMATS[encoding.sample_format], stream.codec_context.layout.name
    for block in blocks:
        step = PCM_PACKET_FRAMES if encoding.codec.name == "pcm" else max(len(block), 1)
        for start in range(0, len(block), step):
            samples = np.ascontiguousarray(block[start : start + step]).reshape(1, -1)
            frame = av.AudioFrame.from_ndarray(samples, format=kind, layout=layout)
            frame.sample_rate, frame.time_base, frame.pts = encoding.rate, Fraction(1, encoding.rate), stamp
            stamp += frame.samples
            yield from stream.encode(frame)
    yield from stream.encode(None)


def _layouts(encoding: Encoding) -> list[tuple[str, ...]]:
    """The input's own comes first, but AAC would code a side pair in a way that few players follow."""
    own = with_back_pair(encoding.speakers) if encoding.codec.name == "aac" else encoding.speakers
    others = (usual_speakers(encoding.channels), tuple(ALAC_LAYOUTS.get(encoding.channels, "").split()))
    return [speakers for speakers in (own, *others) if speakers]


def _opens(encoder: str, encoding: Encoding, speakers: tuple[str, ...]) -> bool:
    try:
        context = av.CodecContext.create(encoder, "w")
        _configure(context, encoding, speakers)
        context.open()
    except (av.FFmpegError, ValueError):
        return False
    return True


def _configure(context: Any, encoding: Encoding, speakers: tuple[str, ...]) -> None:
    kind = FRAME_FORMATS[encoding.sample_format]
    offered = context.codec.audio_formats
    context.format = next((own for own in offered if own.packed.name == kind), offered[0]).name
    context.sample_rate, context.time_base = encoding.rate, Fraction(1, encoding.rate)
    context.layout = "+".join(speakers)
    if kbps := encoding.kbps:
        if encoding.codec.name == "mp2":
            kbps = MP2_KBPS[np.abs(np.subtract(MP2_KBPS, kbps)).argmin()]
        context.bit_rate = 1000 * round(kbps)
        if encoding.codec.name == "aac" and kbps / encoding.channels >= FAST_AAC_KBPS:
            context.options = {"aac_coder": "fast"}


def _set_chapters(container: Any, chapters: list[Cue], cargo: Cargo) -> None:
    """MP4's chapters follow each other from the very start."""
    if not HAS_CHAPTERS:
        cargo.say(f"its chapters were left out: {NEEDS_NEWER}")
        return
    names = {0: ""} | {round(1000 * chapter.start_s): chapter.name for chapter in chapters}
    ends = [*list(names)[1:], round(1000 * cargo.encoding.seconds)]
    container.set_chapters(
        [
            {"id": number, "start": start, "end": end, "time_base": MILLISECOND, "metadata": {"title": name}}
            for number, ((start, name), end) in enumerate(zip(names.items(), ends, strict=True))
        ]
    )
