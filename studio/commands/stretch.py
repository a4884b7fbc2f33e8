"""`secco stretch`: a recording at another speed and key."""

import argparse
from functools import partial
from pathlib import Path

from engine.audio.listing import recordings_in
from engine.audio.reader import read_recording
from engine.audio.writer import check_audio_outputs, write_audio
from engine.files import check_outputs
from engine.jobs.batch import Batch, Task, plan
from engine.jobs.practice import practice_edits, stretched_song
from engine.practice.edits import PracticeEdits
from engine.progress import Progress, share
from engine.project.edits import Edits
from engine.project.export_model import export_model
from engine.project.render import render_whole
from engine.project.song import Song
from studio.commands.console import say_all, showing
from studio.commands.many_files import add_batch_arguments, is_batch, run_batch, settings_for, suffix_for
from studio.commands.output_flags import add_output_arguments, export_settings, in_format

EXAMPLE = "secco stretch song.flac --speed 0.8 --semitones -2 -o lesson.flac"


def add_speed_and_key(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--speed", type=float, default=1.0, metavar="S", help="from 0.25 to 2 times the recording's")
    add("--semitones", type=float, default=0.0, metavar="N", help="from -12 to 12, with fractions")
    add("--click", action="store_true", help="add a click on each beat")
    add("--count-in", type=int, default=0, metavar="BARS", help="put up to 4 bars of clicks in front")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", nargs="+", type=Path, metavar="IN", help="a recording, several, or a folder of them")
    add("-o", "--output", type=Path, required=True, metavar="OUT", help="the result, or a folder for the results")
    add_speed_and_key(parser)
    add("--a440", action="store_true", help="tune the recording to A = 440 Hz first")
    add("--shift-formants", action="store_true", help="let the singer's timbre move with the key")
    add_batch_arguments(parser)
    add_output_arguments(parser)


def run(options: argparse.Namespace) -> int:
    practice = practice_edits(
        options.speed,
        options.semitones,
        keeps_formants=not options.shift_formants,
        click=options.click,
        count_in_bars=options.count_in,
    )
    settings = export_settings(options)
    if is_batch(options):
        tasks = plan(
            recordings_in(options.inputs), lambda path, name: [options.output / (name + suffix_for(options, path))]
        )
        recipe = ("stretch", practice, options.a440, settings, options.track)
        return run_batch(Batch(tasks, partial(_stretch, options, practice, True), recipe), options)
    in_format(options, "output")
    check_outputs([options.output], options.inputs)
    check_audio_outputs([options.output])
    with showing("Stretching") as progress:
        notices = _stretch(options, practice, False, Task(options.inputs[0], (options.output,)), progress)
    say_all(notices)
    return 0


def _stretch(
    options: argparse.Namespace, practice: PracticeEdits, is_many: bool, task: Task, progress: Progress
) -> list[str]:
    (output,), recording = task.outputs, read_recording(task.input, share(progress, 0, 0.05), options.track)
    settings = settings_for(options, output, recording, is_many=is_many)
    check_audio_outputs([output], export_model(Song(recording, edits=Edits(practice=practice))), settings)
    song, notices = stretched_song(recording, practice, a440=options.a440, progress=share(progress, 0.05, 0.2))
    notices += write_audio({output: render_whole(song)}, export_model(song), share(progress, 0.2, 1), settings)
    return [*recording.notices, *notices]
