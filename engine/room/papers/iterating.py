"""The papers' fits are generators that yield after each iteration, so that their cost can be followed."""

from collections import deque
from collections.abc import Iterable
from typing import TypeVar

State = TypeVar("State")


def last_of(states: Iterable[State]) -> State:
    return deque(states, maxlen=1).pop()
