#!/usr/bin/env python3
"""Run Secco from a checkout, with nothing but Python 3.11 or later.

    python3 run.py [FILE]         open the editor on FILE, or on the demo
    python3 run.py test [ARGS]    run the tests; ARGS go to pytest

It makes its own environment in .venv. With no display it runs the jobs instead, and writes the results to out/.
"""

from __future__ import annotations  # so that an older Python gets as far as being told so

import hashlib
import io
import os
import platform
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = ROOT / ".venv"
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
UNPACKED = HOME / "system"
# Debian's and Ubuntu's packages for what Qt's wheels leave out, each with a library that shows it is there.
PACKAGES = {
    "libegl1": "libEGL.so.1",
    "libgl1": "libGL.so.1",
    "libglib2.0-0": "libglib-2.0.so.0",
    "libdbus-1-3": "libdbus-1.so.3",
    "libfontconfig1": "libfontconfig.so.1",
    "libx11-xcb1": "libX11-xcb.so.1",
    "libxkbcommon-x11-0": "libxkbcommon-x11.so.0",
    "libxcb-cursor0": "libxcb-cursor.so.0",
    "libxcb-icccm4": "libxcb-icccm.so.4",
    "libxcb-image0": "libxcb-image.so.0",
    "libxcb-keysyms1": "libxcb-keysyms.so.1",
    "libxcb-randr0": "libxcb-randr.so.0",
    "libxcb-render-util0": "libxcb-render-util.so.0",
    "libxcb-shape0": "libxcb-shape.so.0",
    "libxcb-sync1": "libxcb-sync.so.1",
    "libxcb-xfixes0": "libxcb-xfixes.so.0",
    "libxcb-xkb1": "libxcb-xkb.so.1",
    "libportaudio2": "libportaudio.so.2",
}
LIST_MISSING = """
import ctypes, sys
for name in sys.argv[1:]:
    try:
        ctypes.CDLL(name)
    except OSError:
        print(name)
"""
WHEELS_ONLY = "--only-binary=:all:"  # pip then takes an older release that has a wheel, and never starts a compiler
OLDEST_MINOR = 11
OPEN_WINDOW = "from PySide6.QtWidgets import QApplication; QApplication([])"


def say(text: str) -> None:
    print(f"run.py: {text}", file=sys.stderr, flush=True)


def succeeds(*command: object, quietly: bool = False) -> bool:
    output = subprocess.DEVNULL if quietly else None
    try:
        return subprocess.call([str(word) for word in command], stdout=output, stderr=output) == 0
    except OSError:
        return False


def environment_version() -> str:
    """Which Python the environment runs today: an upgrade of the system can change it, or take it away."""
    try:
        return subprocess.check_output([PYTHON, "-c", "import sys; print(sys.version)"], text=True).strip()
    except (OSError, subprocess.CalledProcessError):
        return ""


def fingerprint() -> str:
    facts = (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT) + environment_version().encode()
    return hashlib.sha256(facts).hexdigest()


def make_environment(*, for_tests: bool, instead: list[str] | None = None) -> bool:
    """Make it with this Python. If that has no wheels, try once more with another one `instead`."""
    python = instead or [sys.executable]
    target = f"{ROOT}[dev]" if for_tests else str(ROOT)
    stamp = HOME / ("installed-dev" if for_tests else "installed")
    if stamp.exists() and stamp.read_text() == fingerprint():
        return True
    say(f"installing what Secco needs into {HOME}; this happens once")
    if is_new := not environment_version():
        shutil.rmtree(HOME, ignore_errors=True)  # what an uninstalled Python has left
    pip: list[object] = [PYTHON, "-m", "pip"]
    if not succeeds(*pip, "--version", quietly=True) and not succeeds(*python, "-m", "venv", HOME, quietly=True):
        # Debian leaves ensurepip out of its Python, but any other pip can fill an environment.
        pip = [sys.executable, "-m", "pip", "--python", PYTHON]
        if not succeeds(*python, "-m", "venv", "--without-pip", HOME) or not succeeds(*pip, "-V", quietly=True):
            pip = [PYTHON, "-m", "pip"]
            if not (install_packages(["python3-venv"]) and succeeds(*python, "-m", "venv", HOME)):
                say("Python cannot make an environment. On Debian or Ubuntu: sudo apt-get install python3-venv")
                return False
    if not succeeds(*pip, "install", "--quiet", WHEELS_ONLY, "--editable", target):
        served = explain_failure(pip, for_tests=for_tests)
        if not is_new:
            say(f"to start afresh, delete {HOME}")
            return False
        shutil.rmtree(HOME, ignore_errors=True)
        if not served or instead or not (other := installed_python(served)):
            return False
        say(f"found Python {served}")
        return make_environment(for_tests=for_tests, instead=other)
    stamp.write_text(fingerprint())
    return True


