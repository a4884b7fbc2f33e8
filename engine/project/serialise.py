"""Dataclasses as plain data, led by their type hints: JSON values, with arrays as raw bytes beside them."""

import dataclasses
import math
from collections.abc import Callable
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from engine.errors import SeccoError, SettingError

LARGEST_INTEGER = 2**53


class PlainDataError(SeccoError):
    """The data does not describe a value of the type that was asked for."""


class UnknownToRelease(PlainDataError):
    """The data names a field, a method or a model that this release does not have. The message is that name."""

    @staticmethod
    def choice(name: str, where: str) -> "UnknownToRelease":
        return UnknownToRelease(f"{name[:60]!r} as its {where}")


def to_plain(value: Any, kind: Any, arrays: dict[str, bytes]) -> Any:
    """Return `value` of type `kind` as JSON values. Its arrays are added to `arrays`, by name."""
    if value is None:
        return None
    kind = _without_none(kind)
    if get_origin(kind) is Annotated:
        name = f"arrays/{len(arrays)}"
        arrays[name] = np.asarray(value, _dtype(kind)).tobytes()
        return {"array": name, "type": _dtype(kind).name, "shape": list(value.shape)}
    if get_origin(kind) is tuple:
        return [to_plain(item, of, arrays) for item, of in zip(value, _item_kinds(kind, len(value)), strict=True)]
    if hasattr(kind, "__dataclass_fields__"):
        return {name: to_plain(getattr(value, name), of, arrays) for name, of in _field_kinds(kind).items()}
    return value if get_origin(kind) is Literal else kind(value)


def from_plain(plain: Any, kind: Any, read_array: Callable[[str], bytes], where: str = "") -> Any:
    """Return the value of type `kind`. A field that is absent takes its default, so a later release may add fields."""
    if plain is None and kind is not _without_none(kind):
        return None
    kind = _without_none(kind)
    if get_origin(kind) is Annotated:
        return _array(plain, _dtype(kind), read_array, where)
    if get_origin(kind) is tuple:
        _expect(isinstance(plain, list) and len(_item_kinds(kind, len(plain))) == len(plain), where)
        pairs = zip(plain, _item_kinds(kind, len(plain)), strict=True)
        return tuple(from_plain(item, of, read_array, where) for item, of in pairs)
    if hasattr(kind, "__dataclass_fields__"):
        kinds = _field_kinds(kind)
        _expect(isinstance(plain, dict), where)
        if unknown := sorted(plain.keys() - kinds.keys()):
            raise UnknownToRelease(f"the field {_inside(where, unknown[0][:60])!r}")
        _expect(_required_fields(kind) <= plain.keys(), where)
        values = {name: from_plain(item, kinds[name], read_array, _inside(where, name)) for name, item in plain.items()}
        return _built(kind, values, where)
    if get_origin(kind) is Literal:
        if isinstance(plain, str) and plain not in get_args(kind):
            raise UnknownToRelease.choice(plain, where)
        _expect(plain in get_args(kind), where)
        return plain
    _expect(type(plain) is kind or (kind is float and type(plain) is int), where)
    _expect(kind is str or abs(plain) < (LARGEST_INTEGER if type(plain) is int else math.inf), where)
    return kind(plain)


def _built(kind: Any, values: dict[str, Any], where: str) -> Any:
    """A name that the dataclass refuses, where it accepts its default, is a choice that this release lacks."""
    try:
        return kind(**values)
    except SettingError as error:
        optional = values.keys() - _required_fields(kind)
        names = {field: value for field, value in values.items() if field in optional and isinstance(value, str)}
        rest = {field: value for field, value in values.items() if field not in names}
        for field, name in names.items():
            if _accepts(kind, rest) and not _accepts(kind, rest | {field: name}):
                raise UnknownToRelease.choice(name, _inside(where, field)) from error
        raise


def _accepts(kind: Any, values: dict[str, Any]) -> bool:
    try:
        kind(**values)
    except SettingError:
        return False
    return True


def _inside(where: str, field: str) -> str:
    return f"{where}.{field}" if where else field


def _array(plain: Any, dtype: np.dtype, read_array: Callable[[str], bytes], where: str) -> np.ndarray:
    _expect(isinstance(plain, dict) and plain.get("type") == dtype.name and isinstance(plain.get("array"), str), where)
    shape = from_plain(plain.get("shape"), tuple[int, ...], read_array, where)
    content = read_array(plain["array"])
    _expect(0 < len(shape) <= 8 and all(0 <= size < 2**31 for size in shape), where)
    _expect(math.prod(shape) * dtype.itemsize == len(content) and math.prod(filter(None, shape)) < 2**40, where)
    values = np.frombuffer(content, np.uint8 if dtype.kind == "b" else dtype).reshape(shape)
    _expect(bool(np.isfinite(values).all()), where)
    return values.astype(dtype.newbyteorder("="))


def _expect(holds: bool, where: str) -> None:
    if not holds:
        raise PlainDataError(f"what it holds at {where or 'the top'} makes no sense")


def _dtype(kind: Any) -> np.dtype:
    return np.dtype(get_args(kind)[1]).newbyteorder("<")


def _without_none(kind: Any) -> Any:
    if get_origin(kind) not in (Union, UnionType):
        return kind
    (only,) = (option for option in get_args(kind) if option is not NoneType)
    return only


def _item_kinds(kind: Any, count: int) -> tuple[Any, ...]:
    kinds = get_args(kind)
    return kinds[:1] * count if kinds[-1] is Ellipsis else kinds


@cache
def _field_kinds(kind: Any) -> dict[str, Any]:
    hints = get_type_hints(kind, include_extras=True)
    return {field.name: hints[field.name] for field in dataclasses.fields(kind)}


@cache
def _required_fields(kind: Any) -> frozenset[str]:
    absent = dataclasses.MISSING
    return frozenset(f.name for f in dataclasses.fields(kind) if f.default is absent and f.default_factory is absent)
