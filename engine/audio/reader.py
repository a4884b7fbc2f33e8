"""Opening recordings. What a file is shows in its content, never in its name."""

import hashlib
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from engine.arrays import Floats
from engine.audio.audio import Audio
from engine.audio.channel_map import wav_order
from engine.audio.containers import Container, file_order, inspect_container
from engine.audio.decoding import (
    LONGEST_S,
    MOST_CHANNELS,
    Decoding,
    NoSuchTrack,
    Outgrown,
    Undecodable,
    check_limits,
    guarded,
)
from engine.audio.early_recording import HEAD_S, LONG_S, EarlyRecording, OnEarly
from engine.audio.recording import FileReference, Recording
from engine.audio.sndfile_decoder import decode_with_sndfile
from engine.audio.spool import Spool
from engine.errors import FileError
from engine.files import MEGABYTE, reading
from engine.progress import Progress, share, silent

SOUND_FILES = ".wav .flac .mp3 .m4a .aac .ogg .oga .opus .aif .aiff .aifc .caf .w64 .au .wma .wv .ape .ac3 .amr .mka"
VIDEO_FILES = ".mp4 .m4v .mov .mkv .webm .avi .wmv .3gp .mpg .mts .m2ts .ts"
EXTENSIONS = (*SOUND_FILES.split(), *VIDEO_FILES.split())  # for file dialogs
DECODING_SHARE = 0.9


def read_recording(
    path: Path,
    progress: Progress = silent,
    track: int | None = None,
    *,
    names_tracks: bool = True,
    on_early: OnEarly = None,
) -> Recording:
    """Decode the whole file into a working copy, so that no sound later depends on the file itself.

    `track` picks one of several sound tracks, from 1. Without it, a notice `names_tracks` that were passed over.
    A long recording is handed to `on_early` as soon as its start can be played.
    """
    if on_early:
        with suppress(FileError, Outgrown), guarded(path, "a decoder"):  # the reading itself will say what is wrong
            _offer_head(path, track, on_early)
    recording = _read(path, progress, keeps_time=True, track=track, on_early=on_early)
    if names_tracks and track is None and recording.track and recording.streams:
        tracks = "; ".join(f"{number}: {words}" for number, words in enumerate(recording.streams.sound_tracks, 1))
        notice = f"{path.name}: has several sound tracks ({tracks}); track {recording.track} was read"
        return replace(recording, notices=(*recording.notices, notice))
    return recording


def read_as_referred(
    path: Path, reference: FileReference, progress: Progress = silent, on_early: OnEarly = None
) -> Recording:
    """Read a project's recording so that the project's edits fit it.

    Release 0.1 closed up holes and late starts, and kept a stream's first shape. Its projects count time so.
    """
    try:
        recording = read_recording(path, progress, reference.track, on_early=on_early)
    except NoSuchTrack:  # the track may have been written out to a file of its own
        recording = read_recording(path, progress, on_early=on_early)
    if recording.audio.key != reference.sound_digest:
        with suppress(FileError):
            closed_up = _read(path, progress, keeps_time=False)
            if closed_up.audio.key == reference.sound_digest:
                return closed_up
    return recording


def _offer_head(path: Path, track: int | None, on_early: Callable[[EarlyRecording], None]) -> None:
    """All but WAV and AIFF are surveyed from end to end before they are decoded, and listening need not wait."""
    with reading(path) as file:
        head = file.read(12)
    if file_order(head):
        return
    container = Container(head.startswith((b"fLaC", b"OggS")), is_ogg=head.startswith(b"OggS"))
    if container.suits_libsndfile:
        decoder = decode_with_sndfile(path, container)
    else:
        from engine.audio.ffmpeg_decoder import decode_with_ffmpeg

        decoder = decode_with_ffmpeg(path, container, silent, track=track, counts_length=False)
    with decoder as decoding:
        is_laid_out = decoding.channels <= 2 or not container.suits_libsndfile  # or only the survey knows the speakers
        if decoding.promised_s > LONG_S and is_laid_out:
            decoding.promised_s = min(decoding.promised_s, LONGEST_S)
            spool, order = Spool(decoding.channels), wav_order(decoding.speakers)
            for _ in _spooled(path, decoding, spool, order, on_early):
                if spool.frames >= HEAD_S * decoding.rate:
                    return


