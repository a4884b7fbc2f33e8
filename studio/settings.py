"""What the editor remembers between runs."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings

from engine.project.cache import DEFAULT_LIMIT_MB
from studio.folders import settings_folder

MOST_RECENT = 8


class Settings:
    def __init__(self) -> None:
        self._store = QSettings(str(settings_folder() / "secco.ini"), QSettings.Format.IniFormat)

    def text(self, name: str) -> str:
        value = self._store.value(name)
        return value if isinstance(value, str) else ""

    def layout(self, name: str) -> QByteArray:
        value = self._store.value(name)
        return value if isinstance(value, QByteArray) else QByteArray()

    def keep(self, name: str, value: str | list[str] | QByteArray) -> None:
        self._store.setValue(name, value)

    def flush(self) -> None:
        self._store.sync()

    @property
    def cache_limit_mb(self) -> int:
        text = self.text("cache_limit_mb")
        return int(text) if text.isdecimal() else DEFAULT_LIMIT_MB

    @property
    def recent(self) -> list[Path]:
        value = self._store.value("recent") or []
        return [Path(text) for text in (value if isinstance(value, list) else [value]) if isinstance(text, str)]

    def add_recent(self, path: Path) -> None:
        paths = dict.fromkeys([path.resolve(), *self.recent])
        self.keep("recent", [str(path) for path in paths][:MOST_RECENT])
