"""run.py with the real pip, on a folder of packages in place of an index."""

import os
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
BACKEND = """
import shutil
def build_editable(folder, *_, **__):
    shutil.copy("app-1-py3-none-any.whl", folder)
    return "app-1-py3-none-any.whl"
"""
PROJECT = """
build-system = { requires = [], build-backend = "backend", backend-path = ["."] }
project = { name = "app", version = "1", dependencies = ["codec>=1"] }
"""


def add_wheel(folder, name, python="py3", needs=""):
    with zipfile.ZipFile(folder / f"{name}-1-{python}-none-any.whl", "w") as wheel:
        info = f"{name}-1.dist-info"
        wheel.writestr(f"{info}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n{needs}")
        wheel.writestr(f"{info}/WHEEL", f"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: {python}-none-any\n")
        wheel.writestr(f"{info}/RECORD", "")


@pytest.fixture
def checkout(tmp_path):
    """A project that needs `codec`, whose newest release is source that leaves a mark if it is ever built."""
    folder = tmp_path / "Dvořák"
    (folder / "index").mkdir(parents=True)
    shutil.copy(ROOT / "run.py", folder)
    (folder / "pyproject.toml").write_text(PROJECT)
    (folder / "backend.py").write_text(BACKEND)
    add_wheel(folder, "app", needs="Requires-Dist: codec>=1\n")
    (tmp_path / "codec-2").mkdir()
    (tmp_path / "codec-2/pyproject.toml").write_text(PROJECT)
    (tmp_path / "codec-2/backend.py").write_text(f"open({str(folder / 'compiled')!a}, 'w')")
    with tarfile.open(folder / "index/codec-2.tar.gz", "w:gz") as source:
        source.add(tmp_path / "codec-2", "codec-2")
    return folder


def start(checkout, *command):
    offline = {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": (checkout / "index").as_uri(), "PYTHONPATH": ""}
    done = subprocess.run(
        [sys.executable, *command], cwd=checkout, env=os.environ | offline, input=b"", capture_output=True
    )
    assert not (checkout / "compiled").exists()
    return done.returncode, done.stderr.decode(errors="replace")


def test_an_older_wheel_is_taken_before_newer_source(checkout):
    add_wheel(checkout / "index", "codec")

    status, said = start(checkout, "-c", "import run; assert run.make_environment(for_tests=False)")

    assert status == 0 and list(checkout.glob(".venv/**/codec-1.dist-info")), said


def test_a_missing_wheel_is_named_with_a_python_that_has_one(checkout):
    other = sys.version_info.minor + 1
    add_wheel(checkout / "index", "pip")
    add_wheel(checkout / "index", "codec", f"cp3{other}")

    status, said = start(checkout, "run.py")

    assert status == 2 and "exists of: codec>=1" in said and f"do build for Python 3.{other}" in said
    assert "Dvořák" in said and not (checkout / ".venv").exists()


def test_an_index_out_of_reach_is_not_blamed_on_the_system(checkout):
    status, said = start(checkout, "run.py")

    assert status == 2 and "cannot be reached" in said and "no wheel" not in said
