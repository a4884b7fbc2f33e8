"""What a WAV file holds beside its samples: INFO and ID3 tags, cues, loops, Broadcast WAV's time stamp and iXML."""

import re
import struct
from collections.abc import Iterable, Iterator
from dataclasses import replace
from io import BytesIO

from engine.audio.containers import Order, chunk_bytes, chunks_in
from engine.audio.metadata import Cue, Metadata, SampleLoop, Tags
from engine.audio.tags import id3
from engine.audio.tags.cargo import Cargo, by_name, chunk_title
from engine.audio.tags.names import INFO_CHUNKS, name_of
from engine.text import decode_text

# The old file's layout, and overviews and checksums of its samples.
OF_THE_OLD_SAMPLES = {
    *(b"fmt ", b"fact", b"data", b"ds64", b"JUNK", b"junk", b"PAD ", b"FLLR", b"PEAK", b"levl", b"MD5 "),
    *(b"minf", b"elm1", b"elmo", b"regn", b"ovwf", b"DGDA", b"LGWV", b"AFAn", b"AFmd"),
}
UNTIMED = (b"_PMX", b"inst", b"DISP", b"umid", b"SMED", b"CSET", b"chna")
TIME_REFERENCE, BEXT_VERSION, BEXT_LOUDNESS = slice(338, 346), slice(346, 348), slice(412, 422)
SAMPLER_BYTES = 28  # of `smpl`, before its count of loops
IXML_COUNTS = (
    (b"TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI", b"TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO"),
    (b"BWF_TIME_REFERENCE_HIGH", b"BWF_TIME_REFERENCE_LOW"),
)
SYNC_POINT = re.compile(rb"<SYNC_POINT>.*?</SYNC_POINT>", re.DOTALL)


def read(chunks: Iterable[tuple[bytes, bytes]], order: Order, rate: int) -> tuple[Tags, Metadata]:
    tags: Tags = ()
    notes: list[tuple[bytes, bytes]] = []
    metadata, info, points, loops, kept = Metadata(), [], [], [], []
    for name, body in chunks:
        if name.upper() == b"ID3 ":
            tags, metadata = id3.read(BytesIO(body))
        elif name == b"LIST" and body[:4] == b"INFO":
            info += [(_tag_name(code), _text(text)) for code, text in _inner(body, order)]
        elif name == b"LIST" and body[:4] == b"adtl":
            notes += _inner(body, order)
        elif name == b"cue ":
            points += _records(body[4:], order)
        elif name == b"smpl" and len(body) >= SAMPLER_BYTES + 8:
            count = int.from_bytes(body[SAMPLER_BYTES : SAMPLER_BYTES + 4], order)
            loops += [
                SampleLoop(first / rate, (last + 1) / rate, direction, plays, number)
                for number, direction, first, last, _, plays in _records(body[SAMPLER_BYTES + 8 :], order)[:count]
            ]
            kept += [(name, body[:SAMPLER_BYTES])] * (order == "little")
        elif order == "little":
            kept.append((name, body))
    about = {(code, int.from_bytes(body[:4], order)): body[4:] for code, body in notes}
    cues = []
    for number, *_, frame in points:
        length = int.from_bytes(about.get((b"ltxt", number), b"")[:4], order)
        label, note = (_text(about.get((code, number), b"")) for code in (b"labl", b"note"))
        cues.append(Cue(frame / rate, label, (frame + length) / rate if length else None, note, number))
    named = {name for name, _ in tags}
    tags += tuple(pair for pair in info if pair[0] not in named)
    return tags, replace(metadata, cues=tuple(cues), loops=tuple(loops), chunk_format="WAV", chunks=tuple(kept))


def wav_chunks(cargo: Cargo) -> tuple[bytes, bytes]:
    """Return the chunks that go before the samples, and those that go after."""
    before, after, sampler = b"", b"", None
    for name, body in cargo.take_chunks("WAV"):
        if name == b"bext":
            before += chunk_bytes(name, _bext(body, cargo))
        elif name == b"iXML":
            before += chunk_bytes(name, _ixml(body, cargo))
        elif name == b"smpl":
            sampler = body
        elif name in UNTIMED or cargo.keeps_sample_times:
            after += chunk_bytes(name, body)
        else:
            cargo.lose_to_time(chunk_title(name))
    after += _cues(cargo.take_cues(), cargo.encoding.rate) + _sampler(sampler, cargo.take_loops(), cargo.encoding.rate)
    texts = by_name(cargo.tags)
    codes = {name: code for name in texts if (code := INFO_CHUNKS.get(name, _own_code(name)))}
    if codes:
        entries = (chunk_bytes(code.encode(), "; ".join(texts[name]).encode() + b"\0") for name, code in codes.items())
        before += chunk_bytes(b"LIST", b"INFO" + b"".join(entries))
    # INFO has few names and states no encoding, and many players read only ID3.
    if tag := id3.tag_bytes(cargo, tuple(pair for pair in cargo.tags if not _own_code(pair[0]))):
        after += chunk_bytes(b"id3 ", tag)
    return before, after


def _inner(body: bytes, order: Order) -> Iterator[tuple[bytes, bytes]]:
    return ((name, body[start : start + size]) for name, start, size in chunks_in(BytesIO(body), 4, len(body), order))


