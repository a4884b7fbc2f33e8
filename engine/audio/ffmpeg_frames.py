"""Opening a file with FFmpeg, and getting its sound's frames with the time at which each belongs."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import av
from av.container import InputContainer

from engine.audio.byte_clock import SYNC_BYTES, ByteClock
from engine.audio.decoding import NoSuchTrack, Undecodable
from engine.audio.timestamps import JITTER_S, Stamped, StampRules
from engine.errors import FileError

# Only formats that hold their own sound: a playlist would have FFmpeg open other files and addresses.
FORMATS = (
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dts,dv,eac3,flac,flv,loas,matroska,mlp,mov,mp3,mpc,mpc8,mpeg,mpegts,"
    "mxf,nistsphere,ogg,oma,rm,shn,tak,truehd,tta,voc,w64,wav,wv"
)
# Before version 19, PyAV refuses a file whose tags are not UTF-8 unless it is told otherwise.
LENIENT_TAGS: dict[str, Any] = {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}
STAMPED_IN_SAMPLES, HALF_A_SAMPLE_S = ("flac", "ogg"), 1e-6
SPLICEABLE = ("mpeg", "mpegts")  # these may be joined end to end, each piece with its own clock
SURE_HOLE_S, LONGEST_UNPROMISED_HOLE_S = 10.0, 600.0
VOTES = 5
MOST_BAD_PACKETS_IN_A_ROW = 5000

Frame = Stamped[av.AudioFrame]
Link = tuple[int, int] | None  # the bytes of one stream in a chained Ogg file, or else the whole file


@contextmanager
def opened(path: Path, link: Link = None) -> Iterator[InputContainer]:
    options = {"format_whitelist": FORMATS, "protocol_whitelist": "file,subfile" if link else "file"}
    # The prefix keeps a name with a colon from being taken for an address.
    address = f"subfile,,start,{link[0]},end,{link[1]},,:file:{path}" if link else f"file:{path}"
    try:
        with av.open(address, "r", container_options=options, **LENIENT_TAGS) as container:
            yield container
    except (av.FFmpegError, ValueError) as error:
        raise Undecodable(path, "is damaged, or not a recording in a format that Secco reads") from error


def sounds_of(container: InputContainer) -> list[av.AudioStream]:
    return [stream for stream in container.streams.audio if stream.codec_context]


def sound_of(path: Path, container: InputContainer, track: int | None = None) -> av.AudioStream:
    """Return the sound track of this number, from 1, or else the default one."""
    streams = sounds_of(container)
    if not streams:
        raise FileError(path, "has sound in an unknown coding" if container.streams.audio else "has no sound track")
    if track is None:
        return max(streams, key=lambda stream: av.stream.Disposition.default in stream.disposition)
    if not 1 <= track <= len(streams):
        raise NoSuchTrack(path, f"has no sound track {track}; it has {len(streams)}")
    return streams[track - 1]


def header_seconds(container: InputContainer, stream: av.AudioStream) -> float:
    if stream.duration and stream.time_base:
        return max(float(stream.duration * stream.time_base), 0)
    with suppress(KeyError, ValueError):  # Matroska's own length is that of its longest track
        hours, minutes, seconds = map(float, stream.metadata["DURATION"].split(":"))
        return max(0, min(3600 * hours + 60 * minutes + seconds, (container.duration or 0) / av.time_base))
    return max((container.duration or 0) / av.time_base, 0)


def packets_of(container: InputContainer, stream: av.stream.Stream) -> Iterator[av.Packet]:
    """Yield one stream's packets, as far as the file can be followed."""
    with suppress(av.FFmpegError, IndexError):  # the second is for a stream that first appears midway
        yield from container.demux(stream)


