"""The --stem flag, which the subcommands that work on the voice share."""

import argparse
from pathlib import Path

from engine.jobs.voice import with_vocal_stem
from engine.progress import Progress, share
from engine.project.song import Song
from studio.commands.console import say_all


def add_stem_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--stem",
        type=Path,
        metavar="FILE",
        help="the voice alone, to use once it is lined up with IN in time and level",
    )


def with_stem(song: Song, path: Path | None, progress: Progress) -> Song:
    if path is None:
        return song
    from engine.audio.reader import read_recording

    stem = read_recording(path, share(progress, 0, 0.4))
    say_all(stem.notices)
    return with_vocal_stem(song, stem, share(progress, 0.4, 1))
