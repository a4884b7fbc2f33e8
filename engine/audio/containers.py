"""What libsndfile does not tell about a WAV, AIFF, FLAC, Ogg or MP3 file, and the chunks of the first two."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO, Literal

from engine.audio.ogg_pages import survey_ogg

Order = Literal["big", "little"]

MOST_CHUNKS = 1000
MOST_INNER_CHUNKS = 100_000  # a list has a few for each cue
EXTENSIBLE = 0xFFFE
FIRST_FRAME_BYTES = 4096
# The stream's size in bytes, as a Xing or VBRI header gives it.
MP3_HEADER = re.compile(rb"\xff.{3,37}?(?:(?:Xing|Info)\0\0\0[\x03\x07\x0b\x0f].{4}|VBRI.{6})(.{4})", re.DOTALL)
FLAC_START = re.compile(rb"fLaC[\0\x80]\0\0\x22")
SEARCH_BYTES = 2**22
UNFILLED_SIZE = 0x7FFF0000  # a program that writes to a pipe puts this or more
MPEG_CODINGS = (0x50, 0x55)
# For each count of channels, where each of WAV's stands in a Vorbis or Opus stream.
VORBIS_PLACES = {
    3: [0, 2, 1],
    5: [0, 2, 1, 3, 4],
    6: [0, 2, 1, 5, 3, 4],
    7: [0, 2, 1, 6, 5, 3, 4],
    8: [0, 2, 1, 7, 5, 6, 3, 4],
}


@dataclass
class Container:
    suits_libsndfile: bool
    is_cut_short: bool = False
    speaker_mask: int | None = None  # a WAV file's, or 0 for channels that are meant for no speakers
    lacks_bytes: bool = False  # an MP3 file is smaller than its first frame says
    has_bad_bytes: bool = False
    link_bounds: tuple[int, ...] = ()  # where each stream of an Ogg or FLAC file starts, and where the last one ends
    lost_links: int = 0  # counted while they are decoded
    is_ogg: bool = False
    pages_after_holes: tuple[int, ...] = ()

    @property
    def is_chained(self) -> bool:
        return len(self.link_bounds) > 2


def inspect_container(file: BinaryIO) -> Container:
    """Look a file over. MPEG audio never suits libsndfile, whose decoder for it prints to standard error."""
    size = file.seek(0, os.SEEK_END)
    head = _read_at(file, 0, 64)
    if head.startswith(b"OggS"):
        return _inspect_ogg(file, size, head)
    if order := file_order(head):
        return _inspect_chunks(file, size, order)
    if head.startswith(b"fLaC"):
        return Container(True, link_bounds=(*_flac_starts(file, size), size))
    return Container(False, lacks_bytes=_lacks_bytes(file, size))


def file_order(head: bytes) -> Order | None:
    """Return the byte order of a WAV or AIFF file that starts so, or None if it is neither."""
    if head[:4] in (b"RIFF", b"RIFX", b"RF64", b"FORM") and head[8:12] in (b"WAVE", b"AIFF", b"AIFC"):
        return "big" if head[:4] in (b"RIFX", b"FORM") else "little"
    return None


def chunks_in(file: BinaryIO, position: int, stop: int, order: Order) -> Iterator[tuple[bytes, int, int]]:
    """Yield each chunk's name, and the start and stated size of its body."""
    long_size = None  # RF64's, of its samples
    for _ in range(MOST_INNER_CHUNKS):
        header = _read_at(file, position, 8) if position + 8 <= stop else b""
        if not header.strip(b"\0"):
            return
        name, size = header[:4], int.from_bytes(header[4:], order)
        if name == b"ds64":
            long_size = int.from_bytes(_read_at(file, position + 16, 8), order)
        elif name == b"data" and long_size:
            size = long_size
        yield name, position + 8, size
        position += 8 + size + size % 2


def chunk_bytes(name: bytes, body: bytes, order: Order = "little") -> bytes:
    return name + len(body).to_bytes(4, order) + body + bytes(len(body) % 2)


def after_tags(file: BinaryIO, position: int) -> int:
    """Return the end of any ID3 and APE tags that start here."""
    for _ in range(MOST_CHUNKS):
        head = _read_at(file, position, 16)
        if head.startswith(b"ID3"):
            position += 10 + sum(byte << shift for byte, shift in zip(head[6:10], (21, 14, 7, 0), strict=False))
        elif head.startswith(b"APETAGEX"):
            position += 32 + int.from_bytes(head[12:], "little")
        elif head.startswith(b"TAG"):
            position += 128
        else:
            break
    return position


def _inspect_ogg(file: BinaryIO, size: int, head: bytes) -> Container:
    survey = survey_ogg(file)
    # libsndfile would stop at the end of the first of several chained streams, and close up a hole.
    is_plain = len(survey.link_starts) == 1 and not (survey.has_bad_bytes or survey.pages_after_holes)
    container = Container(is_plain, survey.is_cut_short, has_bad_bytes=survey.has_bad_bytes, is_ogg=True)
    container.link_bounds = (*survey.link_starts, size)
    container.pages_after_holes = tuple(survey.pages_after_holes)
    if head[28:36] == b"OpusHead" and head[46:47] not in (b"\0", b"\1"):  # the mapping family (RFC 7845)
        container.speaker_mask = 0
    return container


def _flac_starts(file: BinaryIO, size: int) -> Iterator[int]:
    for start in range(0, size, SEARCH_BYTES):
        yield from (start + found.start() for found in FLAC_START.finditer(_read_at(file, start, SEARCH_BYTES + 7)))


def _lacks_bytes(file: BinaryIO, size: int) -> bool:
    start = after_tags(file, 0)
    first = _read_at(file, start, FIRST_FRAME_BYTES).lstrip(b"\0")
    header = MP3_HEADER.match(first)
    return header is not None and int.from_bytes(header[1]) > size - start


def _inspect_chunks(file: BinaryIO, file_size: int, order: Order) -> Container:
    container = Container(suits_libsndfile=True)
    for name, start, size in chunks_in(file, 12, file_size, order):
        if name == b"fmt ":
            coding = int.from_bytes(_read_at(file, start, 2), order)
            container.suits_libsndfile &= coding not in MPEG_CODINGS
            if coding == EXTENSIBLE and size >= 24:
                container.speaker_mask = int.from_bytes(_read_at(file, start + 20, 4), order)
        container.is_cut_short |= name in (b"data", b"SSND") and file_size - start < size < UNFILLED_SIZE
    return container


def _read_at(file: BinaryIO, position: int, size: int) -> bytes:
    file.seek(position)
    return file.read(size)
