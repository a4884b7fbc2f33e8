"""Tables of numbers, as CSV."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Doubles
from engine.errors import FileError
from engine.files import replacing


def read_table(path: Path, columns: Sequence[str], *, optional: Sequence[str] = ()) -> dict[str, Doubles]:
    """Return the named columns as finite numbers. An optional column that is absent is left out."""
    try:
        table = np.atleast_1d(np.genfromtxt(path, delimiter=",", names=True))
        return {name: table[name] for name in (*columns, *(n for n in optional if n in (table.dtype.names or ())))}
    except (OSError, ValueError) as error:
        raise FileError(path, str(error)) from error


def write_table(path: Path, columns: Mapping[str, ArrayLike]) -> None:
    with replacing(path) as temporary:
        rows = np.column_stack([np.asarray(values, float) for values in columns.values()]).round(5)
        np.savetxt(temporary, rows, "%.10g", ",", header=",".join(columns), comments="")
