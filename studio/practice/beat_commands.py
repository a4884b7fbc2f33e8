"""Going to a bar, and correcting the beats that were found."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QAction

from engine.errors import SettingError
from engine.practice.beat_grid import BeatGrid
from engine.progress import Progress
from engine.project.beats import BEATS, beat_grid, with_pins, with_taps
from studio.formatting import clock
from studio.tool import Menu
from studio.widgets.actions import action
from studio.workbench import Workbench

METERS = (2, 3, 4, 5, 6, 7)
FEWEST_TAPS, TAPS_END_MS = 4, 1800
TAPPED_RANGE_BPM = (40, 240)
JOB = "beats"


class BeatCommands(QObject):
    bar_wanted = Signal()  # the user wants to type a bar's number

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench, self._document = bench, bench.document
        self._taps: list[tuple[float, float | None]] = []  # by the clock, and in the song if it was playing
        self._tapping = QTimer(self, singleShot=True, interval=TAPS_END_MS)
        self._tapping.timeout.connect(self._take_taps)
        make, scene = partial(action, self), bench.canvas.ruler.scene
        self.ask_for_bar = make("&Go to bar…", "Type the number of a bar to go to", self.bar_wanted.emit, "Ctrl+G")
        self.snap: QAction = make(
            "S&nap to beats",
            "Draw the edges of a selection to beats close by. Alt frees them",
            lambda: setattr(scene, "is_snapping", self.snap.isChecked()),
            checkable=True,
        )
        self.snap.setChecked(scene.is_snapping)
        self.tap = make("&Tap the beat", "Press on four beats or more, best as the song plays", self._tap, "Ctrl+T")
        self.tap.setAutoRepeat(False)
        self.forget = make(
            "&Forget my corrections", "Go back to the beats that were found", partial(self._commit, "Found beats", None)
        )
        self.changes = [
            self._change("&Halve the tempo", "Keep every other beat", BeatGrid.halved),
            self._change("&Double the tempo", "Put a beat between each two", BeatGrid.doubled),
            self._change("Move to the &offbeats", "Move every beat on by half", BeatGrid.on_offbeats),
            self._change(
                "Bar lines &earlier", "Start each bar a beat sooner", lambda grid: grid.with_bar_lines_moved(False)
            ),
            self._change(
                "Bar lines &later", "Start each bar a beat later", lambda grid: grid.with_bar_lines_moved(True)
            ),
            self._change(
                "&Start a bar at the playhead",
                "Count bars on from the beat nearest to the playhead",
                lambda grid: grid.with_bar_at(grid.nearest(bench.player.position_s)),
            ),
        ]
        self.meters = [
            self._change(f"&{beats} beats in a bar", "Count the bars anew", partial(BeatGrid.in_bars_of, beats=beats))
            for beats in METERS
        ]
        self.corrections: list[QAction | None] = [self.tap, *self.changes, None, *self.meters, None, self.forget]
        self.menu: Menu = [self.ask_for_bar, self.snap, ("Correc&t the beats", [*self.corrections])]
        bench.document.opened.connect(self._start_afresh)
        bench.document.changed.connect(self._enable)

    @property
    def grid(self) -> BeatGrid | None:
        return beat_grid(self._document.song)

    @property
    def has_score(self) -> bool:
        return self._document.edits.score.score is not None

    def go_to_bar(self, number: int) -> None:
        """Asking again for a bar that is played more than once goes on to its next playing."""
        grid, player = self.grid, self._bench.player
        if grid is None:
            return
        is_there = grid.bar[grid.nearest(player.position_s)] == number
        time_s = grid.bar_start_s(number, player.position_s if is_there else -1.0)
        if time_s is None:
            self._bench.messages.tell(f"There is no bar {number}.")
            return
        player.seek(time_s)
        self._bench.canvas.view.reveal(time_s)
        self._bench.messages.tell(f"Bar {number}, at {clock(time_s)}.")

    def start_bar(self, index: int) -> None:
        self._apply("Start a bar", lambda grid: grid.with_bar_at(index))

    def move_pin(self, from_s: float, to_s: float | None) -> None:
        """Pin the beat at `from_s` to `to_s`, or with None let it go. Its neighbours are found again."""
        if grid := self.grid:
            crowded_s = 0.5 * grid.period_s(from_s)
            pins_s = [at_s for at_s in grid.pins_s if at_s != from_s and (to_s is None or abs(at_s - to_s) > crowded_s)]
            work = partial(with_pins, self._document.song, pins_s if to_s is None else [*pins_s, to_s])
            self._find_again("Unpin a beat" if to_s is None else "Pin a beat", work)

    def _change(self, text: str, tip: str, change: Callable[[BeatGrid], BeatGrid]) -> QAction:
        return action(self, text, tip, partial(self._apply, text.replace("&", ""), change))

    def _apply(self, label: str, change: Callable[[BeatGrid], BeatGrid]) -> None:
        try:
            if grid := self.grid:
                self._take(label, change(grid))
        except SettingError as error:
            self._bench.messages.tell(str(error))

    def _find_again(self, label: str, work: Callable[[Progress], BeatGrid]) -> None:
        self._bench.jobs.start(JOB, work, partial(self._take, label), title="Finding the beats again")

    def _take(self, label: str, grid: BeatGrid) -> None:
        if len(grid) < 2:
            self._bench.messages.tell("That would leave too few beats.")
        elif self._document.is_previewing:  # a drag would put the edits of its press back
            QTimer.singleShot(100, self, partial(self._take, label, grid))
        else:
            self._commit(label, grid)

    def _commit(self, label: str, grid: BeatGrid | None) -> None:
        self._bench.jobs.drop(JOB)
        self._document.commit(label, self._document.committed.with_practice(grid=grid))

    def _tap(self) -> None:
        player = self._bench.player
        self._taps.append((time.monotonic(), player.position_s if player.is_playing else None))
        self._tapping.start()
        is_enough = len(self._taps) >= FEWEST_TAPS
        self._bench.messages.tell(f"{self._tapped_bpm():.0f} beats a minute." if is_enough else "Keep tapping.")

    def _tapped_bpm(self) -> float:
        """In the recording's time, so that taps along with a slowed song count rightly."""
        pace = self._document.edits.practice.speed if self._taps[-1][1] is not None else 1.0
        return 60 / max(float(np.median(np.diff([tap[0] for tap in self._taps]))) * pace, 1e-3)

    def _take_taps(self) -> None:
        if len(self._taps) >= FEWEST_TAPS:
            bpm, taps_s = self._tapped_bpm(), [tap[1] for tap in self._taps if tap[1] is not None]
            if TAPPED_RANGE_BPM[0] <= bpm <= TAPPED_RANGE_BPM[1]:
                self._find_again("Tap the beat", partial(with_taps, self._document.song, bpm, taps_s))
            else:
                self._bench.messages.tell("The tempo must be from {} to {} beats a minute.".format(*TAPPED_RANGE_BPM))
        self._taps = []

    def _start_afresh(self) -> None:
        self._taps = []
        self._bench.scheduler.want(BEATS)

    def _enable(self) -> None:
        is_found = self.grid is not None
        self.ask_for_bar.setEnabled(is_found)
        self.tap.setEnabled(not self.has_score)
        self.forget.setEnabled(not self.has_score and self._document.edits.practice.grid is not None)
        for each in (*self.changes, *self.meters):
            each.setEnabled(is_found and not self.has_score)
