"""Sound that is read a span at a time, so that memory does not grow with its length."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from engine.arrays import Floats, padded_slice
from engine.memo import Memo
from engine.values import fingerprint


@dataclass(frozen=True)
class Audio:
    """Float32 samples, (frames, channels), with their rate. They may lie in memory, on disk, or be made on demand.

    Any thread may read at any time. Two with the same `key` have the same samples.
    """

    key: str
    rate: int
    frames: int
    channels: int
    source: Callable[[int, int], Floats] = field(compare=False, repr=False)  # asked only for spans that lie inside

    @staticmethod
    def of(samples: Floats, rate: int) -> "Audio":
        """Wrap a (frames, channels) array, which must not change afterwards."""
        samples = np.ascontiguousarray(samples, np.float32)
        frames, channels = samples.shape
        return Audio(fingerprint(rate, samples), rate, frames, channels, partial(padded_slice, samples))

    @property
    def seconds(self) -> float:
        return self.frames / self.rate

    def read(self, start: int, stop: int) -> Floats:
        """Return these samples, with zeros outside the sound. The array may be shared: do not write to it."""
        first, last = max(start, 0), min(stop, self.frames)
        if first >= last:
            return np.zeros((max(stop - start, 0), self.channels), np.float32)
        return padded_slice(self.source(first, last), start - first, stop - first)

    def samples(self) -> Floats:
        """Return all of it at once. Code that meets long recordings reads spans instead."""
        return self.read(0, self.frames)

    def derived(self, source: Callable[[int, int], Floats], *recipe: object) -> "Audio":
        """Return sound of this shape that `source` makes. `recipe` holds all else that its samples depend on."""
        return replace(self, key=fingerprint(self.key, *recipe), source=source)

    def minus(self, other: "Audio") -> "Audio":
        return self.derived(lambda start, stop: self.read(start, stop) - other.read(start, stop), "minus", other.key)

    def plus(self, other: "Audio") -> "Audio":
        return self.derived(lambda start, stop: self.read(start, stop) + other.read(start, stop), "plus", other.key)

    def times(self, gain: float) -> "Audio":
        if gain == 1:
            return self
        return self.derived(lambda start, stop: self.read(start, stop) * np.float32(gain), "times", gain)

    def excerpt(self, start: int, stop: int) -> "Audio":
        moved = self.derived(lambda first, last: self.read(start + first, start + last), "excerpt", start, stop)
        return replace(moved, frames=stop - start)

    def in_blocks(self, block_frames: int, memo: Memo, *, lasting: bool = False) -> "Audio":
        """Return the same sound, made once in whole blocks and remembered. `lasting` keeps them on disk too."""

        def block(number: int) -> Floats:
            key = fingerprint(self.key, block_frames, number)
            make = partial(self.read, number * block_frames, min((number + 1) * block_frames, self.frames))
            return memo.recall_lasting(key, Floats, make) if lasting else memo.recall(key, make)

        return replace(self, source=partial(gather, block, block_frames))


def gather(block: Callable[[int], Floats], block_length: int, start: int, stop: int) -> Floats:
    """Return rows `start` to `stop - 1` of an array that comes in numbered blocks of one length."""
    pieces = [
        block(number)[max(start - number * block_length, 0) : stop - number * block_length]
        for number in range(start // block_length, (stop - 1) // block_length + 1)
    ]
    return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)
