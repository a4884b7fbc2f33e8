"""Writing the stems, the contour and the notes."""

from collections.abc import Callable
from pathlib import Path

from engine.audio.audio import Audio
from engine.files import safe_name
from engine.progress import Progress
from engine.project.analyses import EVIDENCE, MELODY, analysed
from engine.project.beats import bars_of
from engine.project.needed_analyses import heard_analyses
from engine.project.song import Song
from engine.project.speed_and_key import at_speed_and_key
from engine.voice.editing.heard_melody import as_edited
from engine.voice.melody import Melody
from studio.export.dialog import ask_for_set
from studio.tool import Menu
from studio.voice import monitor_mixes
from studio.voice.commands import Commands
from studio.voice.controller import VoiceController
from studio.widgets import dialogs

CSV, MIDI = {"CSV": [".csv"]}, {"MIDI": [".mid", ".midi"]}
Writer = Callable[[Path, Melody, Song, Progress], None]


class Exporting(Commands):
    def __init__(self, controller: VoiceController) -> None:
        super().__init__(controller)
        self.stems, self.contour, self.notes = (
            self.add(text, tip, run, when=self.has_song)
            for text, tip, run in (
                ("Export the stems…", "Write the edited voice and the backing as two sound files", self._stems),
                ("Export the contour…", "Write the pitch every 10 ms, as CSV", self._contour),
                ("Export the notes…", "Write the notes as CSV, or as MIDI at the song's tempo", self._notes),
            )
        )
        self.as_edited = self.add(
            "Export them as edited",
            "Write the contour and the notes as they sound now, and not as they were sung",
            lambda: None,
            when=self.has_song,
            checkable=True,
        )
        self.menu: Menu = [self.stems, self.contour, self.notes, self.as_edited]

    def _name(self, what: str, ending: str) -> str:
        return safe_name(f"{self.controller.document.path.stem} {what}") + ending

    def _stems(self) -> None:
        bench = self.controller.bench
        if (choice := ask_for_set(bench, "Export the stems")) is None:
            return
        if (folder := dialogs.choose_folder(bench.settings, "Export the stems")) is None:
            return
        voice_path, backing_path = (folder / self._name(what, choice.suffix or ".wav") for what in ("voice", "backing"))

        def make(song: Song, progress: Progress) -> dict[Path, Audio]:
            song = analysed(song, [*heard_analyses(song), EVIDENCE, MELODY], progress)
            return {
                voice_path: at_speed_and_key(song, monitor_mixes.stem(song, monitor_mixes.VOICE), has_click=False),
                backing_path: at_speed_and_key(song, monitor_mixes.stem(song, monitor_mixes.BACKING), has_click=False),
            }

        if dialogs.may_replace([voice_path, backing_path]):
            bench.export_audio(folder, make, choice.settings)

    def _contour(self) -> None:
        def write(path: Path, melody: Melody, song: Song, progress: Progress) -> None:
            from engine.voice.exports import write_contour

            write_contour(path, melody.contour)

        self._export("Export the contour", self._name("contour", ".csv"), CSV, write)

    def _notes(self) -> None:
        def write(path: Path, melody: Melody, song: Song, progress: Progress) -> None:
            from engine.voice.exports import is_midi, write_notes

            write_notes(path, melody, bars_of(song, progress) if is_midi(path) else ())

        self._export("Export the notes", self._name("notes", ".mid"), MIDI | CSV, write)

    def _export(self, title: str, name: str, kinds: dialogs.Kinds, write: Writer) -> None:
        if (path := dialogs.choose_output(self.controller.bench.settings, title, name, kinds)) is None:
            return

        line, is_edited = self.controller.line, self.as_edited.isChecked()

        def work(song: Song, progress: Progress) -> None:
            melody = line.melody(analysed(song, line.analyses, progress))
            assert melody
            write(path, as_edited(melody) if is_edited else melody, song, progress)

        self.controller.bench.export(path, work)
