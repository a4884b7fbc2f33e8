"""ID3, the tags of MP3 files, which WAV and AIFF hold in a chunk."""

import copy
import re
from collections.abc import Iterator
from io import BytesIO
from typing import Any, BinaryIO

from mutagen import MutagenError, id3

from engine.audio.metadata import Artwork, Cue, Metadata, NativeTags, Tags
from engine.audio.tags.cargo import Cargo, by_name
from engine.audio.tags.names import ID3_FRAMES, free_name, name_of, name_of_free

MILLISECONDS = 2  # SYLT's unit of time
MOST_LISTED_CHAPTERS = 255
DATE = re.compile(r"\d{4}(-\d\d(-\d\d([T ]\d\d(:\d\d){0,2})?)?)?")  # a frame of dates drops any other text
TIMED = {"ETCO": "its list of timed events", "SYTC": "its tempo map", "POSS": "its position"}
OF_THE_OLD_BYTES = ("MLLT", "ASPI", "SEEK", "TSIZ", "TLEN", "TSSE")
TRANSLATED = ("APIC", "CHAP", "CTOC", *OF_THE_OLD_BYTES)
TITLES = {"POPM": "the rating", "SYLT": "the timed lyrics", "PCNT": "the play count"}


def read(file: BinaryIO) -> tuple[Tags, Metadata]:
    try:
        tag = id3.ID3(file, translate=False)
    except id3.ID3NoHeaderError:
        return (), Metadata()
    except MutagenError:
        return (), Metadata(unread=("damaged tags",))
    newest = _as_newest(tag)
    artwork = tuple(Artwork(own.data, own.mime, int(own.type), own.desc) for own in newest.getall("APIC"))
    chapters = tuple(
        Cue(own.start_time / 1000, str(own.sub_frames.get("TIT2", "")), own.end_time / 1000)
        for own in newest.getall("CHAP")
    )
    others = [own.FrameID for own in newest.values() if own.FrameID not in TRANSLATED and not any(_texts(own))]
    others = [code for code in others if not name_of(code, ID3_FRAMES)]
    native = NativeTags("ID3", tag, tuple(TITLES.get(code, f"the ID3 frame {code}") for code in others))
    return _tags(newest), Metadata(artwork, chapters=chapters, native=native)


def tag_bytes(cargo: Cargo, tags: Tags) -> bytes:
    """Return the input's own tag in its own version, or else a new one in 2.4. It is empty if there is nothing."""
    own = cargo.native("ID3")
    # Release 0.1 put whole dates in TYER, which holds a year. Version 2.4 has a frame for them.
    is_older = own is not None and own.version < (2, 4) and len(str(own.get("TYER", ""))) <= 4
    tag = id3.ID3() if own is None else copy.deepcopy(own) if is_older else _as_newest(own)
    held = by_name(_tags(_as_newest(tag)))
    _bring_up_to_date(tag, cargo)
    added = id3.ID3()
    for name, texts in by_name(tags).items():
        if name not in held:
            added.add(_frame(name, texts))
    artwork, chapters = cargo.take_artwork(), cargo.take_chapters()
    for number, art in enumerate(() if tag.getall("APIC") else artwork):
        is_taken = f"APIC:{art.description}" in added  # no two may share a description
        description = f"{art.description} {number + 1}".strip() if is_taken else art.description
        added.add(id3.APIC(id3.Encoding.UTF8, art.mime, art.kind, description, art.content))
    if chapters and not tag.getall("CHAP"):
        _add_chapters(added, chapters)
    tag.update(added)
    if not len(tag):
        return b""
    if is_older and (len(added) or "TDRC" in tag):
        tag.update_to_v23()
    tag.save(content := BytesIO(), v1=0, v2_version=3 if is_older else 4, v23_sep=None, padding=lambda _: 16)
    return content.getvalue()


def _as_newest(tag: Any) -> Any:
    newest, year = copy.deepcopy(tag), str(tag.get("TYER", ""))
    newest.update_to_v24()
    if len(year) > 4 and DATE.fullmatch(year):
        newest.add(id3.TDRC(id3.Encoding.UTF8, year))
    return newest


