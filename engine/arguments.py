"""Checking what a Python caller passes, so that an ordinary mistake says what to do."""

import numbers
import os
from pathlib import Path

import numpy as np

from engine.arrays import Doubles, Floats
from engine.errors import SettingError

MOST_CHANNELS = 8


def as_number(name: str, value: object) -> float:
    """Infinities pass, for the range checks to judge."""
    if not isinstance(value, str | bytes | complex) and not getattr(value, "ndim", 0):
        try:
            number = float(value)  # type: ignore[arg-type]
        except (TypeError, ValueError, OverflowError):
            pass
        else:
            if not np.isnan(number):
                return number
    raise SettingError(f"`{name}` must be a number, not {_described(value)}.")


def as_numbers(name: str, values: object) -> Doubles:
    try:
        return np.array(values, float)
    except (TypeError, ValueError, OverflowError):
        raise SettingError(f"`{name}` must be a list or an array of numbers, not {_described(values)}.") from None


def as_text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise SettingError(f"`{name}` must be a string, not {_described(value)}.")
    return value


def as_part(name: str, value: object) -> str | int:
    """Return a part's name, or its number."""
    if isinstance(value, str):
        return value
    if not isinstance(value, numbers.Integral):
        raise SettingError(f"{name} must be a part's name or its number from 1, not {_described(value)}.")
    return int(value)


def as_path(name: str, value: object) -> Path:
    if not isinstance(value, str | bytes | os.PathLike):
        raise SettingError(f"`{name}` must be the path of a file, not {_described(value)}. Check the arguments' order.")
    return Path(os.fsdecode(value))


def as_samples(samples: object) -> Floats:
    """Return a (frames, channels) copy."""
    wanted = "Samples must be floats shaped (frames, channels)"
    if isinstance(samples, str | os.PathLike):
        raise SettingError(f"{wanted}. To open a file, call secco.load(path).")
    try:
        values = np.asarray(samples)
    except (TypeError, ValueError):
        raise SettingError(f"{wanted}, with every row of one length.") from None
    if not values.ndim:
        raise SettingError(f"{wanted}, not {_described(samples)}. The order is Sound(samples, rate).")
    if values.dtype.kind in "iu":
        raise SettingError(f"{wanted}, not {values.dtype}. Divide by full scale first, such as 32768 for 16 bits.")
    if values.dtype.kind != "f" or values.ndim > 2 or not values.size:
        raise SettingError(f"{wanted}, not {values.dtype} {values.shape}.")
    if values.ndim == 2 and len(values) <= MOST_CHANNELS < values.shape[1]:
        raise SettingError(f"{wanted}, but {values.shape} looks like (channels, frames). Pass samples.T.")
    with np.errstate(over="ignore"):
        values = np.array(values, np.float32, order="C").reshape(len(values), -1)
    if not np.isfinite(values).all():
        raise SettingError("Samples must be finite.")
    return values


def _described(value: object) -> str:
    is_plain = value is None or isinstance(value, str | float | bool) or (isinstance(value, int) and abs(value) < 2**63)
    return f"{value!r:.40}" if is_plain else f"a value of type {type(value).__name__}"
