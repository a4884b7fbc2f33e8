"""Writing one file, with all that its input carried and its format can hold."""

import os
from collections.abc import Iterable
from pathlib import Path

from mutagen import MutagenError
from numpy.typing import NDArray

from engine.audio.channel_map import is_same_layout, mask_of, usual_speakers
from engine.audio.encoding import Encoding
from engine.audio.recording import Recording
from engine.audio.sndfile_encoder import encode_with_sndfile
from engine.audio.tags import id3, mp4, vorbis
from engine.audio.tags.aiff_chunks import aiff_chunks
from engine.audio.tags.cargo import Cargo
from engine.audio.tags.wav_chunks import wav_chunks
from engine.audio.wav_encoder import encode_wav


def encode(path: Path, encoding: Encoding, blocks: Iterable[NDArray], like: Recording, *, is_turned: bool) -> list[str]:
    """Write the blocks to `path` and return what the user should know, or raise OSError.

    If the sound `is_turned` up or down, tags that state its old loudness are left out.
    """
    cargo = Cargo(like, encoding, is_turned=is_turned)
    try:
        if encoding.format.is_remuxed:
            from engine.audio.video import remux

            remux(path, blocks, cargo)
        else:
            WRITERS[encoding.format.container](path, blocks, cargo)
    except MutagenError as error:
        cause = error.args[0] if error.args else None
        raise cause if isinstance(cause, OSError) else OSError(f"its tags cannot be stored ({error})") from error
    return cargo.notices()


def _wav(path: Path, blocks: Iterable[NDArray], cargo: Cargo) -> None:
    with path.open("wb") as file:
        encode_wav(file, cargo.encoding, blocks, *wav_chunks(cargo))


def _aiff(path: Path, blocks: Iterable[NDArray], cargo: Cargo) -> None:
    with path.open("wb") as file:
        encode_with_sndfile(file, cargo.encoding, blocks)
        file.write(bytes(file.seek(0, os.SEEK_END) % 2) + aiff_chunks(cargo))
        form_size = file.tell() - 8
        file.seek(4)
        file.write(form_size.to_bytes(4))


def _mp3(path: Path, blocks: Iterable[NDArray], cargo: Cargo) -> None:
    _check_layout(cargo, usual_speakers(cargo.encoding.channels))
    with path.open("wb") as file:
        file.write(id3.tag_bytes(cargo, cargo.tags))
        encode_with_sndfile(file, cargo.encoding, blocks)


def _flac(path: Path, blocks: Iterable[NDArray], cargo: Cargo) -> None:
    encoding = cargo.encoding
    with path.open("wb") as file:
        encode_with_sndfile(file, encoding, blocks)
    is_usual = encoding.speakers == usual_speakers(encoding.channels) and encoding.channels not in (5, 6)
    vorbis.write_flac(path, cargo, None if is_usual else mask_of(encoding.speakers))


def _ogg(path: Path, blocks: Iterable[NDArray], cargo: Cargo) -> None:
    _check_layout(cargo, usual_speakers(cargo.encoding.channels))
    with path.open("wb") as file:
        encode_with_sndfile(file, cargo.encoding, blocks)
    vorbis.write_ogg(path, cargo)


def _m4a(path: Path, blocks: Iterable[NDArray], cargo: Cargo) -> None:
    from engine.audio.ffmpeg_encoder import encode_m4a

    encode_m4a(path, blocks, cargo)
    mp4.write(path, cargo)


def _check_layout(cargo: Cargo, written: tuple[str, ...]) -> None:
    if not is_same_layout(cargo.encoding.speakers, written):
        cargo.lose_layout(written)


WRITERS = {"WAV": _wav, "AIFF": _aiff, "MP3": _mp3, "FLAC": _flac, "OGG": _ogg, "ipod": _m4a}
