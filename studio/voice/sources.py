"""What the analysis starts from: its method, a vocal stem, the score's sung part, or a contour from a file."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from engine.progress import Progress, share
from engine.project.analyses import MELODY, analysed
from engine.project.song import Song
from engine.voice.edit_transfer import carry_edits
from studio.formatting import count_of_notes
from studio.tool import Menu
from studio.voice.background_edits import BackgroundEdit
from studio.voice.commands import Commands
from studio.voice.controller import VoiceController
from studio.voice.correcting.repairs import import_contour
from studio.widgets import dialogs

FINDING_AGAIN = "Finding the singer again"
Settings = dict[str, Any]  # fields of `VoiceEdits`


class Sources(Commands):
    def __init__(self, controller: VoiceController) -> None:
        super().__init__(controller)
        self._pending: Settings = {}
        self.use_stem = self.add(
            "Use a vocal stem…",
            "Load the voice alone, from the session or a separator. It is lined up with the mix for you",
            self._choose_stem,
            when=self.has_song,
        )
        self.remove_stem = self.add(
            "Remove the vocal stem",
            "Find the singer in the mix again",
            lambda: self.change("Remove the vocal stem", stem=None),
            when=lambda: controller.document.edits.voice.stem,
        )
        self.import_contour = self.add(
            "Import a contour…",
            "Take the pitch from a CSV file with the columns time_s and f0_hz",
            self._choose_contour,
            when=self.has_melody,
        )
        self.menu: Menu = [self.use_stem, self.remove_stem, self.import_contour]

    @property
    def pending(self) -> Settings:
        """What the user has asked for, while the singer is being found with it."""
        return self._pending if self.controller.bench.jobs.is_running(FINDING_AGAIN) else {}

    def change(self, label: str, **settings: Any) -> None:
        """Change what the melody is found from. Edits that were made are carried over, in the same undo step."""
        document, settings = self.controller.document, self.pending | settings
        self.controller.bench.jobs.drop(FINDING_AGAIN)
        self.controller.bench.canvas.cancel_gesture()
        if document.committed.voice.melody is None:
            document.commit(label, document.committed.with_voice(**settings))
        elif document.committed.with_voice(**settings) != document.committed:
            self._pending = settings
            self._find_again(label, settings)

    def _find_again(self, label: str, settings: Settings) -> None:
        controller, lost = self.controller, 0

        def find(song: Song, progress: Progress) -> Song:
            return analysed(song.with_edits(song.edits.with_voice(melody=None, **settings)), [MELODY], progress)

        def apply(song: Song, found: Song) -> Settings:
            nonlocal lost
            if song.edits.voice.melody is None or found.melody is None:
                return settings
            melody, lost = carry_edits(song.edits.voice.melody, found.melody)
            return settings | {"melody": melody}

        def then(found: Song, has_changed: bool) -> None:
            for key in found.found.keys() - controller.document.song.found.keys():
                controller.document.add_found(str(key), found.found[key])
            if lost:
                controller.bench.messages.warn(
                    f"The edits of {count_of_notes(lost)} were left out, since nobody is heard singing there now. "
                    "Undo brings them back."
                )
            self.tell("Found the singer again. Your edits were carried over, but not your corrections.")

        controller.background.start(BackgroundEdit(label, apply, find, FINDING_AGAIN, then))

    def _choose_stem(self) -> None:
        bench = self.controller.bench
        if path := dialogs.choose_input(bench.settings, "Use a vocal stem", {"Recordings": dialogs.RECORDINGS}):
            work = _fitting(bench.document.song, path)
            title = "Lining up the vocal stem"
            bench.jobs.start(title, work, lambda stem: self.change("Use a vocal stem", stem=stem), title=title)

    def _choose_contour(self) -> None:
        if path := dialogs.choose_input(self.controller.bench.settings, "Import a contour", {"Contours": [".csv"]}):
            import_contour(self.controller, path)


def _fitting(song: Song, path: Path) -> Callable[[Progress], Any]:
    def fit(progress: Progress) -> Any:
        from engine.audio.reader import read_recording
        from engine.voice.stem import fit_stem

        return fit_stem(song.audio, read_recording(path, share(progress, 0, 0.4)), share(progress, 0.4, 1))

    return fit
