"""The project format as plain text, a line for each field. `python -m tests.engine.project.schema` writes it again.

Only the version that is being worked on is written. The folder of a released version never changes.
"""

import dataclasses
import json
import re
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from engine.alignment.methods import METHODS as ALIGNMENT_METHODS
from engine.mixer.edits import SILENT_DB
from engine.parts.score_stems import MIDDLE_C, TWO_HANDED
from engine.project.project_file import FORMAT_VERSION, SavedProject
from engine.room.edits import BAND_EDGES_HZ
from engine.room.methods import METHODS as ROOM_METHODS
from engine.voice.editing.methods import METHODS as EDIT_METHODS
from engine.voice.editing.scales import SCALES
from engine.voice.expression import CURVE_OCTAVES
from engine.voice.melody import STEP_S
from engine.voice.pitch.methods import METHODS as PITCH_METHODS
from engine.voice.separation.methods import METHODS as SEPARATION_METHODS

SCHEMAS = Path(__file__).parent / "schemas"
TOP = "project"
SCALARS = {float: "number", int: "integer", bool: "flag", str: "text"}

# What a saved value means depends on these, though no file holds them.
CONSTANTS = {
    "room": {
        "edges of the bands in hertz": BAND_EDGES_HZ,
        "room methods": sorted(ROOM_METHODS),
    },
    "voice": {
        "step of the contour in seconds": STEP_S,
        "octaves of exponent for a curve of 1": CURVE_OCTAVES,
        "pitch methods": sorted(PITCH_METHODS),
        "separation methods": sorted(SEPARATION_METHODS),
        "edit methods": sorted(EDIT_METHODS),
        **{f"semitones of the scale {name}": steps for name, steps in SCALES.items()},
    },
    "score": {
        "alignment methods": sorted(ALIGNMENT_METHODS),
    },
    "mix": {
        "gain in decibels that is silence": SILENT_DB,
        "programs that are split into hands": sorted(TWO_HANDED),
        "lowest MIDI pitch of the upper hand": MIDDLE_C,
    },
}


def current_schema():
    """Return the text of each file, by name: one for each section of the edits, and one for the top."""
    files = {}
    for path, description in describe("", SavedProject):
        section = re.match(r"edits\.(\w+)", path)
        files.setdefault(section[1] if section else TOP, []).append(f"{path}: {description}\n")
    for name, constants in CONSTANTS.items():
        files[name] += ["\n", *(f"* {meaning} = {json.dumps(value)}\n" for meaning, value in constants.items())]
    return {name: "".join(lines) for name, lines in files.items()}


def describe(path, kind, default=dataclasses.MISSING, limits=None):
    """Yield (path, description) for a value of this type, and for all that it holds."""
    ending = f", from {limits[0]:g} to {limits[1]:g}" if limits else ""
    if get_origin(kind) in (Union, UnionType):
        (kind,) = (option for option in get_args(kind) if option is not NoneType)
        ending += " or null"
    if default is not dataclasses.MISSING and not dataclasses.is_dataclass(default):
        ending += f" = {json.dumps(default, default=_plain_default)}"
    options = get_args(kind)
    if get_origin(kind) is Annotated:
        yield path, f"array of {np.dtype(options[1]).name}{ending}"
    elif get_origin(kind) is Literal:
        yield path, f"one of {json.dumps(options)}{ending}"
    elif get_origin(kind) is tuple:
        yield path, f"list{ending}"
        for place, item in [("", options[0])] if options[-1] is Ellipsis else enumerate(options):
            yield from describe(f"{path}[{place}]", item)
    elif dataclasses.is_dataclass(kind):
        if path:
            yield path, f"object{ending}"
        hints = get_type_hints(kind, include_extras=True)
        for field in sorted(dataclasses.fields(kind), key=lambda field: field.name):
            own = field.default if field.default_factory is dataclasses.MISSING else field.default_factory()
            own = getattr(default, field.name) if dataclasses.is_dataclass(default) else own
            yield from describe(
                f"{path}.{field.name}".lstrip("."), hints[field.name], own, field.metadata.get("limits")
            )
    else:
        yield path, SCALARS[kind] + ending


def _plain_default(value):
    return value.tolist() if isinstance(value, np.ndarray) else dataclasses.asdict(value)


def written_schema(version):
    return {path.stem: path.read_text("utf-8") for path in (SCHEMAS / f"version-{version}").glob("*.txt")}


def written_lines(version):
    return [line for text in written_schema(version).values() for line in text.splitlines() if line]


def written_fields(version):
    """Return the description of each field, by its path."""
    return dict(line.split(": ", 1) for line in written_lines(version) if not line.startswith("*"))


def written_constants(version):
    pairs = (line[2:].split(" = ") for line in written_lines(version) if line.startswith("*"))
    return {meaning: json.loads(value) for meaning, value in pairs}


def places(plain, path):
    """Return (holder, key) for each value that a plain project has at a path of the schema."""
    found = [([plain], 0)]
    for name, index in re.findall(r"(\w+)|\[(\d*)\]", path):
        holders = [holder[key] for holder, key in found if holder[key]]
        if name:
            found = [(holder, name) for holder in holders if name in holder]
        else:
            found = [(holder, key) for holder in holders for key in ([int(index)] if index else range(len(holder)))]
    return found


def set_places(plain, path, description):
    """Return those of the places where the value is neither the default nor empty."""
    _, has_default, default = description.partition(" = ")
    unset = [None, [], *([json.loads(default)] if has_default else [])]
    return [
        (holder, key)
        for holder, key in places(plain, path)
        if holder[key] not in unset and not (description.startswith("array") and 0 in holder[key]["shape"])
    ]


def unset_fields(version, plains):
    """Return the paths of the fields that none of these plain projects sets."""
    fields = written_fields(version).items()
    return sorted(path for path, description in fields if not any(set_places(p, path, description) for p in plains))


def write_schema():
    folder = SCHEMAS / f"version-{FORMAT_VERSION}"
    folder.mkdir(parents=True, exist_ok=True)
    for path in folder.glob("*.txt"):
        path.unlink()
    for name, text in current_schema().items():
        (folder / f"{name}.txt").write_text(text, "utf-8", newline="\n")


if __name__ == "__main__":
    write_schema()
