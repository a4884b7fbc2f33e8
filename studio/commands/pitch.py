"""`secco pitch`: the lead voice's contour and notes."""

import argparse
from pathlib import Path

from engine.errors import SettingError
from engine.files import check_outputs
from engine.jobs.score import aligned
from engine.jobs.voice import melody_of, pitch_edits
from engine.progress import share
from engine.project.beats import bars_of
from engine.project.song import Song
from engine.voice.exports import is_midi, write_contour, write_notes
from engine.voice.pitch.methods import METHODS
from studio.commands.console import say_all, showing
from studio.commands.model_flag import add_model_argument, with_model_flag
from studio.commands.reading import read_while_warming_up
from studio.commands.vocal_stem import add_stem_argument, with_stem
from studio.terminal import say

EXAMPLE = "secco pitch song.flac -o f0.csv --notes notes.mid"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", type=Path, metavar="IN", help="a song, or a voice alone")
    add("-o", "--output", required=True, type=Path, metavar="F0.csv", help="time_s,f0_hz,voiced,confidence")
    add("--notes", type=Path, metavar="NOTES.csv", help="also write the notes; as MIDI if the name ends in .mid")
    add("--score", type=Path, help="line this score up with IN, and follow its sung part")
    add("--part", help="the sung part's name or number; by default the one that is most plainly sung")
    add_stem_argument(parser)
    add_model_argument(parser)
    add("--method", choices=METHODS, default="auto", metavar="M", help=", ".join(METHODS))


def run(options: argparse.Namespace) -> int:
    check_outputs([options.output, options.notes], [options.input, options.score, options.stem])
    if options.part is not None and options.score is None:
        raise SettingError("--part names a part of a score, so it needs --score.")
    edits = pitch_edits(options.method, options.score, options.part)
    edits = with_model_flag(edits, options.model)
    score, part = edits.score.score, edits.voice.sung_part
    if score and part is not None and options.part is None and len(score.parts) > 1:
        say(f"following part {part + 1}, {score.parts[part].name}; choose another with --part")
    with showing("Reading") as progress:
        recording = read_while_warming_up(options.input, share(progress, 0, 0.5))
        song = with_stem(Song(recording, edits=edits), options.stem, share(progress, 0.5, 1))
    if options.score:
        with showing("Aligning") as progress:
            song = aligned(song, options.score, progress)
    with showing("Finding the singer") as progress:
        melody = melody_of(song, progress)
    write_contour(options.output, melody.contour)
    if options.notes:
        with showing("Finding the beats") as progress:
            bars = bars_of(song, progress) if is_midi(options.notes) else ()
        write_notes(options.notes, melody, bars)
    say_all(recording.notices)
    if not melody.notes:
        say(f"{options.input}: no singing was found")
    return 0
