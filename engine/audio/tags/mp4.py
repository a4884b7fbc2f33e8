"""The tags of M4A and MP4 files."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

from mutagen.mp4 import MP4, MP4Cover, MP4FreeForm

from engine.audio.metadata import Artwork, Metadata, NativeTags, Tags
from engine.audio.tags.cargo import Cargo, by_name
from engine.audio.tags.names import MP4_ATOMS, free_name, name_of, name_of_free

FREE = "----:com.apple.iTunes:"
COVER_FORMATS = {
    "image/jpeg": MP4Cover.FORMAT_JPEG,
    "image/jpg": MP4Cover.FORMAT_JPEG,
    "image/png": MP4Cover.FORMAT_PNG,
}
COUNT = re.compile(r"(\d{1,4})(?:/(\d{1,4}))?", re.ASCII)


def read(file: BinaryIO) -> tuple[Tags, Metadata]:
    atoms = dict(MP4(file).tags or {})
    artwork = tuple(
        Artwork(bytes(cover), "image/png" if cover.imageformat == MP4Cover.FORMAT_PNG else "image/jpeg")
        for cover in atoms.pop("covr", [])
    )
    others = tuple(f"the MP4 tag {code!r}" for code, values in atoms.items() if not any(_texts(code, values)))
    return _tags(atoms), Metadata(artwork, native=NativeTags("MP4", atoms, others) if atoms else None)


def write(path: Path, cargo: Cargo) -> None:
    own = cargo.native("MP4") or {}
    atoms = {code: value for code, value in own.items() if all(cargo.is_true(name) for name, _ in _texts(code, value))}
    if "©lyr" in atoms:
        atoms["©lyr"] = [cargo.placed_lyrics(text) for text in atoms["©lyr"]]
    held = {name for name, _ in _tags(own)}
    for name, texts in by_name(tuple(pair for pair in cargo.tags if pair[0] not in held)).items():
        if name.isascii():
            atoms.setdefault(*_atom(name, texts))
        else:
            cargo.lose(f"the tag {name!r}")
    for art in cargo.take_artwork():
        if art.mime in COVER_FORMATS:
            atoms.setdefault("covr", []).append(MP4Cover(art.content, COVER_FORMATS[art.mime]))
        else:
            cargo.lose("cover art that is neither JPEG nor PNG")
    if atoms:
        with path.open("rb+") as file:
            mp4 = MP4(file)
            mp4.update(atoms)
            file.seek(0)
            mp4.save(file)


def _tags(atoms: dict[str, Any]) -> Tags:
    return tuple(pair for code, values in atoms.items() for pair in _texts(code, values))


def _texts(code: str, values: Any) -> Iterator[tuple[str, str]]:
    name = name_of_free(code.split(":", 2)[-1]) if code.startswith("----") else name_of(code, MP4_ATOMS)
    for value in (values if isinstance(values, list) else [int(values)]) if name else []:
        if isinstance(value, tuple):
            yield name or "", f"{value[0]}/{value[1]}" if value[1] else str(value[0])
        elif not isinstance(value, bytes):
            yield name or "", str(value)
        elif getattr(value, "dataformat", None) == MP4FreeForm.FORMAT_TEXT:
            yield name or "", value.decode(errors="replace")


def _atom(name: str, texts: list[str]) -> tuple[str, Any]:
    code, count = MP4_ATOMS.get(name), COUNT.fullmatch(texts[0])
    if code in ("trkn", "disk", "tmpo", "cpil"):
        if count:
            number = int(count[1])
            return code, {"tmpo": [number], "cpil": bool(number)}.get(code, [(number, int(count[2] or 0))])
    elif code:
        return code, texts
    return FREE + free_name(name), [MP4FreeForm(text.encode()) for text in texts]
