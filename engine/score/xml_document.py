"""Getting at a MusicXML document, zipped or not, without trusting it."""

import html.entities
import io
import math
import re
import zipfile
import zlib
from contextlib import suppress
from xml.etree.ElementTree import Element, ParseError, XMLParser

from engine.files import MEGABYTE
from engine.score.draft import LARGEST_MB, BadScore, check_note_count
from engine.text import decode_text, marked_encoding

ROOTS = ("score-partwise", "score-timewise")
ZIP_MARK = b"PK\x03\x04"
INDEX = "META-INF/container.xml"
SIGNS_IN_ZIP = (b"META-INF/", b"vnd.recordare.musicxml", b".musicxml", b".xml")
MOST_TAGS = 5_000_000  # more than the largest score has
LARGEST_NUMBER = 1e9
FED_LETTERS = 2**16  # the parser keeps other threads waiting while it works


def begins_like_musicxml(head: bytes) -> bool:
    if head.startswith(ZIP_MARK):
        first_name = head[30 : 30 + int.from_bytes(head[26:28], "little")]
        return first_name == b"mimetype" or any(sign in first_name for sign in SIGNS_IN_ZIP)
    text = head.decode(marked_encoding(head) or "latin-1", "ignore")
    return text.lstrip().startswith("<") and any(root in text for root in ROOTS)


def score_element(content: bytes) -> Element:
    root = _parse(_unzip(content) if content.startswith(ZIP_MARK) else content)
    if root.tag not in ROOTS:
        raise BadScore("is not a MIDI or MusicXML score")
    return root


def number_in(text: str | None, default: float = 0.0) -> float:
    try:
        number = float(text.replace(",", ".")) if text else math.nan
    except ValueError:
        return default
    return number if abs(number) < LARGEST_NUMBER else default


def _unzip(content: bytes) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = archive.namelist()
            listed = _parse(_member(archive, INDEX)).iterfind(".//{*}rootfile") if INDEX in names else ()
            likely = (name for name in names if name.lower().endswith((".xml", ".musicxml")))
            # An old program's index may spell a name otherwise than its archive does.
            for name in [*(entry.get("full-path", "") for entry in listed)][:1] + list(likely):
                if name in names and not name.startswith(("META-INF/", "__MACOSX/")):
                    return _member(archive, name)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, OverflowError, RuntimeError) as error:
        raise BadScore("is a damaged or locked archive") from error
    raise BadScore("is an archive with no MusicXML in it; export the score as MusicXML or MIDI")


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    entry = archive.getinfo(name)
    if entry.file_size > LARGEST_MB * MEGABYTE:
        raise BadScore(f"unpacks to {entry.file_size / MEGABYTE:,.0f} MB; the limit for a score is {LARGEST_MB} MB")
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # zipfile unpacks others unbounded
        raise BadScore("is packed in a way that MusicXML does not allow")
    with archive.open(entry) as file:
        return file.read(entry.file_size)  # no more, should the header lie


def _parse(content: bytes) -> Element:
    text = re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]", "", _decode(content)).lstrip()
    if "<!ENTITY" in text or "<!ATTLIST" in text:  # these can name other files, or swell without bound
        raise BadScore("declares XML entities or attributes of its own, which Secco does not load")
    if text.count("<") > MOST_TAGS:
        raise BadScore(f"has more than {MOST_TAGS:,} XML tags, the limit for a score")
    joined = max(text.count('<tie type="stop"'), text.count('<tied type="stop"')) + text.count("<cue")
    check_note_count(text.count("<pitch>") - joined)
    parser = XMLParser()
    parser.entity.update((name, chr(code)) for name, code in html.entities.name2codepoint.items())
    try:
        for start in range(0, len(text), FED_LETTERS):
            parser.feed(text[start : start + FED_LETTERS])
        return parser.close()
    except ParseError as error:
        raise BadScore(f"is damaged or incomplete XML ({error})") from error


def _decode(content: bytes) -> str:
    declared = re.match(rb"\s*<\?xml[^>]{0,200}encoding=.((?!UTF)[\w-]{1,40})", content[:1024], re.IGNORECASE)
    if declared:
        with suppress(LookupError, ValueError):
            return content.decode(declared[1].decode())
    return decode_text(content)
