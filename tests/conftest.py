import os
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from studio.folders import prepare_libraries

prepare_libraries()  # first, so that compiled kernels are kept between runs
os.environ["SECCO_HOME"] = tempfile.mkdtemp(prefix="secco-tests-")
if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

CORPUS = Path(__file__).resolve().parents[2] / "shared" / "corpus"


@pytest.fixture(scope="session")
def corpus():
    """Real recordings, which are not ours to ship."""
    if not CORPUS.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"no corpus at {CORPUS}")
    return CORPUS


@pytest.fixture
def secco_command(capfd):
    """Runs the command line in this process, and gives (status, standard output, standard error)."""
    from studio.commands.main import main

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return status, *capfd.readouterr()

    return run


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The paths of the demo's recording and score."""
    from resources.demo.files import write_demo

    return write_demo(tmp_path_factory.mktemp("demo"))
