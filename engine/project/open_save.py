"""Saving a song as a project, and finding its recording again."""

import os
import posixpath
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from engine.audio.early_recording import OnEarly
from engine.audio.file_reference import is_referred_to, refer_to
from engine.audio.reader import read_as_referred
from engine.audio.recording import FileReference, Recording
from engine.errors import FileError
from engine.files import check_outputs
from engine.memo import Memo
from engine.progress import Progress, silent
from engine.project.project_file import SavedProject, read_project, write_project
from engine.project.saved_view import SavedView
from engine.project.song import Song


class RecordingMissing(FileError):
    """The project is whole, but its recording is not where it was. The user may know where it is."""


def save_song(
    path: Path, song: Song, moves: Mapping[FileReference, FileReference] | None = None, view: SavedView | None = None
) -> None:
    """`moves` says where the recording and the stems are now, if not where the song has them."""
    check_outputs([path], song.source_paths)
    moves, recording, edits = moves or {}, refer_to(song.recording), song.settled_edits()
    edits = edits.with_stems_moved(lambda reference: moves.get(reference, reference))
    write_project(path, SavedProject(moves.get(recording, recording), str(path.resolve().parent), edits, view))


def open_song(
    path: Path, memo: Memo, *, recording_path: Path | None = None, progress: Progress = silent, on_early: OnEarly = None
) -> Song:
    """Open a project. `recording_path` says where its recording is, if it cannot be found."""
    project = read_project(path)
    places = [recording_path] if recording_path else _places(project.recording, project.folder, path)
    recording = _find_recording(path, project.recording, places, progress, on_early)

    def found(reference: FileReference) -> FileReference:
        places = _places(reference, project.folder, path, recording.path)
        return replace(reference, path=str(places[0].resolve())) if places else reference

    edits = project.edits.with_stems_moved(found)
    return Song(recording, memo, edits)


def _find_recording(
    project_path: Path, reference: FileReference, places: list[Path], progress: Progress, on_early: OnEarly
) -> Recording:
    cause = f"its recording, {reference.path}, is missing"
    for place in places:
        try:
            recording = read_as_referred(place, reference, progress, on_early)
        except FileError as error:
            cause = f"its recording cannot be opened ({error})"
            continue
        if is_referred_to(recording, reference):
            return recording
        cause = f"{place} is not the recording that this project was made from"
    raise RecordingMissing(project_path, cause)


def _places(reference: FileReference, saved_in: str, *neighbours: Path | None) -> list[Path]:
    """Return the files that may be the one meant: as it lay from the project, where it was, or beside a neighbour."""
    was, saved_in = (posixpath.join("/", text.replace("\\", "/")) for text in (reference.path, saved_in))
    folders = [path.resolve().parent for path in neighbours if path]
    guesses = [folders[0] / posixpath.relpath(was, saved_in), Path(reference.path)]
    guesses += [folder / posixpath.basename(was) for folder in folders]
    # Unlike a Path's, this test takes a name that is too long or holds a NUL for what it is: no file.
    return [Path(name) for name in dict.fromkeys(map(os.path.normpath, guesses)) if os.path.isfile(name)]  # noqa: PTH113
