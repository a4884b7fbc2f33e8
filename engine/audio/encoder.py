"""Encoding one file with libsndfile, such that no failed write and no Ctrl+C goes unnoticed."""

import os
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
import soundfile
from numpy.typing import NDArray

from engine.arrays import Floats
from engine.audio.containers import VORBIS_PLACES, id3_tag
from engine.audio.formats import SAMPLE_BYTES


@dataclass(frozen=True)
class Encoding:
    rate: int
    channels: int
    container: str
    coding: str
    compression: float | None
    tags: Mapping[str, str]


def encode(path: Path, encoding: Encoding, blocks: Iterable[Floats]) -> None:
    """Write the blocks to `path`, or raise OSError."""
    tag = id3_tag(encoding.tags) if encoding.tags else b""
    # libsndfile calls back into Python, where the main thread would swallow Ctrl+C. So another thread drives it.
    with path.open("wb") as file, ThreadPoolExecutor(1) as thread:
        if encoding.container == "MP3":
            file.write(tag)
        sink, opened = _Sink(file), list[soundfile.SoundFile]()
        try:
            thread.submit(lambda: opened.append(_open(sink, encoding))).result()
            for block in blocks:
                thread.submit(opened[0].write, _as_stored(block, encoding)).result()
                sink.check()
        except soundfile.LibsndfileError as error:
            raise OSError(f"the encoder refuses it: {error.error_string}") from error
        finally:
            thread.submit(lambda: [sound.close() for sound in opened]).result()
        sink.check()
        if encoding.container == "AIFF" and tag:  # players read this, and not AIFF's own chunks of text
            file.write(bytes(file.seek(0, os.SEEK_END) % 2) + b"ID3 " + len(tag).to_bytes(4) + tag)
            form_size = file.tell() - 8
            file.seek(4)
            file.write(form_size.to_bytes(4))


def _open(sink: "_Sink", encoding: Encoding) -> soundfile.SoundFile:
    sound = soundfile.SoundFile(
        sink,
        "w",
        encoding.rate,
        encoding.channels,
        encoding.coding,
        format=encoding.container,
        compression_level=encoding.compression,
    )
    if encoding.container != "MP3":  # where libsndfile would garble all but Western letters
        for name, text in encoding.tags.items():
            setattr(sound, name, text)
    return sound


def _as_stored(block: Floats, encoding: Encoding) -> NDArray:
    if encoding.coding.startswith("PCM"):
        # Scaled here by the power of two that reading divided by, so that unchanged samples come back exactly.
        bits = 8 * SAMPLE_BYTES[encoding.coding]
        full_scale = 2.0 ** (bits - 1)
        steps = np.rint(np.multiply(block, full_scale, dtype=np.float64 if bits > 24 else np.float32))
        whole = steps.clip(-full_scale, full_scale - 1, out=steps).astype(np.int16 if bits == 16 else np.int32)
        return whole << 8 if bits == 24 else whole
    if encoding.container == "OGG" and encoding.channels in VORBIS_PLACES:
        return block[:, np.argsort(VORBIS_PLACES[encoding.channels])]
    return block


class _Sink:
    """The rest of an open file. It keeps the first error for `check`, since some encoders pass over theirs."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._origin = file, file.tell()
        self._position = self._size = 0
        self._error: OSError | None = None

    def write(self, content: bytes) -> int:
        try:
            self._file.seek(self._origin + self._position)
            self._file.write(content)
        except OSError as error:
            self._error = self._error or error
        self._position += len(content)
        self._size = max(self._size, self._position)
        return len(content)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> None:
        self._position = offset + {os.SEEK_SET: 0, os.SEEK_CUR: self._position, os.SEEK_END: self._size}[whence]

    def tell(self) -> int:
        return self._position

    def check(self) -> None:
        if self._error:
            raise self._error
