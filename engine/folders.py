"""Where Secco keeps its own files: each system's usual folders, or everything under SECCO_HOME if that is set."""

import os
from pathlib import Path

import platformdirs


def own_folder(name: str, usual: Path) -> Path:
    home = os.environ.get("SECCO_HOME")
    return Path(home, name) if home else usual


def data_folder() -> Path:
    return own_folder("data", platformdirs.user_data_path("Secco", appauthor=False))
