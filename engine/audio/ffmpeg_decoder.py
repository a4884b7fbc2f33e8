"""Decoding everything else with FFmpeg. Importing this takes time and memory, so the reader does it on need."""

from collections import deque
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager, suppress
from itertools import chain, pairwise
from pathlib import Path

import av
import numpy as np

from engine.arrays import Floats, spans
from engine.audio import ffmpeg_probe as probe
from engine.audio.channel_map import SPEAKERS, usual_speakers
from engine.audio.containers import Container
from engine.audio.decoding import LONGEST_S, Decoding, Outgrown, Shape, Undecodable
from engine.audio.ffmpeg_frames import (
    SPLICEABLE,
    Frame,
    Link,
    frames_of,
    header_seconds,
    opened,
    packets_of,
    picture_of,
    sound_of,
    sounds_of,
    stamp_rules,
)
from engine.audio.recording import Streams
from engine.audio.timestamps import placed, restamped
from engine.files import reading
from engine.progress import Progress

GUESSED_LENGTHS = ("aac", "ac3", "amr", "dts", "eac3", "mp3")  # from the bit rate, so it may be many times out
BLOCK_FRAMES = 2**16
LENGTH_SLACK_S, MP3_SLACK_FRAMES = 0.5, 3 * 1152
MOST_UNREAD = 0.1  # of a broadcast stream, which may go on in a track that its start does not list
REAL_CHANGE_FRAMES = 4  # damage can look like a frame or two of another rate
MANY_TRACKED = ("matroska", "mov", "mpeg", "asf", "avi")
UNNAMED_IS_DISCRETE = ("opus", "libopus")


@contextmanager
def decode_with_ffmpeg(
    path: Path,
    container: Container,
    progress: Progress,
    shape: Shape | None = None,
    *,
    keeps_time: bool = True,
    track: int | None = None,
    counts_length: bool = True,
) -> Iterator[Decoding]:
    """Decode to `shape`, or else to the first frame's. The blocks raise `Outgrown` if that would lose something.

    Unless it `counts_length`, which takes a pass over the file, the promised length may be a poor guess.
    """
    is_chained = keeps_time and container.is_chained
    links: list[Link] = list(pairwise(container.link_bounds)) if is_chained else [None]
    with opened(path, links[0]) as source:
        stream, sounds = sound_of(path, source, track), sounds_of(source)
        kind, codec, index = source.format.name, stream.codec_context.name, stream.index
        number = [own.index for own in sounds].index(index) + 1 if len(sounds) > 1 else None
        tracks = tuple(map(probe.track_in_words, sounds))
        told = probe.tags_of(source, stream), probe.metadata_of(source), probe.codec_of(stream), probe.kbps_of(stream)
        promised_s, has_picture = header_seconds(source, stream), picture_of(source) is not None
    is_guessed = is_chained or not promised_s or kind in (*GUESSED_LENGTHS, *SPLICEABLE)
    expected_s = _counted_s(path, links, track, progress) if is_guessed and counts_length else promised_s
    with closing(_frames(path, links, track, container, keeps_time)) as frames:
        first = next(frames, None)  # headers can be wrong about the rate and the channels, as for HE-AAC
        if first is None:
            raise Undecodable(path, "holds no sound that can be decoded")
        layout = av.AudioLayout(shape.layout) if shape else first.frame.layout
        rate = shape.rate if shape else first.frame.sample_rate

        shares = deque([0.0], maxlen=2)

        def note_place(item: Frame) -> Frame:
            if item.file_share:
                shares.append(item.file_share)
            return item

        def blocks() -> Iterator[Floats]:
            count = 0
            for block in _converted(map(note_place, chain([first], frames)), layout, decoding, keeps_time):
                count += len(block)
                yield block
            decoding.lost_links = container.lost_links
            slack_s = {"flac": 1 / rate, "mp3": MP3_SLACK_FRAMES / rate}.get(kind, LENGTH_SLACK_S)
            # Bytes after an MP3 stream, such as a cover, count as packets.
            due_s = promised_s * container.lacks_bytes if kind == "mp3" else expected_s
            is_miscounted = is_guessed and len(decoding.stretches) > 1  # packets are counted at the first rate
            is_short = count / rate < due_s - slack_s and not is_miscounted
            unread = 1 - shares[-1] - (shares[-1] - shares[0])  # beyond the last packet, if it is like the one before
            decoding.stops_midway = kind in SPLICEABLE and unread > MOST_UNREAD
            decoding.is_cut_short = container.is_cut_short or (is_short and not decoding.stops_midway)

        decoding = Decoding(rate, layout.nb_channels, expected_s, _sample_format(codec, first.frame), blocks())
        decoding.speakers, decoding.has_picture = _speakers(layout, codec), has_picture
        decoding.tags, decoding.metadata, decoding.codec, decoding.kbps = told
        if has_picture or kind.startswith(MANY_TRACKED):
            origin_s = (first.stamp_s or 0.0) - first.shift_s
            decoding.streams, decoding.track = (
                Streams(path.absolute(), kind, index, origin_s, has_picture, tracks),
                number,
            )
        yield decoding


