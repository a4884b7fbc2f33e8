"""Writing WAV and RF64. libsndfile's binding can set neither the speakers nor any chunk."""

import struct
from collections.abc import Iterable
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from engine.audio.channel_map import mask_of, usual_speakers
from engine.audio.containers import EXTENSIBLE, chunk_bytes
from engine.audio.encoding import Encoding

WAV_LIMIT_BYTES = 2**32 - 1
INTEGER, FLOAT = 1, 3
SUBFORMAT_TAIL = bytes.fromhex("00001000800000aa00389b71")
SEE_DS64 = 2**32 - 1


def encode_wav(file: BinaryIO, encoding: Encoding, blocks: Iterable[NDArray], before: bytes, after: bytes) -> None:
    """`before` and `after` are whole chunks, for each side of the samples."""
    size = encoding.frames * encoding.channels * encoding.sample_bytes
    head = chunk_bytes(b"fmt ", _format(encoding))
    if not encoding.is_integer:
        head += chunk_bytes(b"fact", struct.pack("<I", min(encoding.frames, SEE_DS64)))
    head += before
    after = bytes(size % 2) + after
    whole = 4 + len(head) + 8 + size + len(after)
    if whole < WAV_LIMIT_BYTES:
        file.write(struct.pack("<4sI4s", b"RIFF", whole, b"WAVE") + head + struct.pack("<4sI", b"data", size))
    else:
        sizes = chunk_bytes(b"ds64", struct.pack("<QQQI", whole + 36, size, encoding.frames, 0))
        file.write(struct.pack("<4sI4s", b"RF64", SEE_DS64, b"WAVE") + sizes + head)
        file.write(struct.pack("<4sI", b"data", SEE_DS64))
    for block in blocks:
        samples = np.ascontiguousarray(block, block.dtype.newbyteorder("<"))
        file.write((samples.view(np.uint8).reshape(-1, 4)[:, 1:] if encoding.sample_bytes == 3 else samples).tobytes())
    file.write(after)


def _format(encoding: Encoding) -> bytes:
    kind, bits = INTEGER if encoding.is_integer else FLOAT, 8 * encoding.sample_bytes
    frame_bytes = encoding.channels * encoding.sample_bytes
    shape = struct.pack("<HIIHH", encoding.channels, encoding.rate, encoding.rate * frame_bytes, frame_bytes, bits)
    if encoding.channels <= 2 and encoding.speakers == usual_speakers(encoding.channels):
        return struct.pack("<H", kind) + shape + bytes(2 * (kind == FLOAT))
    extension = struct.pack("<HHII", 22, bits, mask_of(encoding.speakers), kind) + SUBFORMAT_TAIL
    return struct.pack("<H", EXTENSIBLE) + shape + extension
