"""`secco edit`: retune the lead voice, move it in time, or add a harmony."""

import argparse
from pathlib import Path

from engine.errors import SettingError
from engine.files import check_outputs
from engine.jobs.score import aligned, on_part
from engine.jobs.voice import melody_of, shift_edits, tuned, tuning_key
from engine.memo import Memo
from engine.progress import share
from engine.project.analyses import analysed
from engine.project.needed_analyses import heard_analyses
from engine.project.song import Song
from engine.voice.editing.methods import METHODS
from engine.voice.editing.shift_curve import read_curve
from engine.voice.editing.time_map import read_time_map
from studio.commands.console import say_all, showing
from studio.commands.model_flag import add_model_argument, with_model_flag
from studio.commands.output_flags import add_output_arguments, export_settings, in_format
from studio.commands.reading import read_while_warming_up
from studio.commands.vocal_stem import add_stem_argument, with_stem
from studio.terminal import say

EXAMPLE = "secco edit song.flac --curve shift.csv -o retuned.flac"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="IN", help="a song, or a voice alone")
    parser.add_argument("--curve", type=Path, metavar="SHIFT.csv", help="shift the pitch by a table of time_s,cents")
    parser.add_argument("--add", action="store_true", help="keep the singer, and add the shifted copy as a harmony")
    parser.add_argument("--timing", type=Path, metavar="TIMES.csv", help="move in time by a table of from_s,to_s")
    parser.add_argument("--tune", action="store_true", help="put every note in tune")
    parser.add_argument("--key", help="the key to tune to, such as 'Bb major'; by default it is found")
    parser.add_argument("--strength", type=float, metavar="S", help="how far to tune, from 0 to 1, the default")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT", help="the edited song")
    parser.add_argument("--score", type=Path, metavar="SCORE", help="a MIDI or MusicXML score, for --part")
    parser.add_argument("--part", metavar="PART", help="edit this part or voice of the score, in place of the singer")
    add_stem_argument(parser)
    add_model_argument(parser)
    parser.add_argument("--method", choices=METHODS, default="auto", help="auto is the best; cqt is the paper's")
    add_output_arguments(parser)


def run(options: argparse.Namespace) -> int:
    _check_flags(options)
    in_format(options, "output")
    settings = export_settings(options)
    check_outputs([options.output], [options.input, options.curve, options.timing, options.score, options.stem])
    curve = read_curve(options.curve) if options.curve else None
    timing = read_time_map(options.timing) if options.timing else None
    key, done = tuning_key(options.key, strength := 1.0 if options.strength is None else options.strength), ""
    edits = shift_edits(curve, options.method, timing=timing, add=options.add)
    if options.score:
        edits = on_part(edits, options.score, options.part)
    edits = with_model_flag(edits, options.model)
    from engine.audio.writer import check_audio_outputs, write_audio
    from engine.project.render import render
    from engine.project.unmoved_notes import unmoved_notes, unmoved_notices

    with showing("Editing") as progress:
        recording = read_while_warming_up(options.input, share(progress, 0, 0.05), options.track)
        check_audio_outputs([options.output], recording, settings)
        memo = Memo.for_one_pass(recording.audio.rate * recording.audio.channels)
        song = with_stem(Song(recording, edits=edits, memo=memo), options.stem, share(progress, 0.05, 0.1))
        if options.score:
            song = aligned(song, options.score, share(progress, 0.1, 0.1))
        if options.tune:
            song, done = tuned(song, key, strength, share(progress, 0.1, 0.4))
        song = analysed(song, heard_analyses(song), share(progress, 0.4 if options.tune else 0.1, 0.4))
        notices = write_audio({options.output: render(song)}, recording, share(progress, 0.4, 1), settings)
        notices += [f"{options.input}: {notice}" for notice in unmoved_notices(unmoved_notes(song))]
    say_all([*recording.notices, *notices])
    for path, table in ((options.curve, curve), (options.timing, timing)):
        say_all(f"{path}: {notice}" for notice in (table.notices(recording.audio.seconds) if table else ()))
    if not options.score and not melody_of(song).contour.voiced.any():
        say(f"{options.input}: no singing was found")
    elif done:
        say(done)
    return 0


def _check_flags(options: argparse.Namespace) -> None:
    if not (options.curve or options.timing or options.tune):
        raise SettingError("Say what to change, with --curve, --timing or --tune.")
    if (options.score is None) != (options.part is None):
        raise SettingError("--part names a part of the --score, so each needs the other.")
    if options.score and options.stem:
        raise SettingError("--stem is the singer's, so it cannot go with --part.")
    if options.add and not options.curve:
        raise SettingError("--add adds a shifted copy, so it needs --curve.")
    if not options.tune and (options.key is not None or options.strength is not None):
        raise SettingError("--key and --strength say how to tune, so they need --tune.")
