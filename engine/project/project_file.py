"""The .secco file. docs/projects.md describes the format."""

import zipfile
from dataclasses import dataclass
from pathlib import Path

from engine import VERSION
from engine.audio.recording import FileReference
from engine.errors import FileError
from engine.files import replacing
from engine.project.archive import DOCUMENT, reading_archive, write_archive
from engine.project.edits import Edits
from engine.project.migrations import migrate
from engine.project.saved_view import SavedView
from engine.project.serialise import UnknownToRelease, from_plain, to_plain
from engine.room.methods import METHODS as ROOM_METHODS

EXTENSION = ".secco"
FORMAT_NAME = "secco-project"
FORMAT_VERSION = 2


@dataclass(frozen=True)
class SavedProject:
    recording: FileReference
    folder: str  # where the file was saved, so that paths can follow it when it moves
    edits: Edits
    view: SavedView | None = None


def write_project(path: Path, project: SavedProject) -> None:
    arrays: dict[str, bytes] = {}
    document = {
        "format": FORMAT_NAME,
        "version": FORMAT_VERSION,
        "written_by": VERSION,
        "project": to_plain(project, SavedProject, arrays),
    }
    with replacing(path) as temporary:
        write_archive(temporary, document, arrays, packed=True)


def read_project(path: Path) -> SavedProject:
    with reading_archive(path) as (document, read_array):
        if not isinstance(document, dict) or document["format"] != FORMAT_NAME or type(document["version"]) is not int:
            raise FileError(path, "is not a Secco project")
        writer = str(document.get("written_by", ""))[:20]
        if document["version"] > FORMAT_VERSION:
            raise FileError(
                path,
                f"was saved by a newer release, Secco {writer}, in format {document['version']}; "
                f"this is Secco {VERSION}, which reads up to format {FORMAT_VERSION}",
            )
        plain = migrate(document["project"], document["version"], FORMAT_VERSION)
        try:
            project = from_plain(plain, SavedProject, read_array)
            _check_methods(project.edits)
        except UnknownToRelease as unknown:
            raise FileError(
                path,
                f"has {unknown}, which this release does not know; "
                f"it was saved by Secco {writer}, and this is Secco {VERSION}",
            ) from unknown
        return project


def _check_methods(edits: Edits) -> None:
    """Those that their own dataclasses do not check."""
    if edits.score.dereverb and edits.score.dereverb not in ROOM_METHODS:
        raise UnknownToRelease.choice(edits.score.dereverb, "edits.score.dereverb")


def looks_like_project(path: Path) -> bool:
    """By its name too, so that a damaged project is refused as a project."""
    try:
        with zipfile.ZipFile(path) as archive:
            return DOCUMENT in archive.namelist()
    except (OSError, ValueError, RuntimeError, zipfile.BadZipFile):
        return path.suffix.lower() == EXTENSION
