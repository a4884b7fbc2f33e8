"""The chain that brings a saved project of any version up to the present one, as plain data.

A step knows only the two schemas that it joins, and never a dataclass, which moves on. Once its version is released,
a step does not change. A field that is added with a default needs no step.
"""

from collections.abc import Callable
from typing import Any

from engine.project.serialise import PlainDataError

Plain = dict[str, Any]


def _voice_1_to_2(voice: Plain, mix: Plain) -> Plain:
    """In version 1 the voice stem was the contour's line. A balance that was made with that stem keeps the line."""
    is_balanced = any(any(mix.get(stem, {}).values()) for stem in ("voice", "backing"))
    return voice | {"stem_follows_contour": is_balanced and voice.get("melody") is not None}


def _mix_1_to_2(mix: Plain) -> Plain:
    """Version 1 had a field for each kind of strip. Version 2 has one list, by the ids of their stems."""
    strips = {"voice": mix.get("voice"), "backing": mix.get("backing"), "score outside": mix.get("other")}
    for own in mix.get("parts", []):
        staff = "" if own.get("staff") is None else f".{own['staff']:d}"
        strips[f"score {own['part']:d}{staff}"] = own.get("strip")
    moved = [{"stem": stem, "strip": strip} for stem, strip in sorted(strips.items()) if strip and any(strip.values())]
    kept = {name: value for name, value in mix.items() if name not in ("voice", "backing", "other", "parts")}
    return kept | {"strips": moved, "outside_apart": mix.get("other") is not None}


def _project_1_to_2(project: Plain) -> Plain:
    edits = project["edits"]
    voice, mix = edits.get("voice", {}), edits.get("mix", {})
    return project | {"edits": edits | {"voice": _voice_1_to_2(voice, mix), "mix": _mix_1_to_2(mix)}}


MIGRATIONS: dict[int, Callable[[Plain], Plain]] = {1: _project_1_to_2}
"""From each version to the next."""


def migrate(project: Plain, version: int, target: int) -> Plain:
    """Return a project of one version as a later one. Steps need no checks: what trips one is damage."""
    try:
        for step in range(version, target):
            project = MIGRATIONS[step](project)
    except (TypeError, AttributeError, LookupError, ValueError, ArithmeticError) as error:
        raise PlainDataError(f"what it holds is not a project of format {version}") from error
    return project
