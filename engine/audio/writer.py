"""Writing sound to files. The extension picks the format."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from engine.arrays import spans
from engine.audio.audio import Audio
from engine.audio.convert import at_rate
from engine.audio.dither import quantised
from engine.audio.encoding import Encoding, encoding_for
from engine.audio.export_settings import AS_INPUT, STEMS_KEEP_LEVELS, ExportSettings
from engine.audio.formats import SAMPLE_BYTES, format_of
from engine.audio.levels import Levelled, at_loudness, within_full_scale
from engine.audio.recording import Recording
from engine.audio.spool import Spool
from engine.audio.working_file import IN_MEMORY_BYTES
from engine.errors import FileError, SettingError
from engine.files import check_outputs, replacing_together
from engine.parallel import in_parallel
from engine.progress import Progress, share, silent

BLOCK_S = 10
MOST_BLOCK_SAMPLES = 2**23  # of all outputs together, so that many stems at a high rate do not fill the memory
ENCODED_FRAMES = 2**16  # a much larger write overflows the Vorbis encoder's stack
RENDERING_SHARE = 0.8


def check_audio_outputs(
    paths: Iterable[Path | None], like: Recording | None = None, settings: ExportSettings = AS_INPUT
) -> None:
    """Refuse, before any work is done, an unknown extension, or a format that cannot hold sound like this."""
    for path in filter(None, paths):
        format_of(path)
        if like:
            encoding_for(path, like.audio, like, settings)


def write_audio(
    outputs: Mapping[Path, Audio],
    like: Recording,
    progress: Progress = silent,
    settings: ExportSettings = AS_INPUT,
    *,
    mixes: Collection[Path | None] = (),
) -> list[str]:
    """Write sounds of one length in a single pass, so that they share their work. Return notices for the user.

    They take all that `settings` leaves open from `like`. Either every file is replaced, or none.
    Several outputs are stems, which are never limited or brought to a loudness, but for any `mixes`.
    """
    from engine.audio.encoder import encode

    if len(outputs) == 1 and not like.is_stem:
        mixes = list(outputs)
    if settings.loudness_lufs is not None and not any(mixes):
        raise SettingError(STEMS_KEEP_LEVELS)
    for path, audio in outputs.items():
        if not audio.frames:
            raise FileError(path, "would hold no sound")
    encodings = [encoding_for(path, audio, like, settings) for path, audio in outputs.items()]
    check_outputs(outputs, [like.path, like.streams.path if like.streams else None])
    spools = _render(outputs, share(progress, 0, RENDERING_SHARE))  # the peak decides how each is stored
    notices = []
    with replacing_together() as replacing:
        for number, ((path, audio), spool, encoding) in enumerate(zip(outputs.items(), spools, encodings, strict=True)):
            step = share(share(progress, RENDERING_SHARE, 1), number / len(outputs), (number + 1) / len(outputs))
            said = [f"samples that are not finite were written as silence: {spool.silenced:,}"] * bool(spool.silenced)
            sound, peak = replace(audio, source=spool.read), spool.peak
            if encoding.rate != audio.rate:
                sound = at_rate(sound, encoding.rate)
                (resampled,) = _render({path: sound}, share(step, 0, 0.2))
                sound, peak = replace(sound, source=resampled.read), resampled.peak
                if not settings.rate:
                    said.append(f"{encoding.title} has no rate of {audio.rate} Hz, so it has {encoding.rate} Hz")
            levelled, is_turned = Levelled(sound, encoding), False
            if path in mixes and settings.loudness_lufs is not None:
                levelled, is_turned = at_loudness(levelled, settings.loudness_lufs, share(step, 0.2, 0.5)), True
            else:
                is_alone = len(outputs) == 1
                levelled = within_full_scale(
                    path, levelled, peak, like, settings, is_mix=path in mixes, is_alone=is_alone
                )
            loses_bits = is_turned or encoding.rate != audio.rate or _has_fewer_bits(encoding, like)
            noise = np.random.default_rng(number) if settings.dithers and loses_bits else None
            with replacing(path) as temporary:
                blocks = _blocks(levelled, noise, share(step, 0.5, 1))
                said += [levelled.notice, *encode(temporary, levelled.encoding, blocks, like, is_turned=is_turned)]
            notices += [f"{path.name}: {notice}" for notice in said if notice]
    return notices


def _has_fewer_bits(encoding: Encoding, like: Recording) -> bool:
    """At the input's own depth there is no dither, so that whatever was not edited comes back bit for bit."""
    return encoding.sample_bytes < SAMPLE_BYTES.get(like.sample_format, 4)


def _render(outputs: Mapping[Path, Audio], progress: Progress) -> list[Spool]:
    sounds = list(outputs.values())
    if not sounds:
        return []
    spools = [Spool(audio.channels, IN_MEMORY_BYTES // len(sounds)) for audio in sounds]
    block_frames = min(BLOCK_S * sounds[0].rate, MOST_BLOCK_SAMPLES // sum(audio.channels for audio in sounds))
    pieces = spans(sounds[0].frames, block_frames)
    for blocks in in_parallel(lambda span: [audio.read(*span) for audio in sounds], pieces, progress, may_wait=True):
        for path, spool, block in zip(outputs, spools, blocks, strict=True):
            try:
                spool.append(block)
            except FileError as error:
                raise FileError(path, f"cannot be written: {error}") from error
    return spools


def _blocks(sound: Levelled, noise: np.random.Generator | None, progress: Progress) -> Iterator[NDArray]:
    for start, stop in spans(sound.audio.frames, ENCODED_FRAMES):
        yield quantised(sound.audio.read(start, stop), sound.encoding.sample_format, noise)
        progress(stop / sound.audio.frames)
