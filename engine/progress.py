"""How a long call reports how far it is, and learns that it is cancelled."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Called with the fraction done, from 0 to 1. It raises `Cancelled` to stop the work."""


def silent(fraction: float) -> None:
    """The progress of a caller that neither watches nor cancels."""


def share(progress: Progress, start: float, stop: float) -> Progress:
    """Return the progress of one step, which fills `start` to `stop` of the whole."""
    return lambda fraction: progress(start + (stop - start) * fraction)
