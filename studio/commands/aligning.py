"""What the subcommands that follow a score share."""

from pathlib import Path

from engine.errors import FileError, SeccoError
from engine.project.analyses import ALIGNMENT, analysed
from engine.project.song import Song
from studio.commands.console import showing


def aligned(song: Song, score_path: Path) -> Song:
    """Return the song with its score lined up. A refusal names both files."""
    with showing("Aligning") as progress:
        try:
            return analysed(song, [ALIGNMENT], progress)
        except SeccoError as error:
            raise FileError(score_path, f"cannot be aligned to {song.recording.path}. {error}") from error
