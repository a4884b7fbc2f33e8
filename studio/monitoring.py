"""What goes to the speakers and the spectrogram: the edited song, the original, or a tool's listening aid."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from engine.audio.audio import Audio
from engine.practice.last_stage import NOTHING_SINGLED, Singled
from engine.progress import Progress
from engine.project.song import Song
from studio.document import Document
from studio.jobs import Jobs

MATCH_AFTER_MS = 400

Sounds = tuple[Audio, Audio, Singled]
"""What is shown, what is heard, and its drums and voice."""


@dataclass(frozen=True)
class Monitor:
    """A way of listening that is no edit, such as the reverb alone."""

    name: str
    make: Callable[[Song, Audio], Audio]  # from the song and its render; called on a worker thread
    is_matched: bool = False  # in loudness, to the edited song, which always plays exactly as it is exported


ORIGINAL = Monitor("the original", lambda song, rendered: song.audio, is_matched=True)


class Monitoring(QObject):
    changed = Signal()  # `heard` is another sound
    monitor_changed = Signal()

    def __init__(self, document: Document, jobs: Jobs) -> None:
        super().__init__(document)
        self._document, self._jobs = document, jobs
        self.chosen: Monitor | None = None  # by a tool
        self.is_holding_original = False
        self.heard = self.shown = document.song.audio  # `shown` lacks the matching gain
        self.singled = NOTHING_SINGLED  # the parts of `heard` that a change of key treats in their own way
        self._gains: dict[str, float] = {}
        self._is_stale = False
        self._matching = QTimer(self, singleShot=True, interval=MATCH_AFTER_MS)
        self._matching.timeout.connect(self._match)
        document.opened.connect(self._start_afresh)
        document.changed.connect(self._refresh)

    @property
    def monitor(self) -> Monitor | None:
        return ORIGINAL if self.is_holding_original else self.chosen

    @property
    def is_current(self) -> bool:
        """Whether `heard` has caught up with the edits."""
        return not self._jobs.is_running("render")

    def listen(self, monitor: Monitor | None) -> None:
        if monitor is not self.chosen:
            self.chosen = monitor
            self.monitor_changed.emit()
            self._refresh()
            self._match()

    def hold_original(self, is_held: bool) -> None:
        if is_held != self.is_holding_original:
            self.is_holding_original = is_held
            self.monitor_changed.emit()
            self._refresh()

    def _start_afresh(self) -> None:
        self._jobs.drop("render")
        self._jobs.drop("match")
        self.chosen, self.is_holding_original, self._gains = None, False, {}
        self.monitor_changed.emit()
        self.heard = self.shown = self._document.song.audio
        self.singled = NOTHING_SINGLED
        self.changed.emit()

    def _refresh(self) -> None:
        # A drag asks faster than it can be answered. Letting each answer arrive keeps the sound following the hand.
        self._is_stale = self._jobs.is_running("render")
        if self._document.is_open and not self._is_stale:
            gain = self._gains.get(self.monitor.name, 1.0) if self.monitor else 1.0
            self._jobs.start("render", partial(_sound_of, self._document.song, self.monitor, gain), self._take)

    def _take(self, sounds: Sounds) -> None:
        if sounds[1:] != (self.heard, self.singled):
            if sounds[0] != self.shown and not self.is_holding_original:
                self._matching.start()
            self.shown, self.heard, self.singled = sounds
            self.changed.emit()
        if self._is_stale:
            self._refresh()

    def _match(self) -> None:
        monitors = [monitor for monitor in (self.chosen, ORIGINAL) if monitor and monitor.is_matched]
        self._jobs.start("match", partial(_gains_of, self._document.song, monitors), self._take_gains)

    def _take_gains(self, gains: dict[str, float]) -> None:
        self._gains |= gains
        if self.monitor:
            self._refresh()


# These import the engine's methods on the worker thread, where loading them stalls nothing.


def _sound_of(song: Song, monitor: Monitor | None, gain: float, progress: Progress) -> Sounds:
    from engine.project.render import render, render_singled

    sound = monitor.make(song, render(song)) if monitor else render(song)
    return sound, sound.times(gain), NOTHING_SINGLED if monitor else render_singled(song)


def _gains_of(song: Song, monitors: list[Monitor], progress: Progress) -> dict[str, float]:
    from engine.audio.loudness import matching_gain
    from engine.project.render import render

    rendered = render(song)
    return {monitor.name: matching_gain(monitor.make(song, rendered), rendered, progress) for monitor in monitors}