def _tags(tag: Any) -> Tags:
    return tuple(pair for frame in tag.values() for pair in _texts(frame))


def _texts(frame: Any) -> Iterator[tuple[str, str]]:
    code, description = frame.FrameID, getattr(frame, "desc", "")
    name = name_of(code, ID3_FRAMES)
    if code == "TXXX" or (code == "COMM" and description.startswith("iTun")):
        name = name_of(description, ID3_FRAMES) or name_of_free(description)
    elif code in ("TIPL", "TMCL"):
        yield from (("performer", f"{person} ({role})") for role, person in frame.people)
    elif name is None and code[0] in "TW" and code not in OF_THE_OLD_BYTES:
        name = code.lower()
    texts = getattr(frame, "text", None) or getattr(frame, "url", [])
    for text in ([texts] if isinstance(texts, str) else texts) if name else []:
        yield name or "", getattr(text, "text", text)


def _frame(name: str, texts: list[str]) -> Any:
    code, utf8 = ID3_FRAMES.get(name), id3.Encoding.UTF8
    if code == "COMM":
        return id3.COMM(utf8, "XXX", "", texts)
    if code == "USLT":
        return id3.USLT(utf8, "XXX", "", "\n\n".join(texts))
    if code == "WOAR" and len(texts) == 1 and texts[0].isascii():
        return id3.WOAR(texts[0])
    if code is None or code == "WOAR" or (code.startswith("TD") and not all(map(DATE.fullmatch, texts))):
        return id3.TXXX(utf8, free_name(name), texts)
    return id3.Frames[code](utf8, texts)


def _bring_up_to_date(tag: Any, cargo: Cargo) -> None:
    timeline = cargo.metadata.timeline
    for key, frame in list(tag.items()):
        code = frame.FrameID
        is_stale = code in OF_THE_OLD_BYTES or (cargo.is_turned and code in ("RVA2", "RVAD"))
        if is_stale or not all(cargo.is_true(name) for name, _ in _texts(frame)):
            del tag[key]
        elif timeline.is_whole:
            continue
        elif code == "USLT":
            frame.text = cargo.placed_lyrics(frame.text)
        elif code == "SYLT" and frame.format == MILLISECONDS:
            frame.text = [(text, _moved_ms(cargo, at)) for text, at in frame.text if timeline.holds(at / 1000)]
            if not frame.text:
                del tag[key]
        elif code == "CHAP" and timeline.holds(frame.start_time / 1000, frame.end_time / 1000):
            frame.start_time, frame.end_time = _moved_ms(cargo, frame.start_time), _moved_ms(cargo, frame.end_time)
        elif code in ("CHAP", "SYLT", *TIMED):
            del tag[key]
            if code != "CHAP":
                cargo.lose_to_time(TIMED.get(code, "its timed lyrics"))
    for chapter in tag.getall("CHAP"):
        chapter.start_offset = chapter.end_offset = 2**32 - 1  # places in the old file's bytes
    names = {frame.element_id for frame in (*tag.getall("CHAP"), *tag.getall("CTOC"))}
    for contents in tag.getall("CTOC"):
        contents.child_element_ids = [name for name in contents.child_element_ids if name in names]
    if not tag.getall("CHAP"):
        tag.delall("CTOC")


def _moved_ms(cargo: Cargo, time_ms: int) -> int:
    return round(1000 * cargo.metadata.timeline.at(time_ms / 1000))


def _add_chapters(tag: Any, chapters: list[Cue]) -> None:
    names = [f"ch{number}" for number in range(len(chapters))]
    for name, chapter in zip(names, chapters, strict=True):
        start, end = round(1000 * chapter.start_s), round(1000 * (chapter.end_s or 0))
        title = [id3.TIT2(id3.Encoding.UTF8, chapter.name)]
        tag.add(id3.CHAP(element_id=name, start_time=start, end_time=end, sub_frames=title))
    flags = id3.CTOCFlags.TOP_LEVEL | id3.CTOCFlags.ORDERED
    tag.add(id3.CTOC(element_id="toc", flags=flags, child_element_ids=names[:MOST_LISTED_CHAPTERS]))
