"""Tables of numbers, as CSV."""

import csv
import io
import re
from array import array
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Doubles, spans
from engine.errors import FileError
from engine.files import read_whole, replacing
from engine.table_cells import Numbers
from engine.text import decode_text, marked_encoding

LARGEST_MB = 200
SEPARATORS = ",;\t| "  # the likeliest first
HEADER_LINES, HEADER_LETTERS = 200, 2**16  # how far down the header is looked for
PACKED = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")  # workbooks, old workbooks and gzip
COMMENT_STARTS = ("# ", "##", "```")  # not "#" alone, which begins a spreadsheet's error values
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
TIME = "time_s"
WHEN_ABSENT = {"f0_hz": "0", "voiced": "1"}  # no pitch is a rest, and with no flag the pitch decides
# How pandas, NumPy, R, Praat, MATLAB, JSON and spreadsheets write that there is no value.
NO_VALUE = (
    "",
    "nan",
    "-nan",
    "na",
    "<na>",
    "n/a",
    "#n/a",
    "none",
    "null",
    "undefined",
    "--undefined--",
    "?",
    "-",
    "--",
)
DECIMALS = 5
WRITTEN_ROWS = 2048


def read_table(
    path: Path, columns: Sequence[str], *, optional: Sequence[str] = (), one_row_a_time: bool = False
) -> dict[str, Doubles]:
    """Return the named columns as finite numbers. An optional column that is absent is left out.

    A column means the same in every table: `time_s` never goes back, and those in `WHEN_ABSENT` may lack values.
    """
    content = read_whole(path, "table", LARGEST_MB)
    if content.startswith(PACKED):
        raise FileError(path, "is a workbook or an archive; save the table as CSV")
    try:
        separator, header_line, header = _find_header(decode_text(content[:HEADER_LETTERS]), columns)
        keys = [_key(cell) for cell in header]
        places = {name: keys.index(_key(name)) for name in (*columns, *optional) if _key(name) in keys}
        for name in places:
            if keys.count(_key(name)) > 1:
                raise ValueError(f"line {header_line}: two columns are named {name}")
        # Numbers are ASCII, so a title's older encoding no longer matters, but for its fixed space and dash.
        encoding = marked_encoding(content) or ("utf-8" if _is_utf8(content) else "cp1252")
        lines = io.TextIOWrapper(io.BytesIO(content), encoding, "replace")
        numbers, row_lines = _read_numbers(_rows(lines, separator, header_line), header, places)
        values = numbers.settled(None if separator == ";" else ".").reshape(-1, len(places))
        if TIME in places:
            _check_order(values[:, list(places).index(TIME)], row_lines, one_row_a_time)
    except ValueError as error:
        raise FileError(path, str(error)) from error
    if not len(values):
        raise FileError(path, "has no rows below its header")
    return {name: values[:, index].copy() for index, name in enumerate(places)}


def write_table(path: Path, columns: Mapping[str, ArrayLike]) -> None:
    """Write columns of numbers or of text. NaN leaves its cell empty."""
    arrays = [np.asarray(values) for values in columns.values()]
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(as_text_cell, columns))
        for start, stop in spans(max(map(len, arrays)), WRITTEN_ROWS):
            writer.writerows(zip(*(_cells(values[start:stop]) for values in arrays), strict=True))


def as_text_cell(text: str) -> str:
    """Keep a spreadsheet from running the text as a formula."""
    return f"'{text}" if text.startswith(FORMULA_STARTS) else text


def _cells(values: np.ndarray) -> list[str]:
    if values.dtype.kind == "U":
        return [as_text_cell(text) for text in values.tolist()]
    return [f"{number:z.12g}" * (number == number) for number in values.astype(float).round(DECIMALS).tolist()]


def _is_utf8(content: bytes) -> bool:
    return content.isascii() or "\ufffd" not in content.decode(errors="replace")


