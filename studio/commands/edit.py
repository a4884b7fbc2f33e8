"""`secco edit`: move the lead voice's pitch along a curve."""

import argparse
from pathlib import Path

from engine.files import check_outputs
from engine.jobs.voice import melody_of, shift_edits
from engine.progress import share
from engine.project.analyses import analysed
from engine.project.needed_analyses import heard_analyses
from engine.project.song import Song
from engine.voice.editing.methods import METHODS
from engine.voice.editing.shift_curve import read_curve
from studio.commands.console import say_all, showing
from studio.commands.reading import read_while_warming_up
from studio.commands.vocal_stem import add_stem_argument, with_stem
from studio.terminal import say

EXAMPLE = "secco edit song.flac --curve shift.csv -o retuned.flac"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="IN", help="a song, or a voice alone")
    parser.add_argument("--curve", type=Path, required=True, metavar="SHIFT.csv", help="a table of time_s,cents")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT", help="the edited song")
    add_stem_argument(parser)
    parser.add_argument("--method", choices=METHODS, default="auto", help="auto is the best; cqt is the paper's")


def run(options: argparse.Namespace) -> int:
    check_outputs([options.output], [options.input, options.curve, options.stem])
    curve = read_curve(options.curve)
    edits = shift_edits(curve, options.method)
    from engine.audio.writer import check_audio_outputs, write_audio
    from engine.project.render import render

    with showing("Editing") as progress:
        recording = read_while_warming_up(options.input, share(progress, 0, 0.05))
        check_audio_outputs([options.output], recording)
        song = with_stem(Song(recording, edits=edits), options.stem, share(progress, 0.05, 0.1))
        song = analysed(song, heard_analyses(song), share(progress, 0.1, 0.4))
        notices = write_audio({options.output: render(song)}, recording, share(progress, 0.4, 1))
    say_all([*recording.notices, *notices])
    say_all(f"{options.curve}: {notice}" for notice in curve.notices(recording.audio.seconds))
    if not melody_of(song).contour.voiced.any():
        say(f"{options.input}: no singing was found")
    return 0