def _records(body: bytes, order: Order) -> list[tuple[int, ...]]:
    return list(struct.iter_unpack("<6I" if order == "little" else ">6I", body[: len(body) // 24 * 24]))


def _text(body: bytes) -> str:
    return decode_text(body.partition(b"\0")[0])


def _tag_name(code: bytes) -> str:
    text = "ITRK" if code == b"IPRT" else code.decode("ascii", "replace")  # FFmpeg writes the first
    return name_of(text, INFO_CHUNKS) or f"riff_{text.lower()}"


def _own_code(name: str) -> str:
    return name[5:].upper() if re.fullmatch(r"riff_[a-z0-9 ]{4}", name) else ""


def _cues(cues: list[Cue], rate: int) -> bytes:
    if not cues:
        return b""
    taken = {cue.number for cue in cues}
    free = (number for number in range(1, 2 * len(cues) + 1) if number not in taken)
    points, notes = [], []
    for cue in cues:
        number, frame = next(free) if cue.number is None else cue.number, _frame(cue.start_s, rate)
        points.append(struct.pack("<II4sIII", number, frame, b"data", 0, 0, frame))
        if cue.end_s is not None:
            notes.append(chunk_bytes(b"ltxt", struct.pack("<II4s8x", number, _frame(cue.end_s, rate) - frame, b"rgn ")))
        for code, text in ((b"labl", cue.name), (b"note", cue.note)):
            if text:
                notes.append(chunk_bytes(code, struct.pack("<I", number) + text.encode(errors="replace") + b"\0"))
    listing = chunk_bytes(b"cue ", struct.pack("<I", len(cues)) + b"".join(points))
    return listing + (chunk_bytes(b"LIST", b"adtl" + b"".join(notes)) if notes else b"")


def _sampler(head: bytes | None, loops: list[SampleLoop], rate: int) -> bytes:
    if head is None and not loops:
        return b""
    head = head or struct.pack("<12xI12x", 60)  # it plays unchanged at middle C
    body = head[:8] + struct.pack("<I", 10**9 // rate) + head[12:] + struct.pack("<II", len(loops), 0)
    for loop in loops:
        first, last = _frame(loop.start_s, rate), max(_frame(loop.end_s, rate) - 1, 0)
        body += struct.pack("<6I", loop.number, loop.direction, first, last, 0, loop.plays)
    return chunk_bytes(b"smpl", body)


def _frame(time_s: float, rate: int) -> int:
    return min(round(time_s * rate), 2**32 - 1)


def _moved_stamp(samples: int, cargo: Cargo) -> int:
    """A stamp is scaled with the speed, so that takes which were in step stay so when all are stretched alike."""
    if cargo.keeps_sample_times:
        return samples
    timeline = cargo.metadata.timeline
    start_s = samples / cargo.metadata.rate / timeline.speed - timeline.origin_s
    return min(max(round(start_s * cargo.encoding.rate), 0), 2**64 - 1)


def _bext(body: bytes, cargo: Cargo) -> bytes:
    fields = bytearray(body)
    if len(fields) >= BEXT_LOUDNESS.stop:
        stamp = _moved_stamp(int.from_bytes(fields[TIME_REFERENCE], "little"), cargo)
        fields[TIME_REFERENCE] = stamp.to_bytes(8, "little")
        if cargo.is_turned and int.from_bytes(fields[BEXT_VERSION], "little") >= 2:
            fields[BEXT_LOUDNESS] = b"\xff\x7f" * 5  # not measured
    return bytes(fields)


def _ixml(body: bytes, cargo: Cargo) -> bytes:
    """Only numbers are replaced, so that all else stays to the byte."""
    encoding, timeline, old_rate = cargo.encoding, cargo.metadata.timeline, cargo.metadata.rate
    body = _with_number(body, b"AUDIO_BIT_DEPTH", 8 * encoding.sample_bytes)
    if cargo.keeps_sample_times:
        return body
    for name in (b"FILE_SAMPLE_RATE", b"TIMESTAMP_SAMPLE_RATE"):
        body = _with_number(body, name, round(_number(body, name) * encoding.rate / old_rate))
    for high, low in IXML_COUNTS:
        body = _with_count(body, high, low, _moved_stamp(_number(body, high) << 32 | _number(body, low), cargo))

    def moved(found: re.Match[bytes]) -> bytes:
        point, high, low, length = found[0], b"SYNC_POINT_HIGH", b"SYNC_POINT_LOW", b"SYNC_POINT_EVENT_DURATION"
        time_s = (_number(point, high) << 32 | _number(point, low)) / old_rate
        scale = encoding.rate / old_rate / timeline.speed
        point = _with_number(point, length, round(_number(point, length) * scale))
        if b"ABSOLUTE" in point:
            return _with_count(point, high, low, round(time_s * old_rate * scale))
        return _with_count(point, high, low, round(timeline.at(time_s) * encoding.rate)) * timeline.holds(time_s)

    body = SYNC_POINT.sub(moved, body)
    return _with_number(body, b"SYNC_POINT_COUNT", len(SYNC_POINT.findall(body)))


def _number(xml: bytes, name: bytes) -> int:
    found = re.search(rb"<%b>\s*(\d{1,20})" % name, xml)
    return int(found[1]) if found else 0


def _with_number(xml: bytes, name: bytes, number: int) -> bytes:
    return re.sub(rb"(<%b>\s*)\d+" % name, rb"\g<1>%d" % number, xml)


def _with_count(xml: bytes, high: bytes, low: bytes, count: int) -> bytes:
    return _with_number(_with_number(xml, high, count >> 32), low, count % 2**32)
