"""`secco edit`: move the lead voice's pitch along a curve."""

import argparse
from pathlib import Path

from engine.files import check_outputs
from engine.memo import Memo
from engine.progress import share
from engine.voice.editing.change import curve_change
from engine.voice.editing.methods import METHODS
from engine.voice.editing.shift_curve import read_curve
from engine.voice.stem import fit_stem, lined_up
from studio.commands.console import say, say_all, showing

EXAMPLE = "secco edit song.flac --curve shift.csv -o retuned.flac"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="IN", help="a song, or a voice alone")
    parser.add_argument("--curve", type=Path, required=True, metavar="SHIFT.csv", help="a table of time_s,cents")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT", help="the edited song")
    parser.add_argument("--stem", type=Path, metavar="FILE", help="the song's vocal alone, for a cleaner edit")
    parser.add_argument("--method", choices=METHODS, default="auto", help="auto is the best; cqt is the paper's")


def run(options: argparse.Namespace) -> int:
    check_outputs([options.output], [options.input, options.curve, options.stem])
    curve = read_curve(options.curve)
    from engine.audio.reader import read_recording
    from engine.audio.writer import check_audio_outputs, write_audio
    from engine.voice.pitch.analysis import find_melody

    with showing("Editing") as progress:
        recording = read_recording(options.input, share(progress, 0, 0.05))
        check_audio_outputs([options.output], recording)
        audio, stem, notices = recording.audio, None, list(recording.notices)
        if options.stem:
            vocal = read_recording(options.stem, share(progress, 0.05, 0.1))
            stem = lined_up(audio, vocal.audio, fit_stem(audio, vocal))
            notices += vocal.notices
        pitch_method = METHODS[options.method].pitch_method
        melody = find_melody(audio, method=pitch_method, stem=stem, progress=share(progress, 0.1, 0.4))
        change = curve_change(audio, melody, curve, Memo(), method=options.method, stem=stem)
        notices += write_audio({options.output: audio.plus(change)}, recording, share(progress, 0.4, 1))
    say_all(notices)
    if not melody.contour.voiced.any():
        say(f"{options.input}: no singing was found")
    return 0
