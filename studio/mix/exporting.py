"""Writing the mix and its stems."""

from pathlib import Path

from engine.audio.audio import Audio
from engine.mixer.stem import ROOM
from engine.mixer.stem_files import song_stem_paths
from engine.progress import Progress
from engine.project.song import Song
from engine.project.stem_sources import stems_of
from studio.export.dialog import ask_and_export, ask_for_set, in_format
from studio.widgets import dialogs
from studio.workbench import Workbench


def export_mix(bench: Workbench) -> None:
    def make(song: Song, progress: Progress) -> Audio:
        from engine.project.render import render_whole

        return render_whole(song, progress)

    ask_and_export(bench, "Export the mix", "mix", make)


def export_stems(bench: Workbench, *, room_apart: bool) -> None:
    if (choice := ask_for_set(bench, "Export the stems")) is None:
        return
    folder = dialogs.choose_folder(bench.settings, "Choose a folder for the stems")
    stems = (*stems_of(bench.document.committed), *[ROOM] * room_apart)
    if folder is None:
        return
    paths = in_format(song_stem_paths(folder, bench.document.path.stem, stems, bench.document.committed.mix), choice)
    if not dialogs.may_replace(paths):
        return

    def make(song: Song, progress: Progress) -> dict[Path, Audio]:
        from engine.project.render import render_stems

        return dict(zip(paths, render_stems(song, room_apart=room_apart, progress=progress).values(), strict=True))

    bench.export_audio(folder, make, choice.settings)
