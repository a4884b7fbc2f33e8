"""`secco stretch`: a recording at another speed and key."""

import argparse
from pathlib import Path

from engine.audio.reader import read_recording
from engine.audio.writer import check_audio_outputs, write_audio
from engine.files import check_outputs
from engine.jobs.practice import practice_edits, stretched_song
from engine.progress import share
from engine.project.render import render_whole
from studio.commands.console import say_all, showing

EXAMPLE = "secco stretch song.flac --speed 0.8 --semitones -2 -o lesson.flac"


def add_speed_and_key(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--speed", type=float, default=1.0, metavar="S", help="from 0.25 to 2 times the recording's")
    add("--semitones", type=float, default=0.0, metavar="N", help="from -12 to 12, with fractions")
    add("--click", action="store_true", help="add a click on each beat")
    add("--count-in", type=int, default=0, metavar="BARS", help="put up to 4 bars of clicks in front")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", type=Path, metavar="IN", help="a recording")
    add("-o", "--output", type=Path, required=True, metavar="OUT", help="its extension picks the format")
    add_speed_and_key(parser)
    add("--a440", action="store_true", help="tune the recording to A = 440 Hz first")
    add("--shift-formants", action="store_true", help="let the singer's timbre move with the key")


def run(options: argparse.Namespace) -> int:
    practice = practice_edits(
        options.speed,
        options.semitones,
        keeps_formants=not options.shift_formants,
        click=options.click,
        count_in_bars=options.count_in,
    )
    check_outputs([options.output], [options.input])
    check_audio_outputs([options.output])
    with showing("Stretching") as progress:
        recording = read_recording(options.input, share(progress, 0, 0.05))
        check_audio_outputs([options.output], recording)
        song, notices = stretched_song(recording, practice, a440=options.a440, progress=share(progress, 0.05, 0.2))
        notices += write_audio({options.output: render_whole(song)}, recording, share(progress, 0.2, 1))
    say_all([*recording.notices, *notices])
    return 0
