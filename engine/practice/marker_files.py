"""Markers as label files, which Audacity and Sonic Visualiser read and write."""

import csv
import re
from collections.abc import Iterable
from pathlib import Path

from engine.errors import FileError, SettingError
from engine.files import read_whole, replacing
from engine.practice.edits import MOST_MARKERS, Marker
from engine.tables import as_text_cell, write_table
from engine.text import as_label, decode_text

EXTENSIONS = (".txt", ".lab", ".csv")
LIMIT_MB = 10
TIME = re.compile(r"\d+[.,]?\d*(?:[eE][-+]?\d+)?|[.,]\d+")


def read_labels(path: Path) -> tuple[Marker, ...]:
    """A row has a start in seconds, perhaps an end, and a name. A heading and frequency rows are passed over."""
    markers = []
    lines = decode_text(read_whole(path, "label file", LIMIT_MB)).splitlines()
    rows = [(number, line) for number, line in enumerate(lines, 1) if line.strip() and line[0] not in "\\#"]
    if len(rows) > MOST_MARKERS + 1:
        raise FileError(path, f"has {len(rows):,} labels; the limit is {MOST_MARKERS:,}")
    for number, line in rows:
        try:
            markers.append(_marker(_cells(line, is_table=path.suffix.lower() == ".csv")))
        except (ValueError, csv.Error, SettingError) as error:
            if number != rows[0][0] or isinstance(error, SettingError):
                cause = str(error).rstrip(".") if isinstance(error, SettingError) else "it must begin with a time"
                raise FileError(path, f"line {number} is no label: {cause[0].lower()}{cause[1:]}") from None
    if not markers:
        raise FileError(path, "holds no labels: each line needs a time in seconds, perhaps an end, and a name")
    return tuple(markers)


def write_labels(path: Path, markers: Iterable[Marker]) -> None:
    """Each has a start, an end and a name: with tabs between for Audacity, or as a table in a `.csv`."""
    rows = [(own.start_s, own.start_s if own.end_s is None else own.end_s, as_label(own.name)) for own in markers]
    if path.suffix.lower() == ".csv":
        write_table(path, {name: [row[at] for row in rows] for at, name in enumerate(("start_s", "end_s", "name"))})
        return
    with replacing(path) as temporary:
        temporary.write_text("".join("{:.6f}\t{:.6f}\t{}\n".format(*row) for row in rows), encoding="utf-8")


def _cells(line: str, *, is_table: bool) -> list[str]:
    if "\t" in line:
        return line.split("\t")
    if not is_table:
        return line.split()
    cells = next(csv.reader([line]))
    return [cell[1:] if cell and as_text_cell(cell[1:]) == cell else cell for cell in cells]


def _marker(cells: list[str]) -> Marker:
    if not TIME.fullmatch(cells[0].strip()):
        raise ValueError
    start_s = float(cells[0].replace(",", "."))
    end_s = float(cells[1].replace(",", ".")) if len(cells) > 2 and TIME.fullmatch(cells[1].strip()) else None
    name = as_label(" ".join(cells[1 if end_s is None else 2 :]))
    return Marker(start_s, name, None if end_s == start_s else end_s)
