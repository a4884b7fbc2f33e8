"""What the voice's and the score's separations have in common."""

from typing import Protocol

from engine.arrays import Floats
from engine.audio.audio import Audio


class Separator(Protocol):
    """A filter that was worked out from the recording as it is, and splits any sound lined up with it.

    So the room can be turned down or up without separating again, and each part takes its share of that change.
    """

    @property
    def key(self) -> str: ...

    def split(self, source: Audio, start: int, stop: int) -> Floats:
        """Return (parts, frames, channels) for a span inside `source`. The parts sum to it."""
        ...


def stem(separator: Separator, source: Audio, part: int) -> Audio:
    return source.derived(lambda start, stop: separator.split(source, start, stop)[part], separator.key, part)
