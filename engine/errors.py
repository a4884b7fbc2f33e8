"""The one family of errors that the engine raises. Every message is fit to show to a musician."""

import math
from collections.abc import Collection


class SeccoError(Exception):
    """Something that the user can put right."""


class FileError(SeccoError):
    """A file cannot be read or written. The message names it and the cause."""

    def __init__(self, path: object, cause: str) -> None:
        super().__init__(path, cause)
        self.path, self.cause = path, cause

    def __str__(self) -> str:
        return f"{self.path}: {self.cause}"


class SettingError(SeccoError):
    """A value is outside what a tool accepts."""


class Cancelled(SeccoError):
    """Raised by a `progress` callback to stop the work that called it."""


def check_method(job: str, name: str, methods: Collection[str]) -> None:
    if name not in methods:
        raise SettingError(f"There is no {job} method named {name!r}; choose from {', '.join(methods)}.")


def check_range(name: str, value: float, lowest: float, highest: float) -> None:
    if not (math.isfinite(value) and lowest <= value <= highest):
        raise SettingError(f"{name} must be from {lowest:g} to {highest:g}, not {value:g}.")