def speakers_by_ffmpeg(path: Path) -> tuple[str, ...]:
    with opened(path) as source:
        stream = sound_of(path, source)
        return _speakers(stream.codec_context.layout, stream.codec_context.name)


def _frames(
    path: Path, links: list[Link], track: int | None, container: Container, keeps_time: bool
) -> Generator[Frame, None, None]:
    for link in links:
        try:
            with opened(path, link) as source, reading(path) as file:
                stream = sound_of(path, source, track)
                rules = stamp_rules(path, source, stream, container.has_bad_bytes)
                frames = frames_of(file, source, stream, is_strict=keeps_time)
                pages = {start - (link[0] if link else 0) for start in container.pages_after_holes}
                yield from placed(restamped(frames, pages), rules) if keeps_time else frames
        except Undecodable:
            if link is None:
                raise
            container.lost_links += 1


def _counted_s(path: Path, links: list[Link], track: int | None, progress: Progress) -> float:
    """Add up the packets' lengths without decoding them, as far as the limit."""
    seconds = 0.0
    for link in links:
        with suppress(Undecodable), opened(path, link) as source:
            stream = sound_of(path, source, track)
            tick_s = float(stream.time_base or 0)
            for number, packet in enumerate(packets_of(source, stream)):
                seconds += (packet.duration or 0) * tick_s
                if seconds > LONGEST_S:
                    return seconds
                if number % 1024 == 0:
                    progress(0)
    return seconds


def _sample_format(codec: str, frame: av.AudioFrame) -> str:
    kind = frame.format.packed.name
    if kind == "s32":
        return "PCM_32" if codec.startswith("pcm_s32") else "PCM_24"
    return {"u8": "PCM_16", "s16": "PCM_16", "dbl": "DOUBLE"}.get(kind, "FLOAT")


def _speakers(layout: av.AudioLayout, codec: str) -> tuple[str, ...]:
    names = tuple(channel.name for channel in layout.channels)
    if len(set(names) & set(SPEAKERS)) == layout.nb_channels:
        return names
    return () if codec in UNNAMED_IS_DISCRETE else usual_speakers(layout.nb_channels)


def _converted(frames: Iterator[Frame], layout: av.AudioLayout, decoding: Decoding, may_grow: bool) -> Iterator[Floats]:
    """Yield float32 blocks of one shape, with silence in the holes, and note in `decoding` what was met."""
    rate, channels = decoding.rate, decoding.channels
    converter: av.AudioResampler | None = None
    form, alike, elapsed_s, surplus, gain = None, 0, 0.0, 0, np.float32(1)

    def convert(frame: av.AudioFrame | None) -> Iterator[Floats]:
        nonlocal surplus
        for converted in converter.resample(frame) if converter else []:
            block = converted.to_ndarray().reshape(-1, channels)
            block, surplus = block[surplus:], max(surplus - len(block), 0)
            if len(block):
                yield block * gain

    for item in frames:
        frame = item.frame
        own_rate, own_channels = frame.sample_rate, frame.layout.nb_channels
        is_new = form != (form := (frame.format.name, frame.layout.name, own_rate))
        if is_new or item.shift_s:
            yield from convert(None)
            converter = av.AudioResampler("flt", layout, rate, BLOCK_FRAMES)
            # FFmpeg spreads mono over a pair 3 dB down, where a player gives it to each side in full.
            gain = np.float32(2**0.5 if may_grow and (own_channels, channels) == (1, 2) else 1)
        if item.shift_s > 0:
            decoding.holes.append((elapsed_s, item.shift_s))
            for start, stop in spans(round(item.shift_s * rate), BLOCK_FRAMES):
                yield np.zeros((stop - start, channels), np.float32)
        elif item.shift_s < 0:
            decoding.overlaps.append((elapsed_s, -item.shift_s))
            surplus += round(-item.shift_s * rate)
        elif item.follows_damage:
            decoding.holes.append((elapsed_s, 0.0))
        elapsed_s += item.shift_s
        alike = 1 if is_new else alike + 1
        if alike == REAL_CHANGE_FRAMES:
            if may_grow and (own_rate > rate or own_channels > channels):
                raise Outgrown(Shape(max(own_rate, rate), (frame.layout if own_channels > channels else layout).name))
            if not decoding.stretches or decoding.stretches[-1][1:] != (own_rate, own_channels):
                decoding.stretches.append((elapsed_s - (alike - 1) * item.seconds, own_rate, own_channels))
        elapsed_s += item.seconds
        yield from convert(frame)
    yield from convert(None)
