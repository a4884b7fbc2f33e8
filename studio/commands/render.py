"""`secco render`: what the editor plays for a saved project."""

import argparse
from pathlib import Path

from engine.audio.writer import check_audio_outputs, write_audio
from engine.files import check_outputs
from engine.memo import Memo
from engine.progress import share
from engine.project.analyses import analysed
from engine.project.export_model import export_model
from engine.project.needed_analyses import heard_analyses
from engine.project.open_save import open_song
from engine.project.render import render_whole
from studio.commands.console import say_all, showing
from studio.commands.output_flags import add_output_arguments, export_settings, in_format

EXAMPLE = "secco render song.secco -o song-edited.flac"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT", help="a .secco file")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="OUT", help="its extension picks the format"
    )
    parser.add_argument("--recording", type=Path, metavar="FILE", help="where the recording is, if it has moved")
    add_output_arguments(parser, has_track=False)


def run(options: argparse.Namespace) -> int:
    in_format(options, "output")
    settings = export_settings(options)
    check_outputs([options.output], [options.project, options.recording])
    with showing("Rendering") as progress:
        song = open_song(options.project, Memo(), recording_path=options.recording, progress=share(progress, 0, 0.1))
        check_outputs([options.output], song.source_paths)
        check_audio_outputs([options.output], export_model(song), settings)
        song = analysed(song, heard_analyses(song), share(progress, 0.1, 0.5))
        notices = write_audio(
            {options.output: render_whole(song)}, export_model(song), share(progress, 0.5, 1), settings
        )
    say_all([*song.recording.notices, *notices])
    return 0
