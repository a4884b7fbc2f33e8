"""Text from files, which seldom say how it is encoded."""

import codecs
import re
from contextlib import suppress

MARKS = (  # UTF-32's first, since one of them begins like UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
SAMPLE_BYTES = 4096
LONGEST_LABEL = 200

# For each older encoding, likeliest first: the bytes that its languages' words are made of.
OLD_ENCODINGS = {
    "cp1252": rb"(?<![\x80-\xff])(?:(?<=[A-Za-z])[\xe0-\xff]{1,2}|(?<![a-z])[\xc0-\xff](?=[A-Za-z]{2})"
    rb"|(?<=[A-Z])[\xc0-\xde]|(?<=[a-z])[\xdf\x92]|(?<=[a-z])\xf6\xdf|(?<!\S)[\x96\x97\xa9\xe0](?!\S)"
    rb"|[\xa0\xb0\xba])(?![\x80-\xff])",
    "cp932": rb"(?:[\x81-\x83][\x40-\xfc])+|(?<![A-Za-z\x80-\xff])(?:[\x81-\x83\x88-\x98][\x40-\xfc])+",
    "cp1251": rb"(?<![A-Za-z\x80-\xff])[\xa8\xb8\xc0-\xff][\xb8\xe0-\xff]+(?![A-Za-z\x80-\xff])",
    "gb18030": rb"(?:[\xb0-\xd7][\xa1-\xfe])+",
    "mac_roman": rb"(?<=[A-Za-z])[\x87-\x9f]",
}


def marked_encoding(content: bytes) -> str | None:
    """Return the Unicode encoding that a byte-order mark shows, or the zero bytes of UTF-16 that has none."""
    for mark, encoding in MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[:SAMPLE_BYTES:2], content[1:SAMPLE_BYTES:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def decode_text(content: bytes) -> str:
    """Return the text as Unicode if it is that, and else in the older encoding that makes most words of it."""
    if encoding := marked_encoding(content):
        return content.decode(encoding, "replace")
    with suppress(UnicodeDecodeError):
        return content.decode()
    sample = content[:SAMPLE_BYTES]

    def bytes_explained(encoding: str) -> int:
        return sum(byte > 127 for word in re.findall(OLD_ENCODINGS[encoding], sample) for byte in word)

    for encoding in sorted(OLD_ENCODINGS, key=bytes_explained, reverse=True):
        with suppress(UnicodeDecodeError):
            return content.decode(encoding)
    return content.decode("latin-1")


def as_label(text: str) -> str:
    """Return one short line with no control characters, fit to name a part or to be a tag."""
    words = re.sub(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufeff]", " ", text[:SAMPLE_BYTES])
    return " ".join(words.split())[:LONGEST_LABEL]