def has_wheels(pip: list[object], *wanted: str) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        return succeeds(*pip, "download", WHEELS_ONLY, "--retries=1", "--dest", folder, *wanted, quietly=True)


def this_system() -> str:
    name = platform.system()
    if sys.platform == "darwin":
        name = f"macOS {platform.mac_ver()[0]}"
    elif sys.platform == "linux":
        name += " with " + (" ".join(platform.libc_ver()).strip() or "no glibc")
    kind = "32-bit " * (sys.maxsize < 2**32) + "free-threaded " * bool(sysconfig.get_config_var("Py_GIL_DISABLED"))
    return f"{kind}Python {environment_version().split()[0]} on {name} ({platform.machine()})"


def explain_failure(pip: list[object], *, for_tests: bool) -> str:
    """Name the dependencies that have no wheel here, and why. Return a version of Python that has them, if one does."""
    import tomllib  # not at the top, where an older Python would stumble before it is told that it is too old

    say("pip could not install the dependencies; looking for the reason")
    if not has_wheels(pip, "--no-deps", "pip"):  # whose wheel suits every system
        say("the package index cannot be reached. Check the connection, and pip's proxy and index settings")
        return ""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    wanted = project["dependencies"] + (project["optional-dependencies"]["dev"] if for_tests else [])
    lacking = [requirement for requirement in wanted if not has_wheels(pip, requirement)]
    if not lacking:
        say("each has a wheel for this system, so the reason is in pip's message above")
        return ""
    say(f"no wheel (ready-built package) for {this_system()} exists of: {', '.join(lacking)}")
    say("nothing is compiled, since that would need compilers and the libraries' own sources")
    minor = int(environment_version().split(".")[1])
    others = [f"3.{other}" for other in (*range(minor - 1, OLDEST_MINOR - 1, -1), minor + 1)]
    for other in sorted(others, key=lambda version: not installed_python(version)):
        if has_wheels(pip, f"--python-version={other}", *lacking):
            say(f"their makers do build for Python {other} here: install it if need be, and run.py will use it")
            return other
    say("their makers build for no other Python here either; docs/install.md lists the systems that they serve")
    return ""


def installed_python(version: str) -> list[str]:
    """The command that starts that version, if there is one."""
    for command in ([f"python{version}"], ["py", f"-{version}"]):
        if succeeds(*command, "-c", "", quietly=True):
            return command
    return []


def missing_packages() -> list[str]:
    """Asks a new process, which sees the search path as it is now."""
    use_unpacked()
    listing = subprocess.run([PYTHON, "-c", LIST_MISSING, *PACKAGES.values()], capture_output=True, text=True).stdout
    return [package for package, library in PACKAGES.items() if library in listing.split()]


def install_packages(packages: list[str]) -> bool:
    """System-wide: as root, or through sudo if the user agrees."""
    if not shutil.which("apt-get"):
        return False
    install = ["apt-get", "install", "-qq", "--yes", "--no-install-recommends", *packages]
    prefix = [] if os.geteuid() == 0 else ["sudo"]
    if prefix:
        if not (shutil.which("sudo") and sys.stdin.isatty()):
            return False
        if input(f"Secco needs system packages. Run `sudo {shlex.join(install)}`? [y/N] ").lower()[:1] != "y":
            return False
    say(f"installing {' '.join(packages)}")
    succeeds(*prefix, "apt-get", "update", "-qq")
    return succeeds(*prefix, "env", "DEBIAN_FRONTEND=noninteractive", *install)


