"""`secco batch`: a preset run over many recordings."""

import argparse
from pathlib import Path

from engine.jobs.presets import preset_batch
from engine.project.presets import Preset, find_preset
from studio.commands.console import say_all
from studio.commands.many_files import add_batch_arguments, run_batch
from studio.commands.output_flags import add_output_arguments, chosen_suffix, export_settings

EXAMPLE = "secco batch rehearsals -o drier --preset church --format flac"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", nargs="+", type=Path, metavar="IN", help="recordings, or folders of them")
    add("-o", "--output", type=Path, required=True, metavar="DIR", help="a folder for the results")
    add(
        "--preset",
        metavar="NAME",
        help="from `secco presets`, or a preset's or a project's file; with none it converts",
    )
    add("--stems", action="store_true", help="write each recording's stems, in place of its mix")
    add_batch_arguments(parser)
    add_output_arguments(parser)


def run(options: argparse.Namespace) -> int:
    suffix, settings = chosen_suffix(options), export_settings(options)
    preset, notices = (Preset(), []) if options.preset is None else find_preset(options.preset)
    say_all(notices)
    batch = preset_batch(
        options.inputs, options.output, preset, suffix, settings, as_stems=options.stems, track=options.track
    )
    return run_batch(batch, options)