def _key(name: str) -> str:
    """Return what time_s, "Time (s)" and TIME-S have in common."""
    return re.sub(r"[^a-z0-9]", "", name.lower())


def _find_header(text: str, columns: Sequence[str]) -> tuple[str, int, list[str]]:
    """Return the separator, and the number and cells of the last line above the figures that names the columns."""
    nearest, nearest_line, found = list(columns), 0, None
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text)[:HEADER_LINES], 1):
        if found and re.match(r"\W*\d", line):
            break
        for separator in reversed(SEPARATORS):
            for _, cells in _rows(iter([line.lstrip("#% " if separator == " " else "")]), separator, 0):
                keys = set(map(_key, cells))
                missing = [name for name in columns if _key(name) not in keys]
                if not missing:
                    found = separator, number, cells
                elif len(missing) < len(nearest):
                    nearest, nearest_line = missing, number
    if found:
        return found
    if nearest_line:
        raise ValueError(f"line {nearest_line}: the header has no column {' or '.join(nearest)}")
    raise ValueError(f"has no header; line 1 should name the columns: {','.join(columns)}")


def _rows(lines: Iterator[str], separator: str, skipped: int) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and trimmed cells of each row that has any, less empty cells at its end."""
    lines = islice(lines, skipped, None)
    if separator == " ":
        lines = (" ".join(line.split()) for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip(" \t\n\0\x1a\xa0\u200b\ufeff") for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield skipped + reader.line_num, cells
    except csv.Error as error:
        raise ValueError(f"line {skipped + reader.line_num}: this is not a row of a table") from error


def _is_units_row(cells: list[str], units: Mapping[int, str]) -> bool:
    """Tell whether the row only repeats the units. One that says ms under time_s must not be passed over."""
    said = {place: _key(cell) for place, cell in enumerate(cells) if place in units}
    agreeing = [said[place] == unit for place, unit in units.items() if unit in ("s", "hz") and said.get(place)]
    return bool(agreeing) and all(agreeing) and not re.search(r"\d", "".join(cells))


def _read_numbers(
    rows: Iterator[tuple[int, list[str]]], header: list[str], places: Mapping[str, int]
) -> tuple[Numbers, array]:
    """Return the cells' numbers, and each row's line."""
    numbers, row_lines = Numbers(), array("q")
    units = {name: name.rpartition("_")[2] for name in places}  # as in time_s and cents
    for line, cells in rows:
        if f"{cells[0]} ".startswith(COMMENT_STARTS) or cells == header:
            continue
        if not len(numbers) and _is_units_row(cells, {places[name]: unit for name, unit in units.items()}):
            continue
        if len(cells) > len(header):
            cause = "if it has decimal commas, separate the columns with semicolons"
            raise ValueError(f"line {line}: {len(cells)} values stand under {len(header)} columns; {cause}")
        row_lines.append(line)
        for name, place in places.items():
            cell = cells[place] if place < len(cells) else ""
            if name in WHEN_ABSENT and cell.lower() in NO_VALUE:
                cell = WHEN_ABSENT[name]
            if not numbers.add(cell, units[name], line):
                shown = f'"{cell[:40]}", which is not a number' if cell else "empty"
                raise ValueError(f"line {line}: {name} is {shown}")
    return numbers, row_lines


def _check_order(time_s: Doubles, row_lines: array, one_row_a_time: bool) -> None:
    for row in np.flatnonzero(time_s[1:] < time_s[:-1])[:1]:
        cause = f"{TIME} is {time_s[row + 1]:g} after {time_s[row]:g}, but times must rise and never go back"
        raise ValueError(f"line {row_lines[row + 1]}: {cause}; sort the rows")
    for row in np.flatnonzero((time_s[1:] == time_s[:-1]) & one_row_a_time)[:1]:
        cause = f"{TIME} is {time_s[row]:g}, as on line {row_lines[row]}, but times must rise from row to row"
        raise ValueError(f"line {row_lines[row + 1]}: {cause}")
