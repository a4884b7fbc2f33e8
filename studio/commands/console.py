"""What a subcommand tells the user. Standard output is kept for results."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from engine.progress import Progress, silent
from studio.terminal import say


def say_all(notices: Iterable[str]) -> None:
    for notice in notices:
        say(notice)


@contextmanager
def showing(title: str) -> Iterator[Progress]:
    """Yield a progress callback that draws on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield silent
        return

    def draw(fraction: float) -> None:
        print(f"\r{title} {fraction:4.0%}", end="", file=sys.stderr, flush=True)

    try:
        yield draw
    finally:
        print("\r" + " " * (len(title) + 5) + "\r", end="", file=sys.stderr, flush=True)
