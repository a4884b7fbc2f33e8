"""Writing a practice track for each part."""

from pathlib import Path

from engine.audio.audio import Audio
from engine.jobs.practice import practice_tracks, track_paths
from engine.progress import Progress
from engine.project.song import Song
from studio.export.dialog import ask_for_set, in_format
from studio.widgets import dialogs
from studio.workbench import Workbench


def export_tracks(bench: Workbench, kind: str) -> None:
    if (choice := ask_for_set(bench, "Export the practice tracks", are_mixes=True)) is None:
        return
    folder = dialogs.choose_folder(bench.settings, "Choose a folder for the practice tracks")
    paths = in_format(track_paths(folder, bench.document.committed, kind), choice) if folder else []
    if folder is None or not dialogs.may_replace(paths):
        return

    def make(song: Song, progress: Progress) -> dict[Path, Audio]:
        return dict(zip(paths, practice_tracks(song, kind, progress).values(), strict=True))

    bench.export_audio(folder, make, choice.settings, are_mixes=True)
