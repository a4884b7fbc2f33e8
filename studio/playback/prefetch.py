"""Makes the slow blocks near the playhead before they are needed, so that playing and a first move start at once."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, QTimer

from engine.audio.audio import Audio
from engine.progress import Progress
from engine.project.song import Song
from studio.document import Document
from studio.jobs import Jobs
from studio.monitoring import Monitoring
from studio.playback.player import Player

CHECK_MS = 150
AHEAD_S = 12
PROBE_FRAMES, PROBES_PER_S = 64, 5  # close enough to touch every edited note

Preparer = Callable[[Song], Audio | None]
"""Gives a sound that the user may soon ask for. It is called on a worker thread."""


class Prefetcher(QObject):
    def __init__(self, document: Document, monitoring: Monitoring, player: Player, jobs: Jobs) -> None:
        super().__init__(document)
        self._document, self._monitoring, self._player, self._jobs = document, monitoring, player, jobs
        self.preparer: Preparer | None = None
        self._prepared: object = None
        self._last_heard = monitoring.heard
        self._timer = QTimer(self, interval=CHECK_MS)
        self._timer.timeout.connect(self._check)
        self._timer.start()

    def _check(self) -> None:
        song, heard, second = self._document.song, self._monitoring.heard, int(self._player.position_s)
        state = (song, heard, second // 2, self.preparer)
        is_settled, self._last_heard = heard is self._last_heard, heard  # a move is served to the speakers first
        if self._document.is_open and is_settled and state != self._prepared and not self._jobs.is_running("prefetch"):
            self._prepared = state
            self._jobs.start("prefetch", partial(_touch, song, heard, self.preparer, second))


def _touch(song: Song, heard: Audio, preparer: Preparer | None, first_s: int, progress: Progress) -> None:
    sounds = [heard, *filter(None, [preparer and preparer(song)])]
    for probe in range(first_s * PROBES_PER_S, (first_s + AHEAD_S) * PROBES_PER_S):
        start = probe * heard.rate // PROBES_PER_S
        for sound in sounds:
            progress(0)
            sound.read(start, start + PROBE_FRAMES)
