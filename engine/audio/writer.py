"""Writing sound to files. The extension picks the format."""

import math
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np

from engine.arrays import Floats, spans
from engine.audio.audio import Audio
from engine.audio.decoding import TAG_NAMES
from engine.audio.encoder import Encoding, encode
from engine.audio.formats import FORMATS, format_of
from engine.audio.recording import Recording
from engine.audio.spool import IN_MEMORY_BYTES, Spool
from engine.errors import FileError
from engine.files import check_outputs, replacing_together
from engine.parallel import in_parallel
from engine.progress import Progress, share, silent
from engine.text import as_label

EXTENSIONS = tuple(FORMATS)
BLOCK_S = 10
MOST_BLOCK_SAMPLES = 2**23  # of all outputs together, so that many stems at a high rate do not fill the memory
ENCODED_FRAMES = 2**16  # a much larger write overflows the Vorbis encoder's stack
RENDERING_SHARE = 0.85


def check_audio_outputs(paths: Iterable[Path | None], like: Recording | None = None) -> None:
    """Refuse, before any work is done, an unknown extension, or a format that cannot hold sound like this."""
    for path in filter(None, paths):
        format_of(path, like.audio if like else None)


def write_audio(outputs: Mapping[Path, Audio], like: Recording, progress: Progress = silent) -> list[str]:
    """Write sounds of one length in a single pass, so that they share their work. Return notices for the user.

    They take their sample format and tags from `like`. Either every file is replaced, or none.
    """
    for path, audio in outputs.items():
        _encoding(path, audio, like, is_loud=False)
    check_outputs(outputs, [like.path])
    spools = _render(outputs, share(progress, 0, RENDERING_SHARE))  # the peak decides how each is stored
    notices = []
    with replacing_together() as replacing:
        for number, ((path, audio), spool) in enumerate(zip(outputs.items(), spools, strict=True)):
            encoding = _encoding(path, audio, like, is_loud=spool.peak > 1)
            gain = 1.0
            if spool.peak > 1:
                gain, notice = _meet_overload(path, like, spool.peak, is_alone=len(outputs) == 1)
                notices += [f"{path.name}: {notice}"] if notice else []
            if spool.silenced:
                notices.append(f"{path.name}: samples that are not finite were written as silence: {spool.silenced:,}")
            step = share(share(progress, RENDERING_SHARE, 1), number / len(outputs), (number + 1) / len(outputs))
            with replacing(path) as temporary:
                encode(temporary, encoding, _blocks(spool, gain, step))
    return notices


def _encoding(path: Path, audio: Audio, like: Recording, *, is_loud: bool) -> Encoding:
    if not audio.frames:
        raise FileError(path, "would hold no sound")
    chosen = format_of(path, audio)
    coding = chosen.coding_for(like.sample_format)
    if is_loud and coding.startswith("PCM"):
        coding = chosen.loud_coding or coding
    tags = {name: label for name, text in like.tags if name in TAG_NAMES and (label := as_label(text))}
    container = chosen.container_for(path, audio, coding)
    return Encoding(audio.rate, audio.channels, container, coding, chosen.compression, tags)


def _meet_overload(path: Path, like: Recording, peak: float, *, is_alone: bool) -> tuple[float, str]:
    """Return the gain for sound above full scale, and what to tell the user."""
    chosen = format_of(path)
    fact = f"peaks {math.ceil(200 * math.log10(peak)) / 10:.1f} dB above full scale"
    if chosen.loud_coding == "FLOAT" and chosen.coding_for(like.sample_format).startswith("PCM"):
        return 1, f"{fact}, so it was written as 32-bit float, which does not clip"
    if chosen.loud_coding:
        return 1, f"{fact}; the file holds that, but a player may clip it"
    if is_alone:
        return 1 / peak, f"{fact}, which {chosen.title} cannot hold, so it was turned down by that much"
    raise FileError(path, f"{fact}, which {chosen.title} cannot hold, and stems are never turned down; choose .wav")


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


def _blocks(spool: Spool, gain: float, progress: Progress) -> Iterator[Floats]:
    for start, stop in spans(spool.frames, ENCODED_FRAMES):
        yield spool.read(start, stop) * np.float32(gain)
        progress(stop / spool.frames)
