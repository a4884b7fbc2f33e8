"""`secco presets`: list, save and remove the named settings that `secco batch` runs."""

import argparse
from pathlib import Path

from engine.errors import FileError, SettingError
from engine.project.presets import find_preset, preset_names, remove_preset, save_preset
from studio.commands.console import say_all
from studio.terminal import say

EXAMPLE = "secco presets --save church --from rehearsal.secco"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--save", metavar="NAME", help="keep the room, mix, speed and key of --from under this name")
    add("--from", dest="source", type=Path, metavar="FILE", help="a project, or a preset's file")
    add("--remove", metavar="NAME", help="delete this preset")


def run(options: argparse.Namespace) -> int:
    if (options.save is None) != (options.source is None):
        raise SettingError("--save NAME and --from FILE go together.")
    if options.remove is not None:
        remove_preset(options.remove)
    if options.save is not None:
        preset, notices = find_preset(options.source)
        save_preset(options.save, preset)
        say_all(notices)
    for name in preset_names():
        try:
            print(f"{name}: {find_preset(name)[0].in_words()}")
        except FileError as error:
            say(error)
    return 0
