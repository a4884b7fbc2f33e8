"""Runs the analyses that the sound or an open tool needs, each once, in the background."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from engine.errors import Cancelled
from engine.parallel import Cores, thread_count
from engine.progress import Progress
from engine.project.analyses import Analysis
from engine.project.beats import beat_grid
from engine.project.needed_analyses import heard_analyses
from engine.project.song import Song
from engine.project.unvoiced import NOISE_LEVELS
from engine.voice.unvoiced.sounds import find_sounds
from studio.document import Document
from studio.jobs import Jobs
from studio.messages import Messages, describe


class AnalysisScheduler(QObject):
    changed = Signal()  # an analysis has started, ended or failed

    def __init__(self, document: Document, jobs: Jobs, messages: Messages) -> None:
        super().__init__(document)
        self._document, self._jobs, self._messages = document, jobs, messages
        self._wanted: dict[Analysis, None] = {}
        self._running: dict[Analysis, str] = {}
        self._unfinished: set[str | None] = set()  # keys under which only a part of the result is filed
        self._troubles: dict[str | None, str] = {}
        self._reported: object = None
        # With more threads than cores, one is often put aside while it holds Python's lock, and the window waits.
        self._cores = Cores(thread_count())
        document.opened.connect(self._forget)
        document.changed.connect(self._catch_up)

    def want(self, *analyses: Analysis) -> None:
        """Keep these up to date from now on, for this recording."""
        self._wanted |= dict.fromkeys(analyses)
        self._catch_up()

    def is_running(self, analysis: Analysis) -> bool:
        return analysis in self._running

    def is_done(self, analysis: Analysis) -> bool:
        song = self._document.song
        return analysis.is_done(song) and analysis.key(song) not in self._unfinished

    def trouble(self, analysis: Analysis) -> str | None:
        """Why this analysis, or one that it leans on, has stopped."""
        song = self._document.song
        troubles = (self._troubles.get(step.key(song)) for step in (analysis, *analysis.earlier_steps(song)))
        return next(filter(None, troubles), None)

    def retry(self, analysis: Analysis) -> None:
        for step in (analysis, *analysis.earlier_steps(self._document.song)):
            self._troubles.pop(step.key(self._document.song), None)
        self.want(analysis)

    def finished_song(self) -> Song:
        """The song without previews or partial results, for work that must not stop halfway."""
        song = self._document.song
        found = {key: result for key, result in song.found.items() if key not in self._unfinished}
        return Song(song.recording, song.memo, self._document.committed, found)

    def _forget(self) -> None:
        for analysis in list(self._running):
            self._stop(analysis)
        self._wanted, self._unfinished, self._troubles = {}, set(), {}
        self.changed.emit()

    def _catch_up(self) -> None:
        song = self._document.song
        if not self._document.is_open:
            return
        for analysis, key in list(self._running.items()):
            if analysis.key(song) != key:
                self._stop(analysis)
        due = [analysis for analysis in (*self._wanted, *heard_analyses(song)) if not self.is_done(analysis)]
        for analysis in due:
            step = next((step for step in analysis.earlier_steps(song) if not self.is_done(step)), analysis)
            if step not in self._running and step.key(song) not in self._troubles:
                self._start(step, song)
        state = (dict(self._running), [self.trouble(analysis) for analysis in due], due)
        if state != self._reported:
            self._reported = state
            self.changed.emit()

    def _start(self, analysis: Analysis, song: Song) -> None:
        key = self._running[analysis] = str(analysis.key(song))

        def show(so_far: object) -> None:
            _work_ahead(song.with_found(key, so_far))
            self._jobs.post(partial(self._show, analysis, key, so_far))

        def work(progress: Progress) -> object:
            with self._cores.shared():
                result = analysis.run(song, show, progress)
            _work_ahead(song.with_found(key, result))
            return result

        done, failed = partial(self._finish, analysis, key), partial(self._fail, analysis, key)
        self._jobs.start(analysis.title, work, done, title=analysis.title, failed=failed)

    def _stop(self, analysis: Analysis) -> None:
        del self._running[analysis]
        self._jobs.drop(analysis.title)

    def _show(self, analysis: Analysis, key: str, so_far: object) -> None:
        if self._running.get(analysis) == key:
            self._unfinished.add(key)
            self._document.add_found(key, so_far)

    def _finish(self, analysis: Analysis, key: str, result: object) -> None:
        del self._running[analysis]
        self._unfinished.discard(key)
        self._document.add_found(key, result)
        self.changed.emit()

    def _fail(self, analysis: Analysis, key: str, error: Exception) -> None:
        del self._running[analysis]
        if isinstance(error, Cancelled):
            self._troubles[key] = f"{analysis.title} was cancelled."
        else:
            self._troubles[key] = describe(error)
            self._messages.warn(describe(error))
        self.changed.emit()


def _work_ahead(song: Song) -> None:
    """The views will ask for these at once. They are remembered, and too slow for the GUI thread on a long song."""
    beat_grid(song)
    if melody := song.melody:
        _ = melody.is_retimed, melody.contour.key
        if levels := song.found.get(NOISE_LEVELS.key(song)):
            find_sounds(levels, melody.contour)
