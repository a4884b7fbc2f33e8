"""Numbers as people and spreadsheets spell them."""

import math
import re
from array import array
from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Doubles

WORDS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
DASHES = str.maketrans("−–", "--")
PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<group>[.,'’\s])\d{3}((?P=group)\d{3})*((?!(?P=group))(?P<mark>[.,])\d*)?")
LONGEST_NUMBER = 400


@dataclass
class Numbers:
    """A table's cells in order. Whether 1,200 is above a thousand is settled last, by how the others are spelt."""

    _values: array = field(default_factory=lambda: array("d"))
    _decimal_marks: set[str] = field(default_factory=set)
    _doubtful: dict[str, array] = field(default_factory=dict)  # by mark: the indices of cells like 1,200
    _first_doubts: dict[str, tuple[int, str]] = field(default_factory=dict)  # by mark: a line and its cell

    def __len__(self) -> int:
        return len(self._values)

    def add(self, cell: str, unit: str, line: int) -> bool:
        """Take the cell, which may end in its column's unit, and tell whether it is a finite number."""
        try:
            number = float(cell)
            mark, is_doubtful = "." * ("." in cell), cell[-4:-3] == "." and bool(GROUPED.fullmatch(cell))
        except ValueError:
            cell = cell[: -len(unit)].rstrip() if cell.lower().endswith(unit) else cell
            number, mark, is_doubtful = _spelt(cell.removeprefix("'").translate(DASHES))
        if is_doubtful:
            self._doubtful.setdefault(mark, array("q")).append(len(self._values))
            self._first_doubts.setdefault(mark, (line, cell))
        elif mark:
            self._decimal_marks.add(mark)
        self._values.append(number)
        return math.isfinite(number)

    def settled(self, usual_mark: str | None) -> Doubles:
        """Return the numbers. `usual_mark` is the decimal mark if no cell shows one. Raise ValueError if in doubt."""
        values = np.array(self._values)
        for mark, indices in self._doubtful.items():
            marks = self._decimal_marks or {usual_mark} & {mark}
            if marks == {".", ","} - {mark}:
                values[indices] = np.rint(values[indices] * 1000)
            elif marks != {mark}:
                line, cell = self._first_doubts[mark]
                whole, decimal = cell.replace(mark, ""), cell.replace(mark, ".") + "0"
                raise ValueError(f"line {line}: {cell} can be read in two ways; write {whole} or {decimal}")
        return values


def _spelt(cell: str) -> tuple[float, str, bool]:
    """Return the number (NaN if there is none), its decimal mark, and whether that mark may group thousands."""
    if len(cell) > LONGEST_NUMBER:
        return math.nan, "", False
    grouped = GROUPED.fullmatch(cell)
    if PLAIN.fullmatch(cell):
        return float(cell.replace(",", ".")), "," if "," in cell else "." * ("." in cell), bool(grouped)
    if grouped:
        return float(cell.replace(grouped["group"], "").replace(",", ".")), grouped["mark"] or "", False
    return WORDS.get(cell.lower(), math.nan), "", False
