"""Opening recordings. What a file is shows in its content, never in its name."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from engine.audio.audio import Audio
from engine.audio.containers import inspect_container
from engine.audio.decoding import Decoding, Undecodable, check_limits, guarded
from engine.audio.recording import Recording
from engine.audio.sndfile_decoder import decode_with_sndfile
from engine.audio.spool import Spool
from engine.errors import FileError
from engine.files import MEGABYTE, reading
from engine.progress import Progress, share, silent
from engine.text import as_label

SOUND_FILES = ".wav .flac .mp3 .m4a .aac .ogg .oga .opus .aif .aiff .aifc .caf .w64 .au .wma .wv .ape .ac3 .amr .mka"
VIDEO_FILES = ".mp4 .m4v .mov .mkv .webm .avi .wmv .3gp .mpg .mts"
EXTENSIONS = (*SOUND_FILES.split(), *VIDEO_FILES.split())  # for file dialogs
DECODING_SHARE = 0.9


def read_recording(path: Path, progress: Progress = silent) -> Recording:
    """Decode the whole file into a working copy, so that nothing later depends on the file itself."""
    with reading(path) as file:
        container = inspect_container(file)
    if container.suits_libsndfile:
        with suppress(Undecodable), guarded(path, "libsndfile"), decode_with_sndfile(path, container) as decoding:
            if container.has_id3:
                decoding.tags |= _id3_tags(path)
            return _collect(path, decoding, progress)
    with guarded(path, "PyAV"):
        from engine.audio.ffmpeg_decoder import decode_with_ffmpeg

        with decode_with_ffmpeg(path, progress) as decoding:
            return _collect(path, decoding, progress)


def _id3_tags(path: Path) -> dict[str, str]:
    with suppress(Undecodable), guarded(path, "PyAV"):
        from engine.audio.ffmpeg_decoder import tags_by_ffmpeg

        return tags_by_ffmpeg(path)
    return {}


def _collect(path: Path, decoding: Decoding, progress: Progress) -> Recording:
    rate, channels = decoding.rate, decoding.channels
    check_limits(path, rate, channels, decoding.promised_s)
    spool, digest = Spool(channels), hashlib.sha256(b"%d,%d," % (rate, channels))
    for block in decoding.blocks:
        try:
            digest.update(spool.append(block).data)
        except FileError as error:
            raise FileError(path, f"cannot be opened: {error}") from error
        seconds = spool.frames / rate
        check_limits(path, rate, channels, seconds)
        progress(DECODING_SHARE * seconds / max(decoding.promised_s, seconds + 1))
    if not spool.frames:
        raise Undecodable(path, "holds no sound")
    audio = Audio(digest.hexdigest()[:32], rate, spool.frames, channels, spool.read)
    tags = tuple((name, label) for name, text in decoding.tags.items() if (label := as_label(text)))
    notices = tuple(f"{path.name}: {notice}" for notice in _notices(decoding, spool))
    file_digest = _file_digest(path, share(progress, DECODING_SHARE, 1))
    return Recording(audio, path, decoding.sample_format, tags, notices, file_digest)


def _notices(decoding: Decoding, spool: Spool) -> list[str]:
    notices = []
    if decoding.is_cut_short:
        notices.append(f"ends early; the {spool.frames / decoding.rate:.1f} s that it holds were read")
    if decoding.damaged_places:
        notices.append(f"is damaged; places that were left out: {decoding.damaged_places:,}")
    if spool.silenced:
        notices.append(f"samples that are not finite or far out of range were read as silence: {spool.silenced:,}")
    return notices


def _file_digest(path: Path, progress: Progress) -> str:
    digest = hashlib.sha256()
    with reading(path) as file:
        size = os.fstat(file.fileno()).st_size
        while piece := file.read(4 * MEGABYTE):
            digest.update(piece)
            progress(min(file.tell() / size, 1))
    return digest.hexdigest()[:32]
