"""What the editor tells the user, without stopping them."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from engine.errors import SeccoError
from studio.folders import log_folder


class Messages(QObject):
    warned = Signal(str)  # stays in view until it is dismissed
    told = Signal(str)  # passes by in the status bar
    offered = Signal(str, str, object)  # a warning, the caption of its remedy, and the remedy
    withdrawn = Signal()

    def warn(self, text: str) -> None:
        self.warned.emit(text)

    def offer(self, text: str, caption: str, remedy: Callable[[], object]) -> None:
        self.offered.emit(text, caption, remedy)

    def withdraw_offer(self) -> None:
        self.withdrawn.emit()

    def tell(self, text: str) -> None:
        self.told.emit(text)


def log_path() -> Path:
    return log_folder() / "secco.log"


def describe(error: BaseException) -> str:
    if isinstance(error, SeccoError):
        return str(error)
    cause = "there is not enough memory" if isinstance(error, MemoryError) else f"{type(error).__name__}: {error}"
    return f"Something went wrong ({cause}). Your work is unchanged. The details are in {log_path()}."
