"""What an AIFF file holds beside its samples: text and ID3 tags, markers, loops and the speakers."""

import struct
from collections.abc import Iterable, Iterator
from dataclasses import replace
from io import BytesIO

from engine.audio.channel_map import mask_of, usual_speakers
from engine.audio.containers import chunk_bytes
from engine.audio.metadata import Cue, Metadata, SampleLoop, Tags
from engine.audio.tags import id3
from engine.audio.tags.cargo import Cargo, by_name, chunk_title
from engine.text import decode_text

OF_THE_OLD_SAMPLES = {b"COMM", b"SSND", b"FVER", b"PEAK", b"CHAN", b"FLLR", b"LGWV"}
TEXT_CHUNKS = {b"NAME": "title", b"AUTH": "artist", b"(c) ": "copyright", b"ANNO": "comment"}
PLAIN_INSTRUMENT = bytes([60, 0, 0, 127, 1, 127, 0, 0])  # unchanged at middle C, for every key and velocity
LOOPS, MOST_MARKERS, BY_BITMAP = 2, 2**15 - 5, 1 << 16


def read(chunks: Iterable[tuple[bytes, bytes]], rate: int) -> tuple[Tags, Metadata]:
    tags: Tags = ()
    metadata, texts, markers, loop_ends, kept = Metadata(), [], {}, [], []
    for name, body in chunks:
        if name.upper() == b"ID3 ":
            tags, metadata = id3.read(BytesIO(body))
        elif name in TEXT_CHUNKS:
            texts.append((TEXT_CHUNKS[name], decode_text(body.partition(b"\0")[0])))
        elif name == b"MARK":
            markers = {cue.number: cue for cue in _markers(body, rate)}
        elif name == b"INST" and len(body) == 20:
            loop_ends = list(struct.iter_unpack(">3H", body[8:]))
            kept.append((name, body[:8]))
        else:
            kept.append((name, body))
    loop_ends = [(mode, first, last) for mode, first, last in loop_ends if mode and {first, last} <= markers.keys()]
    loops = tuple(
        SampleLoop(markers[first].start_s, markers[last].start_s, mode - 1) for mode, first, last in loop_ends
    )
    cues = tuple(cue for number, cue in markers.items() if not any(number in ends[1:] for ends in loop_ends))
    named = {name for name, _ in tags}
    tags += tuple(pair for pair in texts if pair[0] not in named)
    return tags, replace(metadata, cues=cues, loops=loops, chunk_format="AIFF", chunks=tuple(kept))


def aiff_chunks(cargo: Cargo) -> bytes:
    encoding, texts = cargo.encoding, by_name(cargo.tags)
    chunks = [(code, "; ".join(texts[name]).encode()) for code, name in TEXT_CHUNKS.items() if name in texts]
    instrument = None
    for name, body in cargo.take_chunks("AIFF"):
        if name == b"INST":
            instrument = body
        elif cargo.keeps_sample_times:
            chunks.append((name, body))
        else:
            cargo.lose_to_time(chunk_title(name))
    cues, loops = cargo.take_cues(), cargo.take_loops()
    if len(loops) > LOOPS or len(cues) > MOST_MARKERS:
        cargo.lose(f"more than {LOOPS} loops or {MOST_MARKERS:,} markers")
    if any(cue.end_s is not None for cue in cues):
        cargo.lose("the ends of regions")
    places, ends = [(cue.start_s, cue.name) for cue in cues[:MOST_MARKERS]], b""
    for loop in loops[:LOOPS]:
        places += [(loop.start_s, "loop start"), (loop.end_s, "loop end")]
        ends += struct.pack(">3H", 2 if loop.direction == 1 else 1, len(places) - 1, len(places))
    if places:
        markers = (_marker(number, round(at_s * encoding.rate), name) for number, (at_s, name) in enumerate(places, 1))
        chunks.append((b"MARK", struct.pack(">H", len(places)) + b"".join(markers)))
    if instrument or loops:
        chunks.append((b"INST", (instrument or PLAIN_INSTRUMENT) + ends.ljust(6 * LOOPS, b"\0")))
    if encoding.speakers and (encoding.channels > 2 or encoding.speakers != usual_speakers(encoding.channels)):
        chunks.append((b"CHAN", struct.pack(">3I", BY_BITMAP, mask_of(encoding.speakers), 0)))
    if tag := id3.tag_bytes(cargo, cargo.tags):  # players read this, and not AIFF's own chunks of text
        chunks.append((b"ID3 ", tag))
    return b"".join(chunk_bytes(name, body, "big") for name, body in chunks)


def _markers(body: bytes, rate: int) -> Iterator[Cue]:
    position = 2
    while position + 7 <= len(body):
        number, frame, length = struct.unpack_from(">HIB", body, position)
        yield Cue(frame / rate, decode_text(body[position + 7 : position + 7 + length]), number=number)
        position += 7 + length + (length + 1) % 2


def _marker(number: int, frame: int, name: str) -> bytes:
    text = name.encode(errors="replace")[:255].decode(errors="ignore").encode()
    return struct.pack(">HIB", number, min(frame, 2**32 - 1), len(text)) + text + bytes((len(text) + 1) % 2)