def _read(
    path: Path, progress: Progress, keeps_time: bool, track: int | None = None, on_early: OnEarly = None
) -> Recording:
    with reading(path) as file:
        container = inspect_container(file)
    was_libsndfiles = container.suits_libsndfile or (container.is_ogg and not container.is_chained)
    is_libsndfiles = container.suits_libsndfile and not container.is_chained and track in (None, 1)
    if is_libsndfiles if keeps_time else was_libsndfiles:
        decoder = decode_with_sndfile(path, container, heeds_mapping=keeps_time)
        with suppress(Undecodable), guarded(path, "libsndfile"), decoder as decoding:
            _find_speakers(path, container, decoding)
            return _collect(path, decoding, progress, keeps_time, on_early)
    with guarded(path, "PyAV"):
        from engine.audio.ffmpeg_decoder import decode_with_ffmpeg

        shape = None
        while True:  # the shape only grows, and `check_limits` bounds it
            try:
                decoder = decode_with_ffmpeg(
                    path, replace(container), progress, shape, keeps_time=keeps_time, track=track
                )
                with decoder as decoding:
                    return _collect(path, decoding, progress, keeps_time, on_early)
            except Outgrown as outgrown:
                shape = outgrown.shape


def _find_speakers(path: Path, container: Container, decoding: Decoding) -> None:
    """Ask FFmpeg for the speakers of FLAC and AIFF, which libsndfile does not read."""
    if 2 < decoding.channels <= MOST_CHANNELS and container.speaker_mask is None and not container.is_ogg:
        with suppress(FileError), guarded(path, "PyAV"):
            from engine.audio.ffmpeg_decoder import speakers_by_ffmpeg

            if len(speakers := speakers_by_ffmpeg(path)) == decoding.channels:
                decoding.speakers = speakers


def _spooled(path: Path, decoding: Decoding, spool: Spool, order: list[int], on_early: OnEarly) -> Iterator[Floats]:
    """Yield each block as the spool has kept it."""
    check_limits(path, decoding.rate, decoding.channels, decoding.promised_s)
    early = None
    for block in decoding.blocks:
        try:
            kept = spool.append(block if order == sorted(order) else block[:, order])
        except FileError as error:
            raise FileError(path, f"cannot be opened: {error}") from error
        check_limits(path, decoding.rate, decoding.channels, spool.frames / decoding.rate)
        if early:
            early.note_growth()
        elif on_early and decoding.promised_s > LONG_S and spool.frames >= HEAD_S * decoding.rate:
            early = EarlyRecording(path, spool, decoding, tuple(decoding.speakers[channel] for channel in order))
            on_early(early)
        yield kept
    if early:
        early.note_growth(is_whole=True)


def _collect(path: Path, decoding: Decoding, progress: Progress, sorts_channels: bool, on_early: OnEarly) -> Recording:
    from engine.audio.tags.reading import read_carried

    rate, channels = decoding.rate, decoding.channels
    spool, digest = Spool(channels), hashlib.sha256(b"%d,%d," % (rate, channels))
    order = wav_order(decoding.speakers) if sorts_channels else list(range(len(decoding.speakers)))
    for block in _spooled(path, decoding, spool, order, on_early):
        digest.update(block.data)
        seconds = spool.frames / rate
        progress(DECODING_SHARE * seconds / max(decoding.promised_s, seconds + 1))
    if not spool.frames:
        raise Undecodable(path, "holds no sound")
    audio = Audio(digest.hexdigest()[:32], rate, spool.frames, channels, spool.read)
    notices = decoding.notices(audio.seconds)
    if spool.silenced:
        notices.append(f"samples that are not finite or far out of range were read as silence: {spool.silenced:,}")
    named = tuple(f"{path.name}: {notice}" for notice in notices)
    file_digest = digest_of_file(path, share(progress, DECODING_SHARE, 1))
    speakers = tuple(decoding.speakers[channel] for channel in order)
    carried = read_carried(path, decoding, audio.seconds)
    recording = Recording(audio, path, decoding.sample_format, carried.tags, named, file_digest, speakers)
    recording = replace(recording, metadata=carried.metadata, codec=carried.codec, kbps=carried.kbps)
    return replace(recording, peak=spool.peak, streams=decoding.streams, track=decoding.track)


def digest_of_file(path: Path, progress: Progress = silent) -> str:
    digest = hashlib.sha256()
    with reading(path) as file:
        size = os.fstat(file.fileno()).st_size
        while piece := file.read(4 * MEGABYTE):
            digest.update(piece)
            progress(min(file.tell() / size, 1))
    return digest.hexdigest()[:32]
