"""Writing the stems, the contour and the notes."""

from collections.abc import Callable
from pathlib import Path

from engine.audio.audio import Audio
from engine.files import safe_name
from engine.progress import Progress
from engine.project.analyses import MELODY, analysed
from engine.project.needed_analyses import heard_analyses
from engine.project.song import Song
from engine.voice.melody import Melody
from studio.tool import Menu
from studio.voice import monitor_mixes
from studio.voice.commands import Commands
from studio.voice.controller import VoiceController
from studio.widgets import dialogs

CSV, MIDI = {"CSV": [".csv"]}, {"MIDI": [".mid", ".midi"]}


class Exporting(Commands):
    def __init__(self, controller: VoiceController) -> None:
        super().__init__(controller)
        self.stems, self.contour, self.notes = (
            self.add(text, tip, run, when=self.has_song)
            for text, tip, run in (
                ("Export the stems…", "Write the edited voice and the backing as two sound files", self._stems),
                ("Export the contour…", "Write the pitch as it was sung, every 10 ms, as CSV", self._contour),
                ("Export the notes…", "Write the notes as they were sung, as MIDI or CSV", self._notes),
            )
        )
        self.menu: Menu = [self.stems, self.contour, self.notes]

    def _name(self, what: str, ending: str) -> str:
        return safe_name(f"{self.controller.document.path.stem} {what}") + ending

    def _stems(self) -> None:
        bench = self.controller.bench
        if (folder := dialogs.choose_folder(bench.settings, "Export the stems")) is None:
            return
        voice_path, backing_path = (folder / self._name(what, ".wav") for what in ("voice", "backing"))

        def make(song: Song, progress: Progress) -> dict[Path, Audio]:
            song = analysed(song, [*heard_analyses(song), MELODY], progress)
            return {
                voice_path: monitor_mixes.stem(song, monitor_mixes.VOICE),
                backing_path: monitor_mixes.stem(song, monitor_mixes.BACKING),
            }

        if dialogs.may_replace([voice_path, backing_path]):
            bench.export_audio(folder, make)

    def _contour(self) -> None:
        def write(path: Path, melody: Melody) -> None:
            from engine.voice.exports import write_contour

            write_contour(path, melody.contour)

        self._export("Export the contour", self._name("contour", ".csv"), CSV, write)

    def _notes(self) -> None:
        def write(path: Path, melody: Melody) -> None:
            from engine.voice.exports import write_notes

            write_notes(path, melody)

        self._export("Export the notes", self._name("notes", ".mid"), MIDI | CSV, write)

    def _export(self, title: str, name: str, kinds: dialogs.Kinds, write: Callable[[Path, Melody], None]) -> None:
        if (path := dialogs.choose_output(self.controller.bench.settings, title, name, kinds)) is None:
            return

        line = self.controller.line

        def work(song: Song, progress: Progress) -> None:
            melody = line.melody(analysed(song, line.analyses, progress))
            assert melody
            write(path, melody)

        self.controller.bench.export(path, work)
