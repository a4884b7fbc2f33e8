"""What the window and every tool share."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from engine.audio.audio import Audio
from engine.audio.export_settings import AS_INPUT, ExportSettings
from engine.audio.file_reference import refer_to
from engine.files import check_outputs
from engine.progress import Progress, share
from engine.project.analyses import analysed
from engine.project.cache import DiskCache
from engine.project.export_model import export_model
from engine.project.needed_analyses import heard_analyses
from engine.project.song import Song
from engine.project.source_files import check_not_sources
from studio.analysis_scheduler import AnalysisScheduler
from studio.canvas.canvas import Canvas
from studio.document import Document, Span
from studio.folders import cache_folder
from studio.jobs import WRITING, Jobs
from studio.messages import Messages
from studio.monitoring import Monitoring
from studio.playback.device import SoundCard
from studio.playback.player import Player
from studio.playback.prefetch import Prefetcher
from studio.separation.controller import SeparationController
from studio.settings import Settings
from studio.source_watch import SourceWatch
from studio.widgets.numbers import NumberField


class Workbench(QObject):
    def __init__(self, parent: QObject, card: SoundCard) -> None:
        super().__init__(parent)
        self.settings = Settings()
        self.cache = DiskCache(cache_folder() / "analyses", self.settings.cache_limit_mb)
        self.messages = Messages(self)
        self.jobs = Jobs(self.messages, self)
        self.document = Document(self)
        self.document.closing.connect(self.jobs.drop_song_jobs)
        self.sources = SourceWatch(self.document, self.jobs)
        self.scheduler = AnalysisScheduler(self.document, self.jobs, self.messages)
        self.monitoring = Monitoring(self.document, self.jobs)
        self.player = Player(self.document, self.monitoring, self.jobs, self.messages, card)
        self.separation = SeparationController(
            self.document, self.jobs, self.messages, self.scheduler, self.player, self.settings
        )
        self.prefetcher = Prefetcher(self.document, self.monitoring, self.player, self.jobs)
        self.canvas = Canvas(self.document, self.monitoring, self.player, self.jobs)

    def take_typed(self) -> None:
        """Enter any number that was typed without Enter, since a shortcut leaves the focus in its field."""
        if window := self.parent():
            for field in [field for field in window.findChildren(NumberField) if field.is_typed_in]:
                field.take_typed()

    def export(self, path: Path, write: Callable[[Song, Progress], list[str] | None]) -> None:
        """Write a file, or a folder of them, in the background. `write` may return notices for the user.

        It gets the song as it stands, without partial analyses: `analysed` gives it any that it needs.
        """
        if self.document.early:
            self.messages.warn(f"{path.name} was not written, because the recording is still being read.")
            return
        self.take_typed()
        song, project_path = self.scheduler.finished_song(), self.document.project_path
        sources = self.sources.in_use.values()

        def work(progress: Progress) -> list[str] | None:
            if not path.is_dir():
                check_outputs([path], [project_path, *song.source_paths])
                check_not_sources([path], sources)
            return write(song, progress)

        self.jobs.start(f"{WRITING}{path}", work, partial(self._report, path), title=f"Writing {path.name}")

    def export_audio(
        self,
        path: Path,
        make: Callable[[Song, Progress], Mapping[Path, Audio]],
        settings: ExportSettings = AS_INPUT,
        *,
        span: Span | None = None,
        are_mixes: bool = False,
    ) -> None:
        """Write the sounds that `make` gives, of the whole song or this span. `path` is the file, or their folder."""
        sources = self.sources.in_use

        def write(song: Song, progress: Progress) -> list[str]:
            from engine.audio.writer import check_audio_outputs, write_audio

            check_audio_outputs([] if path.is_dir() else [path], export_model(song, span), settings)
            song = analysed(song, heard_analyses(song), share(progress, 0, 0.1))  # a count-in waits for the beats
            like, outputs = export_model(song, span), make(song, share(progress, 0.1, 0.2))
            if like.streams and (source := sources.get(refer_to(song.recording))):  # it may have been renamed
                like = replace(like, streams=replace(like.streams, path=source.path))
            check_outputs(outputs, song.source_paths)
            check_not_sources(outputs, sources.values())
            return write_audio(outputs, like, share(progress, 0.2, 1), settings, mixes=outputs if are_mixes else ())

        self.export(path, write)

    def _report(self, path: Path, notices: list[str] | None) -> None:
        self.messages.tell(f"Wrote {path}")
        if notices:
            self.messages.warn("\n".join(notices))
