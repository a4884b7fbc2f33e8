import ctypes
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from studio.folders import prepare_libraries


def take_own_display():
    """A display has one keyboard focus, which workers would take from each other."""
    if sys.platform != "linux" or not shutil.which("Xvfb"):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        return
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1600x1000x24", "-nolisten", "tcp", "-terminate"]
    server = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    number = int(server.stdout.readline())
    os.environ.update(DISPLAY=f":{number}", QT_QPA_PLATFORM="xcb")
    # The server ends with its last client. This one lasts as long as the process, however that ends.
    ctypes.CDLL("libxcb.so.1").xcb_connect(f":{number}".encode(), None)


prepare_libraries()  # first, so that compiled kernels are kept between runs
os.environ["SECCO_HOME"] = tempfile.mkdtemp(prefix="secco-tests-")
if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if worker := os.environ.get("PYTEST_XDIST_WORKER"):
    os.environ["NUMBA_CACHE_DIR"] += f"-{worker}"  # numba's index of a kernel's versions has no lock
    if os.environ.get("QT_QPA_PLATFORM") != "offscreen":
        take_own_display()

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


@pytest.fixture
def hub(monkeypatch, tmp_path):
    """A model hub on loopback, and a home with no models in it."""
    from tests.models import Hub

    hub = Hub()
    monkeypatch.setenv("HF_ENDPOINT", hub.url)
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.setenv("SECCO_HOME", str(tmp_path / "home"))
    yield hub
    hub.close()


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The paths of the demo's recording and score."""
    from resources.demo.files import write_demo

    return write_demo(tmp_path_factory.mktemp("demo"))
