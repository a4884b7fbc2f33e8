"""Names for the array types that the engine passes around, and small functions on them."""

from collections.abc import Callable
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

# numpy's stubs lose the element type in most arithmetic, so it is stated for readers and for the file format.
Floats = Annotated[NDArray, np.float32]
Doubles = Annotated[NDArray, np.float64]
Complexes = Annotated[NDArray, np.complex64]
Ints = Annotated[NDArray, np.int64]
Flags = Annotated[NDArray, np.bool_]

Reader = Callable[[int, int], Floats]
"""Gives (frames, channels) samples from a start to a stop, with zeros outside the signal."""


def runs(flags: Flags) -> list[tuple[int, int]]:
    """Return (start, stop) for each stretch of true values."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def padded_slice(values: NDArray, start: int, stop: int) -> NDArray:
    """Return `values[start:stop]` with zeros wherever that reaches outside. It may be a view: do not write to it."""
    if 0 <= start <= stop <= len(values):
        return values[start:stop]
    result = np.zeros((stop - start, *values.shape[1:]), values.dtype)
    first, last = max(start, 0), min(stop, len(values))
    if first < last:
        result[first - start : last - start] = values[first:last]
    return result


def spans(length: int, size: int) -> list[tuple[int, int]]:
    """Cut `range(length)` into (start, stop) pieces of `size`. The last may be shorter."""
    return [(start, min(start + size, length)) for start in range(0, length, size)]
