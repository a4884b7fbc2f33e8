"""The folders of the window's cache, settings and log."""

import os
from pathlib import Path

import platformdirs

from engine.folders import own_folder


def cache_folder() -> Path:
    return own_folder("cache", platformdirs.user_cache_path("Secco", appauthor=False))


def settings_folder() -> Path:
    return own_folder("settings", platformdirs.user_config_path("Secco", appauthor=False))


def log_folder() -> Path:
    return own_folder("log", platformdirs.user_log_path("Secco", appauthor=False))


def prepare_libraries() -> None:
    """Set what numba and the linear algebra read as they load. Call it before importing the engine's methods."""
    os.environ.setdefault("NUMBA_CACHE_DIR", str(cache_folder() / "kernels"))  # the install folder may be read-only
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(name, "1")  # the engine brings its own threads
