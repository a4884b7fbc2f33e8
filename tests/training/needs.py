import importlib
import os

import pytest


def needs(name):
    """Import a package of the `train` extra. Without it the tests skip, but never in CI."""
    return importlib.import_module(name) if os.environ.get("CI") else pytest.importorskip(name)
