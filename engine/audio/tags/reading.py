"""Finding all that a file carries. Damage here never keeps its sound from being opened."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO

from engine.audio.containers import Order, after_tags, chunks_in, file_order
from engine.audio.decoding import Decoding
from engine.audio.metadata import Metadata, Tags
from engine.audio.tags import aiff_chunks, id3, mp4, vorbis, wav_chunks
from engine.audio.tags.cargo import OF_THE_OLD_CODING, chunk_title
from engine.files import MEGABYTE, reading

MOST_CHUNK_BYTES = 64 * MEGABYTE  # of all together
MISSTATED = 1.25  # a bare stream with no header states the bit rate of its first frames, which may be silent
BASE64 = 4 / 3
UNSTORABLE = re.compile("[\0\ud800-\udfff]")


@dataclass(frozen=True)
class Carried:
    tags: Tags = ()
    metadata: Metadata = Metadata()  # noqa: RUF009 (it is frozen)
    codec: str = ""
    kbps: float = 0.0


def read_carried(path: Path, decoding: Decoding, seconds: float) -> Carried:
    """What the format's own scheme gives comes first, and what the decoder found fills in."""
    with reading(path) as file:
        try:
            own = _read(file, decoding)
        except Exception:  # a parser of damaged tags can raise anything
            own = Carried(metadata=Metadata(unread=("damaged tags",) * (not decoding.tags)))
        measured_kbps = (file.seek(0, 2) - after_tags(file, 0)) / seconds / 125
    kbps = own.kbps or decoding.kbps
    if decoding.codec in ("mp3", "aac") and not decoding.streams and measured_kbps > MISSTATED * kbps > 0:
        kbps = measured_kbps
    elif own.codec == "opus" and not kbps:  # it states none
        kbps = max(measured_kbps - sum(len(art.content) for art in own.metadata.artwork) * BASE64 / seconds / 125, 0)
    metadata, probed = own.metadata, decoding.metadata
    metadata = replace(
        metadata,
        artwork=metadata.artwork or probed.artwork,
        chapters=metadata.chapters or probed.chapters,
        unread=metadata.unread + (() if metadata.chapters else probed.unread),
        rate=decoding.rate,
    )
    has_own = any(name not in OF_THE_OLD_CODING for name, _ in own.tags)
    pairs = (
        (UNSTORABLE.sub("", name), UNSTORABLE.sub("", text)) for name, text in (own.tags if has_own else decoding.tags)
    )
    tags = tuple((name, text) for name, text in pairs if name and text and name not in OF_THE_OLD_CODING)
    return Carried(tags, metadata, decoding.codec or own.codec, kbps)


def _read(file: BinaryIO, decoding: Decoding) -> Carried:
    head = file.read(12)
    file.seek(0)
    if head.startswith(b"OggS"):
        return Carried(*vorbis.read_ogg(file))
    if head.startswith(b"fLaC"):
        return Carried(*vorbis.read_flac(file), "flac")
    if head[4:8] == b"ftyp":
        return Carried(*mp4.read(file))
    if order := file_order(head):
        return _read_chunks(file, head.startswith(b"FORM"), order, decoding.rate)
    return Carried(*id3.read(file)) if head.startswith(b"ID3") or decoding.codec == "mp3" else Carried()


def _read_chunks(file: BinaryIO, is_aiff: bool, order: Order, rate: int) -> Carried:
    skipped = aiff_chunks.OF_THE_OLD_SAMPLES if is_aiff else wav_chunks.OF_THE_OLD_SAMPLES
    chunks, unread, room, end = [], [], MOST_CHUNK_BYTES, file.seek(0, 2)
    for name, start, size in chunks_in(file, 12, end, order):
        if start + size > end or not re.fullmatch(rb"[\x20-\x7e]{4}", name):
            break  # a file that was cut, or whose size was never filled in, so that these are samples
        if name not in skipped and size > room:
            unread.append(chunk_title(name))
        elif name not in skipped:
            file.seek(start)
            chunks.append((name, file.read(size)))
            room -= size
    tags, metadata = aiff_chunks.read(chunks, rate) if is_aiff else wav_chunks.read(chunks, order, rate)
    return Carried(tags, replace(metadata, unread=(*metadata.unread, *unread)), "pcm")