def frames_of(file: BinaryIO, container: InputContainer, stream: av.AudioStream, *, is_strict: bool) -> Iterator[Frame]:
    """Yield the frames that can be decoded. If `is_strict`, those of packets that are plainly damaged are left out."""
    kind, tick_s, bad_in_a_row = container.format.name, float(stream.time_base or 0), 0
    size = container.size or math.inf
    if is_strict and stream.codec_context.name == "flac":
        stream.codec_context.options = {"err_detect": "crccheck+explode"}
    clock = ByteClock(file, SYNC_BYTES[kind]) if kind in SYNC_BYTES and is_strict else None
    for packet in packets_of(container, stream):
        if clock:
            clock.meet(bytes(packet))
            if clock.is_tag:
                continue
        try:
            frames = None if clock and clock.is_junk else stream.decode(packet)
        except av.FFmpegError:
            frames = None
        if frames is None:
            bad_in_a_row += 1
            if bad_in_a_row > MOST_BAD_PACKETS_IN_A_ROW:
                return
            continue
        for number, frame in enumerate(frames):
            seconds = frame.samples / frame.sample_rate
            if clock:
                stamp_s: float | None = clock.stamp_s(seconds, (packet.duration or 0) * tick_s)
            elif kind == "flac":
                stamp_s = None if number else _flac_stamp_s(bytes(packet), stream)
            else:
                stamp_s = None if frame.pts is None else frame.pts * tick_s
            frame.pts = None
            # Other bytes after the last sound are no damage, so it counts only once a frame follows.
            yield Stamped(frame, seconds, stamp_s, bad_in_a_row > 0, packet.pos and packet.pos / size, packet.pos)
            bad_in_a_row = 0


def stamp_rules(path: Path, container: InputContainer, stream: av.AudioStream, has_bad_bytes: bool) -> StampRules:
    kind, picture = container.format.name, picture_of(container)
    origin_s = _start_s(picture) if picture else None
    if not picture and (kind == "flac" or has_bad_bytes) and _start_s(stream) < SURE_HOLE_S:
        origin_s = 0.0  # the damage may be at the very start
    promised_s = header_seconds(container, stream)
    end_s = _start_s(stream) + promised_s if promised_s else None
    is_exact = kind in SYNC_BYTES or kind in STAMPED_IN_SAMPLES
    votes = 1 if kind in SYNC_BYTES or kind == "flac" else VOTES
    tolerance_s = HALF_A_SAMPLE_S if votes == 1 else JITTER_S / 10 if is_exact and not picture else JITTER_S
    return StampRules(origin_s, tolerance_s, votes, bool(picture), partial(_is_hole, path, kind, end_s))


def _is_hole(path: Path, kind: str, end_s: float | None, start_s: float, stop_s: float) -> bool:
    if stop_s - start_s <= SURE_HOLE_S:
        return True
    if kind in SPLICEABLE:
        return _has_picture_between(path, start_s + SURE_HOLE_S / 3, stop_s - SURE_HOLE_S / 3)
    return stop_s <= (start_s + LONGEST_UNPROMISED_HOLE_S if end_s is None else end_s)


def _has_picture_between(path: Path, start_s: float, stop_s: float) -> bool:
    with opened(path) as container:
        picture = picture_of(container)
        if picture is None:
            return False
        tick_s = float(picture.time_base or 0)
        return any(start_s < (packet.pts or 0) * tick_s < stop_s for packet in packets_of(container, picture))


def picture_of(container: InputContainer) -> av.VideoStream | None:
    cover = av.stream.Disposition.attached_pic
    return next((stream for stream in container.streams.video if cover not in stream.disposition), None)


def _start_s(stream: av.stream.Stream) -> float:
    return (stream.start_time or 0) * float(stream.time_base or 0)


def _flac_stamp_s(packet: bytes, stream: av.AudioStream) -> float | None:
    """Read the frame's own number (RFC 9639, 9.1.5), since FFmpeg gives none to the frames just after damage."""
    stream_info = stream.codec_context.extradata or b""
    if len(packet) < 11 or packet[:2] not in (b"\xff\xf8", b"\xff\xf9") or len(stream_info) < 4:
        return None
    ones = 8 - (packet[4] ^ 0xFF).bit_length()  # it is coded like a letter in UTF-8
    number = packet[4] & 0x7F >> ones
    for byte in packet[5 : 4 + ones]:
        number = number << 6 | byte & 0x3F
    return number * (1 if packet[1] & 1 else int.from_bytes(stream_info[2:4])) / stream.codec_context.sample_rate
