"""Where Secco keeps its own files: each system's usual folders, or everything under SECCO_HOME if that is set."""

import os
from pathlib import Path

import platformdirs


def _folder(name: str, usual: Path) -> Path:
    home = os.environ.get("SECCO_HOME")
    return Path(home, name) if home else usual


def cache_folder() -> Path:
    return _folder("cache", platformdirs.user_cache_path("Secco", appauthor=False))


def settings_folder() -> Path:
    return _folder("settings", platformdirs.user_config_path("Secco", appauthor=False))


def log_folder() -> Path:
    return _folder("log", platformdirs.user_log_path("Secco", appauthor=False))


def data_folder() -> Path:
    return _folder("data", platformdirs.user_data_path("Secco", appauthor=False))


def prepare_libraries() -> None:
    """Set what numba and the linear algebra read as they load. Call it before importing the engine's methods."""
    os.environ.setdefault("NUMBA_CACHE_DIR", str(cache_folder() / "kernels"))  # the install folder may be read-only
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(name, "1")  # the engine brings its own threads
