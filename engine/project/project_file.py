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
from engine.project.plain import from_plain, to_plain

EXTENSION = ".secco"
FORMAT_NAME = "secco-project"
FORMAT_VERSION = 1


@dataclass(frozen=True)
class SavedProject:
    recording: FileReference
    folder: str  # where the file was saved, so that paths can follow it when it moves
    edits: Edits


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
        if document["version"] > FORMAT_VERSION:
            writer = str(document.get("written_by", ""))[:20]
            raise FileError(
                path,
                f"was saved by a newer release, Secco {writer}, in format {document['version']}; "
                f"this is Secco {VERSION}, which reads up to format {FORMAT_VERSION}",
            )
        return from_plain(document["project"], SavedProject, read_array)


def looks_like_project(path: Path) -> bool:
    """By its name too, so that a damaged project is refused as a project."""
    try:
        with zipfile.ZipFile(path) as archive:
            return DOCUMENT in archive.namelist()
    except (OSError, ValueError, RuntimeError, zipfile.BadZipFile):
        return path.suffix.lower() == EXTENSION
