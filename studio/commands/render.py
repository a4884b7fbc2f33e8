"""`secco render`: what the editor plays for a saved project."""

import argparse
from pathlib import Path

from engine.audio.writer import check_audio_outputs, write_audio
from engine.files import check_outputs
from engine.memo import Memo
from engine.progress import share
from engine.project.open_save import open_song
from engine.project.render import render_whole
from studio.commands.console import say_all, showing

EXAMPLE = "secco render song.secco -o song-edited.flac"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT", help="a .secco file")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="OUT", help="its extension picks the format"
    )
    parser.add_argument("--recording", type=Path, metavar="FILE", help="where the recording is, if it has moved")


def run(options: argparse.Namespace) -> int:
    check_outputs([options.output], [options.project, options.recording])
    with showing("Rendering") as progress:
        song = open_song(options.project, Memo(), recording_path=options.recording, progress=share(progress, 0, 0.1))
        check_outputs([options.output], song.source_paths)
        check_audio_outputs([options.output], song.recording)
        sound = render_whole(song, share(progress, 0.1, 0.5))
        notices = write_audio({options.output: sound}, song.recording, share(progress, 0.5, 1))
    say_all([*song.recording.notices, *notices])
    return 0
