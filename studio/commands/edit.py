"""`secco edit`: move the lead voice's pitch along a curve."""

import argparse
from pathlib import Path

from engine.files import check_outputs
from engine.progress import share
from engine.project.edits import Edits
from engine.project.song import Song
from engine.voice.editing.change import curve_change
from engine.voice.editing.methods import METHODS
from engine.voice.editing.shift_curve import read_curve
from studio.commands.console import say_all, showing
from studio.commands.reading import read_while_warming_up
from studio.commands.singer import add_stem_argument, melody_of, with_stem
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
    from engine.audio.writer import check_audio_outputs, write_audio

    with showing("Editing") as progress:
        recording = read_while_warming_up(options.input, share(progress, 0, 0.05))
        check_audio_outputs([options.output], recording)
        song = Song(recording, edits=Edits().with_voice(pitch_method=METHODS[options.method].pitch_method))
        song = with_stem(song, options.stem, share(progress, 0.05, 0.1))
        melody = melody_of(song, share(progress, 0.1, 0.4))
        change = curve_change(song.audio, melody, curve, song.memo, method=options.method, stem=song.stem)
        notices = write_audio({options.output: song.audio.plus(change)}, recording, share(progress, 0.4, 1))
    say_all([*recording.notices, *notices])
    if not melody.contour.voiced.any():
        say(f"{options.input}: no singing was found")
    return 0
