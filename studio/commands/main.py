"""The `secco` program: it runs a subcommand, or opens the editor.

A subcommand is a module of this package with `EXAMPLE`, `add_arguments(parser)` and `run(options)`, which returns
the exit status. Only the one that is asked for is imported, which keeps the start quick.
"""

import argparse
import importlib
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from engine import VERSION
from engine.errors import SeccoError
from studio.commands.wildcards import expand_wildcards
from studio.folders import prepare_libraries
from studio.terminal import BAD_INPUT, INTERRUPTED, prepare_streams, say

COMMANDS = {
    "dereverb": "turn the room down or up",
    "pitch": "find the lead voice's pitch and notes",
    "separate": "split a song into voice and backing, or into all of a model's stems",
    "models": "list, download and remove pretrained separators",
    "edit": "retune the lead voice, move it in time, or add a harmony",
    "align": "find when each note of a score is played",
    "remix": "split or rebalance the parts of a score",
    "stretch": "change the speed and the key",
    "beats": "find the beats and bars without a score",
    "render": "write what the editor plays for a project",
    "batch": "run a preset over a list or a folder of recordings",
    "presets": "list, save and remove named settings",
    "info": "describe a recording or a score, as JSON",
}
LEAVES_WILDCARDS = sys.platform == "win32"  # its shells pass *.flac on as it is


class Parser(argparse.ArgumentParser):
    def __init__(self, program: str, description: str, epilog: str) -> None:
        super().__init__(
            program,
            description=description,
            epilog=epilog,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # an abbreviation that works today would break with the next new flag
        )

    def read(self, words: list[str]) -> argparse.Namespace:
        options = self.parse_args(words)
        if LEAVES_WILDCARDS:
            expand_wildcards(options, [action.dest for action in self._get_positional_actions()])
        return options

    def error(self, message: str) -> NoReturn:
        say(f"{message} (see `{self.prog} --help`)")
        sys.exit(BAD_INPUT)


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    prepare_streams()
    prepare_libraries()
    try:
        if words and words[0] in COMMANDS:
            if arguments is None:  # the process is ours
                from studio.commands.process import tune_process

                tune_process()
            return _run_command(words[0], words[1:])
        return _open_editor(words)
    except SeccoError as error:
        say(error)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED


def _run_command(name: str, words: list[str]) -> int:
    command = importlib.import_module(f"studio.commands.{name}")
    parser = Parser(
        f"secco {name}", f"{COMMANDS[name][0].upper()}{COMMANDS[name][1:]}.", f"example:\n  {command.EXAMPLE}"
    )
    command.add_arguments(parser)
    options = parser.read(words)
    # A polite kill unwinds like Ctrl+C, so that no temporary file is left behind.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return command.run(options)
    finally:
        signal.signal(signal.SIGTERM, previous)


def _open_editor(words: list[str]) -> int:
    listing = "\n".join(f"  {name:10}{summary}" for name, summary in COMMANDS.items())
    parser = Parser(
        "secco",
        "Change a finished recording: its room, its sung notes and its balance.\nWith no command, the editor opens.",
        f"commands (see `secco COMMAND --help`):\n{listing}\n\nexample:\n  secco song.flac",
    )
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a recording or a project to open")
    parser.add_argument("--demo", action="store_true", help="open the demo song")
    parser.add_argument("--version", action="version", version=f"Secco {VERSION}")
    options = parser.read(words)
    from studio.launch import launch

    return launch(options.file, demo=options.demo)
