"""What the subcommands that work on the voice share."""

import argparse
from pathlib import Path

from engine.audio.audio import Audio
from engine.progress import Progress, share
from studio.commands.console import say_all


def add_stem_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--stem",
        type=Path,
        metavar="FILE",
        help="the voice alone, to use once it is lined up with IN in time and level",
    )


def load_stem(path: Path | None, mix: Audio, progress: Progress) -> Audio | None:
    """Return the stem that `--stem` names, lined up with the mix."""
    if path is None:
        return None
    from engine.audio.reader import read_recording
    from engine.voice.stem import fit_stem, lined_up

    stem = read_recording(path, share(progress, 0, 0.4))
    say_all(stem.notices)
    return lined_up(mix, stem.audio, fit_stem(mix, stem, share(progress, 0.4, 1)))
