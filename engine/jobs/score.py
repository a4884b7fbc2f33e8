"""Lining a score up with a recording."""

from pathlib import Path

from engine.errors import Cancelled, FileError, SeccoError
from engine.progress import Progress, silent
from engine.project.analyses import ALIGNMENT, analysed
from engine.project.song import Song


def aligned(song: Song, score_path: Path, progress: Progress = silent) -> Song:
    """Return the song with its score lined up. A refusal names both files."""
    try:
        return analysed(song, [ALIGNMENT], progress)
    except Cancelled:
        raise
    except SeccoError as error:
        raise FileError(score_path, f"cannot be aligned to {song.recording.path or 'the sound'}. {error}") from error
