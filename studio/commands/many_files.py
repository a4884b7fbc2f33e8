"""Running a subcommand over a list or a folder of recordings."""

import argparse
from collections.abc import Mapping
from pathlib import Path

from engine.audio.encoding import fitted
from engine.audio.export_settings import ExportSettings
from engine.audio.formats import FORMATS, Format, format_of, own_suffix
from engine.audio.recording import Recording
from engine.files import is_folder
from engine.jobs.batch import Batch
from studio.commands.console import say_all, showing
from studio.commands.output_flags import AS_INPUT, chosen_suffix, export_settings
from studio.terminal import BAD_INPUT, say


def add_batch_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--again", action="store_true", help="also redo the files that an earlier run finished")


def is_batch(options: argparse.Namespace) -> bool:
    """Whether OUT is meant as a folder."""
    (first, *others), output = options.inputs, options.output
    lacks_extension = options.format is not None and output.suffix.lower() not in FORMATS
    return bool(others) or is_folder(first) or is_folder(output) or lacks_extension


def suffix_for(options: argparse.Namespace, path: Path, kept: Mapping[str, Format] = FORMATS) -> str:
    """Without --format, an input in a format that is not `kept` gives a WAV file."""
    return chosen_suffix(options) or own_suffix(path, FORMATS if options.format == AS_INPUT else kept)


def settings_for(options: argparse.Namespace, output: Path, like: Recording, *, is_many: bool) -> ExportSettings:
    """Where each output has its own format, a flag counts only for those that it means something to."""
    settings = export_settings(options)
    return fitted(settings, format_of(output), like) if is_many and not chosen_suffix(options) else settings


def run_batch(batch: Batch, options: argparse.Namespace) -> int:
    batch.make_folders()
    failed, count = [], len(batch.tasks)
    for number, task in enumerate(batch.tasks, 1):
        place = f"{number}/{count} {task.input.name}"
        with showing(place) as progress:
            outcome = batch.run(task, progress, again=options.again)
        say_all(outcome.notices)
        if outcome.state == "failed":
            failed.append(str(task.input))
        elif count > 1 or outcome.state == "done before":
            say(f"{place}: {outcome.state}: {', '.join(map(str, task.outputs))}")
    if failed and count > 1:
        say(f"{len(failed)} of {count} failed: {', '.join(failed)}")
    return BAD_INPUT if failed else 0
