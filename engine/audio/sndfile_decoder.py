"""Decoding WAV, AIFF, FLAC and Ogg with libsndfile."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import soundfile

from engine.arrays import Floats
from engine.audio.channel_map import speakers_in, usual_speakers
from engine.audio.containers import VORBIS_PLACES, Container
from engine.audio.decoding import Decoding, Undecodable

BLOCK_SAMPLES = 2**19
UNKNOWN_LENGTH = 2**62  # libsndfile counts at least this many frames where the header gives none
LOSSLESS_FORMATS = ("PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")


@contextmanager
def decode_with_sndfile(path: Path, container: Container, *, heeds_mapping: bool = True) -> Iterator[Decoding]:
    try:
        # Windows opens any name only as text, and the others only as bytes.
        file = soundfile.SoundFile(str(path) if sys.platform == "win32" else os.fsencode(path))
    except (soundfile.SoundFileError, TypeError) as error:  # a name in .raw makes it ask for the rate
        raise Undecodable(path, "has a damaged header") from error
    with file:
        if file.frames >= UNKNOWN_LENGTH:
            raise Undecodable(path, "is damaged")
        mask, channels = container.speaker_mask, file.channels
        is_vorbis_order = file.format == "OGG" and (mask is None or not heeds_mapping)
        blocks = _blocks(path, file, VORBIS_PLACES.get(channels) if is_vorbis_order else None)
        decoding = Decoding(file.samplerate, channels, file.frames / file.samplerate, _sample_format(file), blocks)
        decoding.speakers = usual_speakers(channels) if mask is None else speakers_in(mask, channels)
        decoding.is_cut_short = container.is_cut_short
        yield decoding


def _sample_format(file: soundfile.SoundFile) -> str:
    if file.subtype in LOSSLESS_FORMATS:
        return file.subtype
    return "FLOAT" if file.format == "OGG" else "PCM_16"  # 8 bits and telephone codings all decode to 16


def _blocks(path: Path, file: soundfile.SoundFile, places: list[int] | None) -> Iterator[Floats]:
    frames = 0
    try:
        while len(block := file.read(BLOCK_SAMPLES // file.channels, "float32", always_2d=True)):
            frames += len(block)
            yield block[:, places] if places else block
    except soundfile.SoundFileError as error:
        raise Undecodable(path, "is damaged") from error
    if frames < file.frames:
        raise Undecodable(path, "is damaged")
