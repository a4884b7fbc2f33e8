"""Checking an Ogg file's pages (RFC 3533). libsndfile passes over a bad one without a word."""

import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import BinaryIO

CAPTURE = b"OggS\0"
HEADER = struct.Struct("<5sB8xIIIB")  # capture, flags, serial, sequence, checksum, segments
FIRST_PAGE, LAST_PAGE = 2, 4
SEARCH_BYTES = 2**16
MOST_BAD_PAGES = 2000
MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


@dataclass
class OggSurvey:
    link_starts: list[int] = field(default_factory=list)  # in bytes, of each of the streams chained end to end
    has_bad_bytes: bool = False
    pages_after_holes: list[int] = field(default_factory=list)  # where each starts
    is_cut_short: bool = True


def survey_ogg(file: BinaryIO) -> OggSurvey:
    survey, sequences, expected_at, was_first = OggSurvey(), dict[int, int](), 0, False
    for start, stop, flags, serial, sequence in _good_pages(file):
        is_first = bool(flags & FIRST_PAGE)
        if is_first and not was_first:
            survey.link_starts.append(start)
        survey.has_bad_bytes |= start != expected_at and not is_first  # a tag may stand between two links
        if not is_first and sequences.get(serial) != sequence - 1:
            survey.pages_after_holes.append(start)
        survey.is_cut_short = not flags & LAST_PAGE
        sequences[serial], expected_at, was_first = sequence, stop, is_first
    return survey


def _good_pages(file: BinaryIO) -> Iterator[tuple[int, int, int, int, int]]:
    start, bad_pages = 0, 0
    while bad_pages < MOST_BAD_PAGES:
        file.seek(start)
        header = file.read(HEADER.size)
        if len(header) < HEADER.size:
            return
        capture, flags, serial, sequence, checksum, segments = HEADER.unpack(header)
        if capture == CAPTURE:
            sizes = file.read(segments)
            page = header[:22] + bytes(4) + header[26:] + sizes + file.read(sum(sizes))
            if _checksum(page) == checksum:
                yield start, start + len(page), flags, serial, sequence
                start += len(page)
                continue
            bad_pages += 1
        file.seek(start + 1)
        found = file.read(SEARCH_BYTES + len(CAPTURE)).find(CAPTURE)
        start += 1 + (found if found >= 0 else SEARCH_BYTES)


def _checksum(page: bytes) -> int:
    """Ogg's CRC has zlib's polynomial, with the bits in the other order and neither end inverted."""
    mirrored = zlib.crc32(page.translate(MIRRORED), 0xFFFFFFFF) ^ 0xFFFFFFFF
    return int.from_bytes(mirrored.to_bytes(4, "little").translate(MIRRORED))
