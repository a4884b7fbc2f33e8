"""`secco beats`: a recording's beats and bars, found without a score."""

import argparse
from pathlib import Path

from engine.files import check_outputs
from engine.jobs.practice import doubts_about, with_beats
from engine.progress import share
from engine.project.song import Song
from engine.tables import write_table
from studio.commands.console import say_all, showing
from studio.commands.reading import read_while_warming_up

EXAMPLE = "secco beats song.flac -o beats.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", type=Path, metavar="IN", help="a recording")
    add("-o", "--output", type=Path, required=True, metavar="BEATS.csv", help="time_s,bar,beat,confidence")


def run(options: argparse.Namespace) -> int:
    check_outputs([options.output], [options.input])
    with showing("Finding the beats") as progress:
        recording = read_while_warming_up(options.input, share(progress, 0, 0.2))
        _, grid = with_beats(Song(recording), share(progress, 0.2, 1))
    columns = {"time_s": grid.time_s, "bar": grid.bar, "beat": grid.beat + 1, "confidence": grid.confidence}
    write_table(options.output, columns)
    say_all([*recording.notices, *doubts_about(grid)])
    return 0
