"""Vorbis comments, the tags of FLAC, Ogg Vorbis and Opus."""

import base64
import re
from pathlib import Path
from typing import Any, BinaryIO

import mutagen
from mutagen.flac import FLAC, Picture
from mutagen.oggflac import OggFLAC
from mutagen.oggopus import OggOpus
from mutagen.oggvorbis import OggVorbis

from engine.audio.metadata import Artwork, Cue, Metadata, NativeTags, Tags, as_chapters
from engine.audio.tags.cargo import Cargo

PICTURE = "metadata_block_picture"
CHAPTER = re.compile(r"chapter\d+")
CLOCK = re.compile(r"(\d{1,4}):(\d\d?):(\d\d?(?:\.\d*)?)")
VALID_NAME = re.compile(r"[\x20-\x3c\x3e-\x7d]+")
LARGEST_BLOCK_BYTES = 2**24 - 2**12


def read_flac(file: BinaryIO) -> tuple[Tags, Metadata]:
    flac = FLAC(file)
    native = NativeTags("FLAC", flac.cuesheet, ("the cue sheet",)) if flac.cuesheet else None
    return _read(flac, flac.pictures, native)


def read_ogg(file: BinaryIO) -> tuple[Tags, Metadata, str, float]:
    """Also return the codec, and its bit rate in kbit/s."""
    ogg = mutagen.File(file, options=[OggVorbis, OggOpus, OggFLAC])
    if ogg is None:
        return (), Metadata(), "", 0.0
    codec = type(ogg).__name__.removeprefix("Ogg").lower()
    return *_read(ogg, [], None), codec, getattr(ogg.info, "bitrate", 0) / 1000


def write_flac(path: Path, cargo: Cargo, speaker_mask: int | None) -> None:
    comments = _comments(cargo)
    if speaker_mask is not None:
        comments.append(("WAVEFORMATEXTENSIBLE_CHANNEL_MASK", f"0x{speaker_mask:04X}"))
    artwork, cue_sheet = cargo.take_artwork(), cargo.native("FLAC")
    if not (comments or artwork or cue_sheet):
        return
    with path.open("rb+") as file:
        flac = FLAC(file)
        if flac.tags is None:
            flac.add_tags()
        flac.tags.extend(comments)
        for art in artwork:
            if len(art.content) < LARGEST_BLOCK_BYTES:
                flac.add_picture(_picture(art))
            else:
                cargo.lose("cover art of more than 16 MB")
        if cue_sheet and cargo.keeps_sample_times:
            flac.metadata_blocks.append(cue_sheet)
        elif cue_sheet:
            cargo.lose_to_time("its cue sheet")
        file.seek(0)
        flac.save(file)


def write_ogg(path: Path, cargo: Cargo) -> None:
    pictures = [(PICTURE.upper(), base64.b64encode(_picture(art).write()).decode()) for art in cargo.take_artwork()]
    if comments := _comments(cargo) + pictures:
        with path.open("rb+") as file:
            ogg = (OggOpus if cargo.encoding.codec.name == "opus" else OggVorbis)(file)
            ogg.tags.extend(comments)
            file.seek(0)
            ogg.save(file)


def _read(file: Any, pictures: list[Any], native: NativeTags | None) -> tuple[Tags, Metadata]:
    comments = [(name.lower(), text) for name, text in file.tags or ()]
    pictures = [*pictures, *(Picture(base64.b64decode(text)) for name, text in comments if name == PICTURE)]
    texts = dict(comments)
    clocks = {name: clock for name, text in comments if CHAPTER.fullmatch(name) and (clock := CLOCK.fullmatch(text))}
    starts = [
        Cue(3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3]), texts.get(f"{name}name", ""))
        for name, clock in clocks.items()
    ]
    tags = tuple((name, text) for name, text in comments if name != PICTURE and name.removesuffix("name") not in clocks)
    artwork = tuple(Artwork(own.data, own.mime, own.type, own.desc) for own in pictures)
    chapters = tuple(as_chapters(starts, file.info.length or float("inf")))
    return tags, Metadata(artwork, chapters=chapters, native=native)


def _comments(cargo: Cargo) -> list[tuple[str, str]]:
    comments = []
    for name, text in cargo.tags:
        if VALID_NAME.fullmatch(name):
            comments.append((name.upper(), text))
        else:
            cargo.lose(f"the tag {name!r}")
    for number, chapter in enumerate(cargo.take_chapters(), 1):
        minutes, milliseconds = divmod(round(1000 * chapter.start_s), 60_000)
        clock = f"{minutes // 60:02}:{minutes % 60:02}:{milliseconds / 1000:06.3f}"
        comments += [(f"CHAPTER{number:03}", clock), (f"CHAPTER{number:03}NAME", chapter.name)]
    return comments


def _picture(art: Artwork) -> Any:
    picture = Picture()
    picture.data, picture.mime, picture.type, picture.desc = art.content, art.mime, art.kind, art.description
    return picture
