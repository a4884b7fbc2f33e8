"""How a long call reports how far it is, and learns that it is cancelled."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

POLL_S = 0.05  # how soon a waiting thread learns that it is cancelled

Progress = Callable[[float], None]
"""Called with the fraction done, from 0 to 1. It raises `Cancelled` to stop the work."""


def silent(fraction: float) -> None:
    """The progress of a caller that neither watches nor cancels."""


def share(progress: Progress, start: float, stop: float) -> Progress:
    """Return the progress of one step, which fills `start` to `stop` of the whole."""
    return lambda fraction: progress(start + (stop - start) * fraction)


_checks: ContextVar[tuple[Callable[[], None], ...]] = ContextVar("checks", default=())


@contextmanager
def cancellable(check: Callable[[], None]) -> Iterator[None]:
    """Let `check` end any wait of this thread inside the block, by raising `Cancelled`.

    This reaches code that is handed no `progress`, such as `Audio.read`. It must not span a generator's `yield`.
    """
    token = _checks.set((*_checks.get(), check))
    try:
        yield
    finally:
        _checks.reset(token)


def wait_for(event: threading.Event) -> None:
    """Wait for another thread, unless this one's work is cancelled first."""
    while not event.wait(POLL_S):
        for check in _checks.get():
            check()
