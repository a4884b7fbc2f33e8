"""The levels at the playhead, measured a little ahead of it on a worker thread."""

import math
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, Signal

from engine.arrays import Floats
from engine.mixer.peaks import peaks
from engine.mixer.stem import ROOM, Stem
from engine.progress import Progress
from engine.project.song import Song
from studio.workbench import Workbench

SLOT_S = 0.04
SLOTS = 12  # measured at a time
JOB = "meters"


@dataclass(frozen=True)
class Reading:
    song: Song
    master: Floats  # a peak for each slot
    stems: dict[Stem, Floats]


class Metering(QObject):
    changed = Signal()

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench = bench
        self.master = 0.0
        self.stems: dict[Stem, float] = {}
        self.over_db = 0.0  # the most by which the mix has passed full scale, until it is cleared
        self._is_on = False
        self._readings: dict[int, Reading] = {}
        self._shown: tuple[int, Reading | None] = (0, None)
        bench.document.opened.connect(self._forget)
        for signal in (bench.document.changed, bench.player.moved, bench.player.state_changed):
            signal.connect(self._follow)

    def switch(self, is_on: bool) -> None:
        self._is_on = is_on
        self._follow()

    def clear_clipping(self) -> None:
        self.over_db = 0.0
        self.changed.emit()

    def _forget(self) -> None:
        self._readings, self.master, self.stems = {}, 0.0, {}
        self.clear_clipping()

    def _follow(self) -> None:
        bench, song = self._bench, self._bench.document.song
        if not (self._is_on and bench.document.is_open):
            return
        last_slot = (song.audio.frames - 1) // _slot_frames(song)
        slot = min(round(bench.player.position_s * song.audio.rate) // _slot_frames(song), last_slot)
        self._show(slot)
        here = slot // SLOTS
        self._readings = {number: own for number, own in self._readings.items() if abs(number - here) <= 1}
        wanted = range(here, min(here + bench.player.is_playing, last_slot // SLOTS) + 1)
        due = [number for number in wanted if number not in self._readings or self._readings[number].song is not song]
        if due and not bench.jobs.is_running(JOB):
            bench.jobs.start(JOB, partial(_measure, song, due[0]), partial(self._take, due[0]))

    def _take(self, number: int, reading: Reading) -> None:
        self._readings[number] = reading
        self._follow()

    def _show(self, slot: int) -> None:
        reading = self._readings.get(slot // SLOTS)
        before, last_reading = self._shown
        if reading is None or (slot == before and reading is last_reading):
            return
        self._shown = slot, reading
        # A late tick must not let a clipped slot slip past.
        is_onward = self._bench.player.is_playing and before < slot <= before + SLOTS
        for passed in range(before + 1 if is_onward else slot, slot + 1):
            own = self._readings.get(passed // SLOTS)
            if own and own.song is self._bench.document.song and own.master[passed % SLOTS] > 1:
                self.over_db = max(self.over_db, 20 * math.log10(own.master[passed % SLOTS]))
        self.master = float(reading.master[slot % SLOTS])
        self.stems = {stem: float(own[slot % SLOTS]) for stem, own in reading.stems.items()}
        self.changed.emit()


def _slot_frames(song: Song) -> int:
    return round(SLOT_S * song.audio.rate)


def _measure(song: Song, number: int, progress: Progress) -> Reading:
    from engine.project.render import balance_of, render, room_strip_sound

    slot = _slot_frames(song)
    span = number * SLOTS * slot, min((number + 1) * SLOTS * slot, song.audio.frames)
    stems = {ROOM: peaks(room_strip_sound(song).read(*span), slot)}
    progress(0)
    if balance := balance_of(song):
        stems |= zip(balance.stems, peaks(balance.strips(*span), slot), strict=True)
    return Reading(song, peaks(render(song).read(*span), slot), stems)
