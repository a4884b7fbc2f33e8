"""Exporting what is heard."""

from pathlib import Path

from engine.audio.audio import Audio
from engine.files import safe_name
from engine.progress import Progress
from engine.project.analyses import analysed
from engine.project.needed_analyses import heard_analyses
from engine.project.song import Song
from engine.project.speed_and_key import at_speed_and_key
from studio.document import Span
from studio.widgets import dialogs
from studio.workbench import Workbench

EDITED, CANCEL = "The edited song", "Cancel"


def export_sound(bench: Workbench, span: Span | None) -> None:
    """Ask for a name, and write the whole song or this span of it."""
    bench.take_typed()
    monitor = bench.monitoring.chosen
    if monitor:
        heard = monitor.name[0].upper() + monitor.name[1:]
        question = f"You are listening to {monitor.name}. Which do you want to export?"
        answer = dialogs.ask(question, "", (heard, EDITED, CANCEL), default=heard, escape=CANCEL)
        if answer == CANCEL:
            return
        monitor = None if answer == EDITED else monitor
    name = safe_name(f"{bench.document.path.stem} {'excerpt' if span else 'edited'}") + ".wav"
    title = "Export the selection" if span else "Export"
    path = dialogs.choose_output(bench.settings, title, name, dialogs.WRITTEN_SOUNDS)
    if path is None:
        return
    shown = bench.document.song

    def make(song: Song, progress: Progress) -> dict[Path, Audio]:
        from engine.project.render import render, render_whole

        if monitor is None:
            return {path: render_whole(song, progress, span_s=span)}
        song = analysed(song, heard_analyses(song), progress)
        return {path: at_speed_and_key(song, monitor.make(shown, render(song)), span)}

    bench.export_audio(path, make)
