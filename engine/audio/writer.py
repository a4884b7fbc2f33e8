"""Writing sound to files."""

from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

import soundfile

from engine.arrays import spans
from engine.audio.audio import Audio
from engine.audio.recording import Recording
from engine.files import replacing
from engine.parallel import in_parallel
from engine.progress import Progress, silent

BLOCK_S = 10


def write_audio(outputs: Mapping[Path, Audio], like: Recording, progress: Progress = silent) -> list[str]:
    """Write sounds of one length in a single pass, so that they share their work. Return notices for the user."""
    first = next(iter(outputs.values()))
    with ExitStack() as stack:
        files = [
            stack.enter_context(
                soundfile.SoundFile(
                    stack.enter_context(replacing(path)), "w", audio.rate, audio.channels, "FLOAT", format="WAV"
                )
            )
            for path, audio in outputs.items()
        ]
        pieces = spans(first.frames, BLOCK_S * first.rate)
        for blocks in in_parallel(lambda span: [audio.read(*span) for audio in outputs.values()], pieces, progress):
            for file, block in zip(files, blocks, strict=True):
                file.write(block)
    return []
