"""`secco models`: the pretrained separators. No other subcommand touches the network."""

import argparse

from engine.stems.catalogue import BUILT_IN, CATALOGUE, pretrained
from studio.commands.console import showing
from studio.terminal import say

EXAMPLE = "secco models --download htdemucs"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--download", metavar="NAME", help="fetch a model from the Hugging Face hub, or go on with one that stopped")
    add("--remove", metavar="NAME", help="delete a model from this computer; this comes before --download")


def run(options: argparse.Namespace) -> int:
    unwanted, wanted = (None if name is None else pretrained(name) for name in (options.remove, options.download))
    if unwanted:
        unwanted.remove()
    if wanted and not wanted.is_here:
        from engine.stems.download import download

        say(f"downloading {wanted.title} to {wanted.folder}")
        for fact in wanted.facts.splitlines():
            say(fact)
        with showing("Downloading") as progress:
            download(wanted, progress)
    rows = [("name", "here", "size", "licence", "stems", "source"), (BUILT_IN, "yes", "", "GPL", "voice, backing", "")]
    for model in CATALOGUE.values():
        here = "yes" if model.is_here else "partly" if any(model.folder.glob("*.onnx*")) else "no"
        stems, source = ", ".join(model.outputs), f"huggingface.co/{model.repository}"
        rows.append((model.name, here, f"{model.size_mb} MB", model.licence, stems, source))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
    return 0
