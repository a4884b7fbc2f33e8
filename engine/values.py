"""Immutable values that hold arrays, and the fingerprints by which results are remembered."""

import dataclasses
import hashlib
from collections.abc import Callable

import numpy as np

from engine.lazy import lazy_property


class ArrayValue:
    """Base of a `dataclass(frozen=True, eq=False)` with array fields. It compares and hashes by content."""

    @lazy_property
    def key(self) -> str:
        fields = dataclasses.fields(self)  # type: ignore[arg-type]
        return fingerprint(type(self).__name__, *(getattr(self, field.name) for field in fields))

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, ArrayValue) and self.key == other.key)

    def __hash__(self) -> int:
        return hash(self.key)


def fingerprint(*parts: object) -> str:
    """Return a digest of numbers, text, arrays, tuples and dataclasses that is the same in every run."""
    digest = hashlib.sha256()
    _feed(digest.update, parts)
    return digest.hexdigest()[:32]


def _feed(update: Callable[[bytes], None], part: object) -> None:
    if isinstance(part, ArrayValue):
        update(part.key.encode())
    elif isinstance(part, np.ndarray):
        update(f"{part.dtype.str}{part.shape}".encode())
        update(part.tobytes())
    elif isinstance(part, tuple | list):
        update(b"(%d" % len(part))
        for item in part:
            _feed(update, item)
    elif dataclasses.is_dataclass(part):
        _feed(update, (type(part).__name__, *(getattr(part, field.name) for field in dataclasses.fields(part))))
    elif isinstance(part, int | float | np.number | np.bool_):
        update(b"%a," % float(part))
    elif part is None or isinstance(part, str):
        update(b"%a," % part)
    else:
        raise TypeError(f"{type(part).__name__} has no fingerprint")
