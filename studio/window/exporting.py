"""Exporting what is heard."""

from engine.audio.audio import Audio
from engine.progress import Progress
from engine.project.analyses import analysed
from engine.project.needed_analyses import heard_analyses
from engine.project.song import Song
from engine.project.speed_and_key import at_speed_and_key
from studio.document import Span
from studio.export.dialog import ask_and_export
from studio.widgets import dialogs
from studio.workbench import Workbench

EDITED, CANCEL = "The edited song", "Cancel"


def export_sound(bench: Workbench, span: Span | None) -> None:
    """Ask how and where, and write the whole song or this span of it."""
    bench.take_typed()
    monitor = bench.monitoring.chosen
    if monitor:
        heard = monitor.name[0].upper() + monitor.name[1:]
        question = f"You are listening to {monitor.name}. Which do you want to export?"
        answer = dialogs.ask(question, "", (heard, EDITED, CANCEL), default=heard, escape=CANCEL)
        if answer == CANCEL:
            return
        monitor = None if answer == EDITED else monitor
    shown = bench.document.song

    def make(song: Song, progress: Progress) -> Audio:
        from engine.project.render import render, render_whole

        if monitor is None:
            return render_whole(song, progress, span_s=span)
        song = analysed(song, heard_analyses(song), progress)
        return at_speed_and_key(song, monitor.make(shown, render(song)), span)

    ask_and_export(bench, "Export the selection" if span else "Export", "excerpt" if span else "edited", make, span)
