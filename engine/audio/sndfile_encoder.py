"""Encoding one file with libsndfile, such that no failed write and no Ctrl+C goes unnoticed."""

import os
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import BinaryIO

import numpy as np
import soundfile
from numpy.typing import NDArray

from engine.audio.containers import VORBIS_PLACES
from engine.audio.encoding import Encoding

SUBTYPES = {"vorbis": "VORBIS", "opus": "OPUS", "mp3": "MPEG_LAYER_III"}
BEST_MP3, VORBIS_QUALITY_8 = 0.0, 0.2  # libsndfile's scale: 0 is the best quality, and 1 the smallest file
MP3_KBPS = (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320)
# The nominal bit rates of Vorbis's qualities 0 to 10 at 44.1 kHz, for one channel and for a pair.
VORBIS_MONO_KBPS = (48, 60, 70, 80, 86, 96, 110, 120, 140, 160, 240)
VORBIS_PAIR_KBPS = (64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 500)


def encode_with_sndfile(file: BinaryIO, encoding: Encoding, blocks: Iterable[NDArray]) -> None:
    """Write the blocks from where the file stands, or raise OSError."""
    places = VORBIS_PLACES.get(encoding.channels) if encoding.format.container == "OGG" else None
    # libsndfile calls back into Python, where the main thread would swallow Ctrl+C. So another thread drives it.
    with ThreadPoolExecutor(1) as thread:
        sink, opened = _Sink(file), list[soundfile.SoundFile]()
        try:
            thread.submit(lambda: opened.append(_open(sink, encoding))).result()
            for block in blocks:
                thread.submit(opened[0].write, block[:, np.argsort(places)] if places else block).result()
                sink.check()
        except soundfile.LibsndfileError as error:
            raise OSError(f"the encoder refuses it: {error.error_string}") from error
        finally:
            thread.submit(lambda: [sound.close() for sound in opened]).result()
        sink.check()


def _open(sink: "_Sink", encoding: Encoding) -> soundfile.SoundFile:
    level, mode = _compression(encoding)
    return soundfile.SoundFile(
        sink,
        "w",
        encoding.rate,
        encoding.channels,
        SUBTYPES.get(encoding.codec.name, encoding.sample_format),
        format=encoding.format.container,
        compression_level=level,
        bitrate_mode=mode,
    )


def _compression(encoding: Encoding) -> tuple[float | None, str | None]:
    """libsndfile takes no bit rate, but a place between the codec's highest and its lowest."""
    name, kbps, channels = encoding.codec.name, encoding.kbps, encoding.channels
    if kbps is None:
        return {"mp3": BEST_MP3, "vorbis": VORBIS_QUALITY_8}.get(name), None
    if name == "opus":
        return float(np.interp(kbps / channels, (6, 256), (1, 0))), None
    if name == "vorbis":
        nominal = np.array(VORBIS_PAIR_KBPS) if channels == 2 else channels * np.array(VORBIS_MONO_KBPS)
        return float(np.interp(kbps, nominal * min(encoding.rate / 44100, 1), np.linspace(1, 0, len(nominal)))), None
    steady = next((step for step in MP3_KBPS if abs(step - kbps) < 0.01 * step), None)
    limits = encoding.codec.kbps_limits(encoding.rate, channels)
    return float(np.interp((steady or kbps) + 0.5, limits, (1, 0))), "CONSTANT" if steady else "AVERAGE"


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
