"""Run the tests on a real Windows Python, under Wine: `python3 tools/windows_tests.py [PYTEST ARGUMENTS]`.

It needs Debian on x86-64 and micromamba. Python, the dependencies and Wine's own files take 2.5 GB, and are kept for
the next run in ~/.cache/secco-wine, or in the folder that SECCO_WINE names.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
HOME = Path(os.environ.get("SECCO_WINE") or CACHE / "secco-wine").resolve()
PYTHON, PREFIX, INSTALLER = HOME / "python", HOME / "prefix", HOME / "installer"
VERSION = "3.11"
QT = "PySide6-Essentials==6.8.3"  # later ones need a library that Wine 8 lacks
LAUNCHER = """
import sys, pytest
from PySide6.QtGui import QGuiApplication
QGuiApplication.setDesktopSettingsAware(False)  # or Qt aborts, asking Wine for the theme
sys.exit(pytest.main(sys.argv[1:]))
"""


def run(*command: str | Path) -> None:
    subprocess.run(command, check=True)


def windows_path(path: Path) -> str:
    return "Z:" + str(path).replace("/", "\\")


def install_wine() -> None:
    if not shutil.which("wine"):
        apt = [*(["sudo"] if os.geteuid() else []), "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
        run(*apt, "update")
        run(*apt, "install", "--yes", "--no-install-recommends", "wine", "wine64")


def install_python() -> None:
    if not (PYTHON / "python.exe").exists():
        run("micromamba", "create", "-qy", "-p", PYTHON, "-c", "conda-forge", "--platform=win-64", f"python={VERSION}")
    shutil.rmtree(PYTHON / "lib", ignore_errors=True)  # to Windows it is the same folder as Lib, and hides it


def install_dependencies() -> None:
    """Those of pyproject.toml as it is now. uv, unlike pip, reads their conditions as Windows would."""
    if not (INSTALLER / "bin/uv").exists():
        run(sys.executable, "-m", "venv", INSTALLER)
        run(INSTALLER / "bin/pip", "install", "--quiet", "uv")
    run(
        *(INSTALLER / "bin/uv", "pip", "install", "--quiet", "--python", INSTALLER, "--only-binary", ":all:"),
        *("--python-platform", "x86_64-pc-windows-msvc", "--python-version", VERSION),
        *("--target", PYTHON / "Lib/site-packages", "-r", ROOT / "pyproject.toml", "--extra", "dev", QT),
    )


def wine_environment() -> dict[str, str]:
    kept = {name: value for name, value in os.environ.items() if "DISPLAY" not in name and "NUMBA" not in name}
    return kept | {
        "WINEPREFIX": str(PREFIX),
        "WINEDEBUG": "-all",
        # No downloads, menu entries or debugger; and Python's own C runtime, since numpy needs more than Wine's has.
        "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe,winedbg.exe=;ucrtbase=n,b",
        "WINEPATH": windows_path(PYTHON / "Library/bin"),
        "WINEQT_QPA_PLATFORM": "offscreen",  # Wine drops Qt's variables unless they have this prefix
        "WINEQT_QPA_FONTDIR": windows_path(Path("/usr/share/fonts/truetype/dejavu")),
        "LC_ALL": "C.UTF-8",
        "PYTHONPATH": windows_path(ROOT),
        "PYTHONPYCACHEPREFIX": windows_path(HOME / "bytecode"),
        "PYTHONUNBUFFERED": "1",
    }


def run_tests(arguments: list[str]) -> int:
    environment = wine_environment()
    is_new = not (PREFIX / "system.reg").exists()
    PREFIX.mkdir(exist_ok=True)
    subprocess.run(["wineserver", "-p"], env=environment)
    try:
        # Wine's services start here, and so do not inherit the pipe below and hold it open.
        subprocess.run(["wineboot", *(["-i"] if is_new else [])], env=environment, check=True)
        command = ["wine", str(PYTHON / "python.exe"), "-c", LAUNCHER, *arguments]
        pipe = subprocess.PIPE  # Python does not start under Wine if a standard stream is a plain file
        with subprocess.Popen(
            command, cwd=ROOT, env=environment, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT
        ) as tests:
            assert tests.stdin and tests.stdout
            tests.stdin.close()
            while said := os.read(tests.stdout.fileno(), 2**16):
                sys.stdout.buffer.write(said)
                sys.stdout.flush()
        return tests.returncode
    finally:
        subprocess.run(["wineserver", "-k"], env=environment)


def main(arguments: list[str]) -> int:
    HOME.mkdir(parents=True, exist_ok=True)
    try:
        install_wine()
        install_python()
        install_dependencies()
        return run_tests(arguments)
    except (OSError, subprocess.CalledProcessError) as error:
        print(f"Windows Python could not be set up: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