def unpack_packages(packages: list[str]) -> None:
    """Without root: fetch them and what they need, and unpack them inside the environment."""
    say(f"unpacking {' '.join(packages)} into {UNPACKED}")
    for folder in ("lists", "archives"):
        (UNPACKED / folder / "partial").mkdir(parents=True, exist_ok=True)
    apt = ["apt-get", "-qq", "-o", f"Dir::State::lists={UNPACKED}/lists", "-o", f"Dir::Cache={UNPACKED}"]
    apt += ["-o", "Debug::NoLocking=1"]
    succeeds(*apt, "update")
    succeeds(*apt, "install", "--yes", "--download-only", "--no-install-recommends", *packages)
    for archive in (UNPACKED / "archives").glob("*.deb"):
        succeeds("dpkg-deb", "-x", archive, UNPACKED / "files")
        archive.unlink()


def use_unpacked() -> None:
    files = UNPACKED / "files"
    if not files.is_dir() or str(files) in os.environ.get("LD_LIBRARY_PATH", ""):
        return
    machine = sysconfig.get_config_var("MULTIARCH")
    folders = [f"{files}/usr/lib/{machine}", f"{files}/lib/{machine}", os.environ.get("LD_LIBRARY_PATH")]
    os.environ["LD_LIBRARY_PATH"] = ":".join(filter(None, folders))
    if not Path("/etc/fonts").exists():
        fonts = f"<fontconfig><dir>{files}/usr/share/fonts</dir><cachedir>{UNPACKED}/fonts</cachedir></fontconfig>"
        (UNPACKED / "fonts.conf").write_text(fonts)
        os.environ["FONTCONFIG_FILE"] = str(UNPACKED / "fonts.conf")
    if not Path("/usr/share/alsa").exists() and (files / "usr/share/alsa").exists():
        os.environ.setdefault("ALSA_CONFIG_DIR", str(files / "usr/share/alsa"))


def provide_libraries() -> bool:
    if sys.platform != "linux" or not (missing := missing_packages()):
        return True
    if not install_packages(missing) and shutil.which("apt-get"):
        unpack_packages(missing)
    if missing := missing_packages():
        say(f"these libraries are missing: {', '.join(PACKAGES[package] for package in missing)}")
        say(f"install them with your system's tool; on Debian or Ubuntu: sudo apt-get install {' '.join(missing)}")
    return not missing or succeeds(PYTHON, "-c", "import PySide6.QtWidgets", quietly=True)


def has_display() -> bool:
    """Tried in another process, because Qt aborts where it cannot open a window."""
    if sys.platform != "linux":
        return True
    is_named = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    is_hidden = os.environ.get("QT_QPA_PLATFORM") in ("offscreen", "minimal")
    return bool(is_named) and not is_hidden and succeeds(PYTHON, "-c", OPEN_WINDOW, quietly=True)


def main(arguments: list[str]) -> int:
    if sys.platform == "win32" and isinstance(sys.stderr, io.TextIOWrapper) and "PYTHONIOENCODING" not in os.environ:
        sys.stderr.reconfigure(encoding="utf-8", errors="backslashreplace")  # a pipe's code page lacks most letters
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    if sys.version_info < (3, OLDEST_MINOR):
        say(f"Secco needs Python 3.{OLDEST_MINOR} or later, and this is {sys.version.split()[0]}")
        return 2
    is_test = arguments[:1] == ["test"]
    if not (make_environment(for_tests=is_test) and provide_libraries()):
        return 2
    is_seen = has_display()
    if not is_seen:
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    if is_test:
        return subprocess.call([str(PYTHON), "-m", "pytest", *arguments[1:]], cwd=ROOT)
    if is_seen:
        return subprocess.call([str(PYTHON), "-m", "studio", *(arguments or ["--demo"])])
    say("there is no display, so the jobs are run without the editor")
    return subprocess.call([str(PYTHON), "-m", "studio.tour", str(ROOT / "out"), *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
