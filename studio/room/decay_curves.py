"""A plot of how notes die away, as recorded and with the Room tool's edits."""

from functools import partial
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent

from engine.arrays import Doubles
from engine.progress import Progress
from engine.project.room_stage import measured_room, treated_sound, with_recorded_room
from engine.project.song import Song
from studio import theme
from studio.room.decay import plot_line
from studio.widgets.plot import Plot
from studio.workbench import Workbench

JOB = "decay curves"
SETTLE_MS = 400  # so that the speakers and the spectrogram are served first
DEPTH_DB = 60

Curves = tuple[Doubles, Doubles, Doubles]


class DecayCurves(Plot):
    def __init__(self, bench: Workbench) -> None:
        tip = "How the level falls after the ends of notes: dashed as recorded, and solid with your settings."
        super().__init__("Decay before and after", tip, height=96)
        self._bench = bench
        self.curves: Curves | None = None
        self._measured: object = None
        self._settling = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._settling.timeout.connect(self._measure)
        bench.document.opened.connect(partial(self._take, None))
        bench.document.changed.connect(self._settling.start)

    def showEvent(self, event: QShowEvent) -> None:
        self._settling.start()
        super().showEvent(event)

    def draw(self, plot: Any) -> None:
        plot.getAxis("bottom").setTicks([[(0.3, "0.3"), (0.6, "0.6 s")]])
        plot.getAxis("left").setTicks([[(-level, f"−{level} dB") for level in (20, 40)]])
        plot.getAxis("left").setWidth(46)
        plot.setRange(xRange=(0, 0.8), yRange=(-DEPTH_DB, 3), padding=0)
        plot.showGrid(y=True, alpha=0.6)
        if self.curves:
            time_s, before, after = self.curves
            plot.plot(time_s, after, pen=plot_line(theme.ACCENT), antialias=True)
            plot.plot(time_s, before, pen=plot_line(theme.WAVE, dashed=True), antialias=True)

    def _measure(self) -> None:
        song = self._bench.document.song
        state = song.audio.key, song.edits.room, tuple(song.found)
        if self.isVisible() and state != self._measured and measured_room(song):
            self._measured = state
            self._bench.jobs.start(JOB, partial(_curves_of, song), self._take)

    def _take(self, curves: Curves | None) -> None:
        self.curves = curves
        if curves is None:
            self._measured = None
        self.redraw()


def _curves_of(song: Song, progress: Progress) -> Curves | None:
    from engine.room.decay_curve import decay_curves
    from engine.room.render import with_room

    edits, before = song.edits.room, treated_sound(song)
    if before is None:
        return None
    if edits.only:
        return decay_curves(before, with_room(before, measured_room(song), edits, song.memo), progress)
    return decay_curves(song.audio, with_room(with_recorded_room(song, edits), None, edits, song.memo), progress)
