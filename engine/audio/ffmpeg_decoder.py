"""Decoding everything else with FFmpeg. Importing this takes time and memory, so the reader does it on need."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain, groupby
from pathlib import Path
from typing import Any

import av
from av.container import InputContainer

from engine.arrays import Floats
from engine.audio.decoding import LONGEST_S, TAG_NAMES, Decoding, Undecodable
from engine.errors import FileError
from engine.progress import Progress

# Only formats that hold their own sound: a playlist would have FFmpeg open other files and addresses.
FORMATS = (
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dts,dv,eac3,flac,flv,loas,matroska,mlp,mov,mp3,mpc,mpc8,mpeg,mpegts,"
    "mxf,nistsphere,ogg,oma,rm,shn,tak,truehd,tta,voc,w64,wav,wv"
)
GUESSED_LENGTHS = ("aac", "ac3", "amr", "dts", "eac3", "mp3")  # from the bit rate, so it may be many times out
BLOCK_FRAMES = 2**16
LENGTH_SLACK_S = 0.5
MOST_BAD_PACKETS_IN_A_ROW = 5000
# Before version 19, PyAV refuses a file whose tags are not UTF-8 unless it is told otherwise.
LENIENT_TAGS: dict[str, Any] = {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}


@contextmanager
def decode_with_ffmpeg(path: Path, progress: Progress) -> Iterator[Decoding]:
    with _opened(path) as container:
        stream = _sound_of(path, container)
        promised_s = _promised_s(container, stream)
        if not promised_s or container.format.name in GUESSED_LENGTHS:
            promised_s = _counted_s(path, progress)
        packets = _Packets(container, stream)
        frames = packets.decoded()
        first = next(frames, None)  # headers can be wrong about the rate and the channels, as for HE-AAC
        if first is None:
            raise Undecodable(path, "holds no sound that can be decoded")

        def blocks() -> Iterator[Floats]:
            count = 0
            for block in _interleaved(chain([first], frames), first):
                count += len(block)
                yield block
            decoding.damaged_places = packets.damaged_places
            decoding.is_cut_short = count / decoding.rate < promised_s - LENGTH_SLACK_S and not packets.damaged_places

        channels, sample_format = first.layout.nb_channels, _sample_format(stream, first)
        decoding = Decoding(first.sample_rate, channels, promised_s, sample_format, _tags(container), blocks())
        yield decoding


def tags_by_ffmpeg(path: Path) -> dict[str, str]:
    with _opened(path) as container:
        return _tags(container)


@contextmanager
def _opened(path: Path) -> Iterator[InputContainer]:
    options = {"format_whitelist": FORMATS, "protocol_whitelist": "file"}
    try:
        # The prefix keeps a name with a colon from being taken for an address.
        with av.open(f"file:{path}", "r", container_options=options, **LENIENT_TAGS) as container:
            yield container
    except (av.FFmpegError, ValueError) as error:
        raise Undecodable(path, "is damaged, or not a recording in a format that Secco reads") from error


def _sound_of(path: Path, container: InputContainer) -> av.AudioStream:
    streams = [stream for stream in container.streams.audio if stream.codec_context]
    if not streams:
        raise FileError(path, "has sound in an unknown coding" if container.streams.audio else "has no sound track")
    return max(streams, key=lambda stream: av.stream.Disposition.default in stream.disposition)


def _promised_s(container: InputContainer, stream: av.AudioStream) -> float:
    if stream.duration and stream.time_base:
        return max(float(stream.duration * stream.time_base), 0)
    return max((container.duration or 0) / av.time_base, 0)


def _counted_s(path: Path, progress: Progress) -> float:
    """Add up the packets' lengths without decoding them, as far as the limit."""
    with _opened(path) as container:
        stream = _sound_of(path, container)
        tick_s, ticks = float(stream.time_base or 0), 0
        for number, packet in enumerate(_Packets(container, stream)):
            ticks += packet.duration or 0
            if ticks * tick_s > LONGEST_S:
                break
            if number % 1024 == 0:
                progress(0)
        return ticks * tick_s


def _tags(container: InputContainer) -> dict[str, str]:
    sources = [*(stream.metadata for stream in container.streams.audio[:1]), container.metadata]
    found = {name.lower(): text for source in sources for name, text in source.items()}
    found = {"tracknumber": found.get("track", ""), "artist": found.get("author", "")} | found
    return {name: found[name] for name in TAG_NAMES if found.get(name)}


def _sample_format(stream: av.AudioStream, frame: av.AudioFrame) -> str:
    kind = frame.format.packed.name
    if kind == "s32":
        return "PCM_32" if stream.codec_context.name.startswith("pcm_s32") else "PCM_24"
    return {"u8": "PCM_16", "s16": "PCM_16", "dbl": "DOUBLE"}.get(kind, "FLOAT")


def _interleaved(frames: Iterator[av.AudioFrame], first: av.AudioFrame) -> Iterator[Floats]:
    """Yield float32 blocks at the first frame's rate and channels, which files joined end to end may change."""
    for _, alike in groupby(frames, lambda frame: (frame.format.name, frame.layout.name, frame.sample_rate)):
        converter = av.AudioResampler("flt", first.layout, first.sample_rate, BLOCK_FRAMES)
        for frame in chain(alike, [None]):
            for block in converter.resample(frame):
                yield block.to_ndarray().reshape(-1, first.layout.nb_channels)


class _Packets:
    """One stream's packets, as far as the file can be followed."""

    def __init__(self, container: InputContainer, stream: av.AudioStream) -> None:
        self._container, self._stream = container, stream
        self.damaged_places = 0

    def __iter__(self) -> Iterator[av.Packet]:
        with suppress(av.FFmpegError, IndexError):  # the second is for a stream that first appears midway
            yield from self._container.demux(self._stream)

    def decoded(self) -> Iterator[av.AudioFrame]:
        bad_in_a_row = 0
        for packet in self:
            try:
                frames = self._stream.decode(packet)
            except av.FFmpegError:
                bad_in_a_row += 1
                if bad_in_a_row > MOST_BAD_PACKETS_IN_A_ROW:
                    return
                continue
            for frame in frames:
                self.damaged_places += bad_in_a_row > 0  # other bytes after the last sound are no damage
                bad_in_a_row, frame.pts = 0, None
                yield frame
