"""`secco info`: what a recording or a score holds."""

import argparse
import json
from pathlib import Path

from engine.project.describe import describe_file
from studio.commands.console import say_all, showing

EXAMPLE = "secco info song.flac"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a recording, or a MIDI or MusicXML score")


def run(options: argparse.Namespace) -> int:
    with showing("Reading") as progress:
        facts, notices = describe_file(options.file, progress)
    say_all(notices)
    print(json.dumps(facts))
    return 0
