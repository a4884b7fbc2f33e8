"""Showing and playing a long recording while it is read, and going back to the earlier song if that fails."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from engine.audio.early_recording import EarlyRecording
from engine.project.song import Song
from studio.workbench import Workbench


class EarlyOpening:
    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self._go_back: Callable[[], None] | None = None
        self._waiting: list[Callable[[], object]] = []

    def show(self, early: EarlyRecording) -> None:
        document = self._bench.document
        if self._go_back is None:
            song = self._bench.scheduler.finished_song()
            self._go_back = partial(
                self._reopen, song, document.project_path, document.project_digest, document.is_modified
            )
        document.open_early(early)
        self._bench.messages.tell("You can listen already. The tools wake once the whole recording is read.")

    def defer(self, call: Callable[[], object]) -> None:
        """Make this call once the recording is whole, if it ever is."""
        self._waiting.append(call)

    def finish(self) -> None:
        waiting, self._waiting, self._go_back = self._waiting, [], None
        for call in waiting:
            call()

    def give_up(self) -> None:
        go_back, self._waiting, self._go_back = self._go_back, [], None
        if go_back:
            go_back()

    def _reopen(self, song: Song, project_path: Path | None, project_digest: str | None, is_modified: bool) -> None:
        document = self._bench.document
        document.open(song, project_path, project_digest, may_continue=False)
        if is_modified:
            document.history.resetClean()
