"""The --model flag, which the subcommands that work on the voice share."""

import argparse

from engine.jobs.stems import with_model
from engine.project.edits import Edits
from engine.stems.catalogue import BUILT_IN
from studio.commands.console import say_all


def add_model_argument(parser: argparse.ArgumentParser) -> None:
    text = f"what separates: {BUILT_IN}, the default; a name from `secco models`; or a model's file or folder"
    parser.add_argument("--model", default=BUILT_IN, metavar="M", help=text)


def with_model_flag(edits: Edits, model: str, *, needs_voice: bool = True) -> Edits:
    edits, notices = with_model(edits, model, needs_voice=needs_voice)
    say_all(notices)
    return edits
