"""What the subcommands that work on the voice share."""

import argparse
from pathlib import Path

from engine.progress import Progress, share
from engine.project.analyses import MELODY, analysed
from engine.project.song import Song
from engine.voice.melody import Melody
from engine.voice.stem import fit_stem, lined_up
from studio.commands.console import say_all


def add_stem_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--stem",
        type=Path,
        metavar="FILE",
        help="the voice alone, to use once it is lined up with IN in time and level",
    )


def with_stem(song: Song, path: Path | None, progress: Progress) -> Song:
    """Return the song with the stem that `--stem` names, if any, lined up with its mix."""
    if path is None:
        return song
    from engine.audio.reader import read_recording

    stem = read_recording(path, share(progress, 0, 0.4))
    say_all(stem.notices)
    fit = fit_stem(song.audio, stem, share(progress, 0.4, 1))
    song = song.with_edits(song.edits.with_voice(stem=fit))
    return song.with_found(str(song.stem_key), lined_up(song.audio, stem.audio, fit))


def melody_of(song: Song, progress: Progress) -> Melody:
    melody = analysed(song, [MELODY], progress).melody
    assert melody is not None
    return melody
