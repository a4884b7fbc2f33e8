"""Adding Secco to the desktop's menu and its "Open with" list, for this user alone. It never becomes a default."""

import os
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QFile, QMimeDatabase, QSettings, QStandardPaths

from engine.audio.reader import EXTENSIONS
from engine.errors import FileError, SeccoError
from engine.files import make_folder, replacing
from engine.project.project_file import EXTENSION
from studio.theme import ICONS

IS_POSSIBLE = sys.platform != "darwin"  # macOS lists only application bundles
PROJECT_TYPE = "application/x-secco-project"
MIME_PACKAGE = f"""<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="{PROJECT_TYPE}">
    <comment>Secco project</comment>
    <sub-class-of type="application/zip"/>
    <glob pattern="*{EXTENSION}"/>
  </mime-type>
</mime-info>
"""
CLASSES, PROGRAM_ID = r"HKEY_CURRENT_USER\Software\Classes", "Secco.Recording"


def is_added() -> bool:
    return _menu_entry().exists()


def add() -> None:
    (_add_to_windows if sys.platform == "win32" else _add_to_freedesktop)()


def remove() -> None:
    paths = [_menu_entry()]
    if sys.platform == "win32":
        registry = _registry()
        registry.remove(PROGRAM_ID)
        for extension in (*EXTENSIONS, EXTENSION):
            registry.remove(f"{extension}/OpenWithProgids/{PROGRAM_ID}")
    else:
        paths.append(_mime_package())
    for path in paths:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise FileError(path, f"cannot be removed: {error.strerror}") from error
    _refresh_databases()


def _add_to_freedesktop() -> None:
    known = QMimeDatabase()
    types = {kind.name() for extension in EXTENSIONS for kind in known.mimeTypesForFileName(f"a{extension}")}
    types = {name for name in types if name.startswith(("audio/", "video/"))} | {PROJECT_TYPE}
    entry = {
        "Type": "Application",
        "Name": "Secco",
        "GenericName": "Audio editor",
        "Comment": "Change a finished recording: its room, its sung notes and its balance",
        "Exec": f"{_quoted(sys.executable)} -P -m studio %f",
        "Icon": str(ICONS / "secco.svg").replace("\\", "\\\\"),
        "Categories": "AudioVideo;Audio;AudioVideoEditing;",
        "MimeType": "".join(f"{name};" for name in sorted(types)),
    }
    text = "[Desktop Entry]\n" + "".join(f"{key}={value}\n" for key, value in entry.items())
    for path, content in ((_mime_package(), MIME_PACKAGE), (_menu_entry(), text)):
        make_folder(path.parent)
        with replacing(path) as temporary:
            temporary.write_text(content, "utf-8")
    _refresh_databases()


def _add_to_windows() -> None:
    program = shutil.which(
        "secco", path=os.pathsep.join(map(str, (Path(sys.prefix, "Scripts"), Path(sys.executable).parent)))
    )
    if program is None:
        raise SeccoError(
            "secco.exe was not found beside this Python. Install Secco with pipx, or start it with run.py."
        )
    registry = _registry()
    registry.setValue(f"{PROGRAM_ID}/Application/ApplicationName", "Secco")
    registry.setValue(f"{PROGRAM_ID}/shell/open/command/.", f'"{program}" "%1"')
    for extension in (*EXTENSIONS, EXTENSION):
        registry.setValue(f"{extension}/OpenWithProgids/{PROGRAM_ID}", "")
    make_folder(_menu_entry().parent)
    _menu_entry().unlink(missing_ok=True)
    if not QFile.link(program, str(_menu_entry())):
        raise FileError(_menu_entry(), "cannot be written")


def _quoted(argument: str) -> str:
    """By the Desktop Entry Specification, which unescapes once as a string and once as an argument."""
    inner = "".join(f"\\{letter}" if letter in '"`$\\' else letter for letter in argument)
    return '"' + inner.replace("\\", "\\\\").replace("%", "%%") + '"'


def _menu_entry() -> Path:
    folder = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.ApplicationsLocation)
    return Path(folder, "Secco.lnk" if sys.platform == "win32" else "secco.desktop")


def _mime_package() -> Path:
    return _menu_entry().parents[1] / "mime" / "packages" / "secco.xml"


def _registry() -> QSettings:
    return QSettings(CLASSES, QSettings.Format.NativeFormat)


def _refresh_databases() -> None:
    for program, folder in (
        ("update-mime-database", _mime_package().parents[1]),
        ("update-desktop-database", _menu_entry().parent),
    ):
        with suppress(OSError, subprocess.TimeoutExpired):  # a desktop without the program reads the files itself
            subprocess.run([program, folder], capture_output=True, timeout=30, check=False)
