"""The code and the models that a cached result depends on, worked out from the function that computes it.

No caller lists them, so none can forget one. A wrong guess must err towards too much, which only costs time.
"""

import dataclasses
import hashlib
import inspect
import re
import sys
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache, partial
from importlib.util import find_spec
from pathlib import Path
from types import CodeType, FunctionType, MethodType

from engine.audio.audio import Audio
from engine.values import fingerprint

ROOT = Path(__file__).parents[2]
WIRING = "engine.project."  # its modules import every job, so only what the function itself names is followed
MODEL_SUFFIX = ".onnx"

# Patterns, because parsing a job's modules would hold Python's lock many times as long.
_FROM = re.compile(r"^ *from ([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)
_IMPORT = re.compile(r"^ *import ([\w.]+)", re.MULTILINE)
_QUOTED = re.compile(r'"([\w./-]+)[":]')


def provenance(*makers: object) -> str:
    """Return a digest of all the code and models that these functions and types can reach."""
    return _digest(frozenset(modules_behind(*makers)), ROOT)


def modules_behind(*makers: object) -> set[str]:
    """Return the engine's modules that define these, and whatever they hold, such as the sound that they read."""
    modules, waiting = set(), list(makers)
    seen: dict[int, object] = {}  # holds each value, so that its id is not used again
    while waiting:
        value = waiting.pop()
        if id(value) in seen:
            continue
        seen[id(value)] = value
        if isinstance(value, partial):
            waiting += [value.func, *value.args, *value.keywords.values()]
        elif isinstance(value, MethodType):
            waiting += [value.__func__, value.__self__]
        elif isinstance(value, tuple | list | dict):
            items = value.values() if isinstance(value, dict) else value
            waiting += {id(item) if _is_active(item) else type(item): item for item in list(items)}.values()
        elif (module := str(getattr(value, "__module__", ""))).startswith("engine."):
            if isinstance(value, FunctionType):
                modules.add(module)
                waiting += _held_by(value)
                if module.startswith(WIRING):
                    modules |= _imported_by(value)
            elif not module.startswith(WIRING):
                modules.add(module)
                if dataclasses.is_dataclass(value) and not isinstance(value, type):
                    waiting += [getattr(value, field.name) for field in dataclasses.fields(value)]
    return modules


def files_behind(modules: Iterable[str], root: Path = ROOT) -> set[Path]:
    """Return these modules' files, with their import closure and its models. A library stands as one file."""
    files: set[Path] = set()
    waiting = []
    for module in modules:
        if source := _source_of(module, root):
            if module.startswith(WIRING):
                files.add(source)
            else:
                waiting.append(source)
    while waiting:
        if (file := waiting.pop()) not in files:
            files.add(file)
            if file.suffix == ".py" and file.is_relative_to(root / "engine"):
                waiting += _needs(file, root)
    return files


def _file_digest(path: Path) -> str:
    status = path.stat()
    return _content_digest(path, status.st_size, status.st_mtime_ns)


@lru_cache(maxsize=1024)
def _content_digest(path: Path, size: int, modified_ns: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def _digest(modules: frozenset[str], root: Path) -> str:
    def identity(file: Path) -> str:
        if file.suffix == MODEL_SUFFIX or file.is_relative_to(root / "engine"):
            return _file_digest(file)
        return f"{file.parent.name} {file.stat().st_mtime_ns}"  # a library, whose every upgrade writes this file

    return fingerprint(sorted((file.name, identity(file)) for file in files_behind(modules, root)))


def _is_active(item: object) -> bool:
    """Of plain values in a collection, such as thousands of notes, one of each type is enough."""
    return isinstance(item, Audio | tuple) or callable(item)


def _held_by(function: FunctionType) -> Iterator[object]:
    held = [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
    for cell in function.__closure__ or ():
        try:
            held.append(cell.cell_contents)
        except ValueError:  # a variable that is not set yet
            continue
    yield from held
    if function.__module__.startswith(WIRING):
        for name in _names_in(function.__code__):
            if name in function.__globals__:
                yield inspect.unwrap(function.__globals__[name])
            for owner in held:  # such as `song.stem`
                if str(getattr(owner, "__module__", "")).startswith(WIRING):
                    yield getattr(owner, name, None)


def _imported_by(function: FunctionType) -> set[str]:
    names = _names_in(function.__code__)
    imported = {name for name in names if name.startswith("engine.")}
    return imported | {f"{package}.{name}" for package in imported for name in names}


def _names_in(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names_in(inner) for inner in code.co_consts if isinstance(inner, CodeType)))


@cache
def _needs(source: Path, root: Path) -> tuple[Path, ...]:
    """What a module imports, at its top or in a function, or names in quotes, as a table of methods does."""
    text, package = source.read_text("utf-8"), source.parent.relative_to(root).parts
    imported = set(_IMPORT.findall(text))
    for origin, names in _FROM.findall(text):
        if dots := len(origin) - len(origin.lstrip(".")):
            origin = ".".join(filter(None, [*package[: len(package) - dots + 1], origin[dots:]]))
        imported |= {origin, *(f"{origin}.{name}" for name in re.findall(r"\w+", names))}
    quoted = set(_QUOTED.findall(text))
    named = quoted | {".".join([*package, name.lstrip(".")]) for name in quoted}
    sources = filter(None, (_source_of(module, root) for module in imported | named))
    libraries = {module.partition(".")[0] for module in imported} - {"engine", *sys.stdlib_module_names}
    models = [model for model in _engine_files(root)[1] if _may_load(source, model, quoted)]
    return (*sources, *models, *(file for library in libraries for file in _library_files(library)))


def _may_load(source: Path, model: Path, quoted: set[str]) -> bool:
    """A model belongs to the module of its name. One that has none belongs to every module near it."""
    if any(name.rpartition("/")[2] == model.name for name in quoted):
        return True
    if model.with_suffix(".py").exists():
        return source == model.with_suffix(".py")
    return source.parent == next(folder for folder in model.parents if any(folder.glob("*.py")))


def _source_of(module: str, root: Path) -> Path | None:
    return _engine_files(root)[0].get(module)


@cache
def _engine_files(root: Path) -> tuple[dict[str, Path], list[Path]]:
    """The sources by their modules' names, and the models."""
    files = list((root / "engine").rglob("*"))
    sources = {".".join(file.relative_to(root).with_suffix("").parts): file for file in files if file.suffix == ".py"}
    models = [file for file in files if file.suffix == MODEL_SUFFIX]
    return {module.removesuffix(".__init__"): file for module, file in sources.items()}, models


@cache
def _library_files(name: str) -> tuple[Path, ...]:
    spec = find_spec(name)
    if spec is None or spec.origin is None or not (origin := Path(spec.origin)).is_file():
        return ()
    beside = origin.parent.iterdir() if spec.submodule_search_locations else ()
    return origin, *(file for file in beside if file.suffix == MODEL_SUFFIX)
