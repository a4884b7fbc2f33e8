"""Collects old garbage at calm moments. Python would pick its own, and hold the lock for 50 ms or more."""

import ctypes
import gc
import sys

from PySide6.QtCore import QObject, QTimer

from studio.workbench import Workbench

CHECK_MS = 2000
NEVER = 2**30
DUE, OVERDUE = 10, 200  # collections of younger garbage since the last full one


class Collector(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench, self._has_left_song = bench, False
        gc.set_threshold(*gc.get_threshold()[:2], NEVER)
        bench.document.closing.connect(lambda: setattr(self, "_has_left_song", True))
        self._timer = QTimer(self, interval=CHECK_MS)
        self._timer.timeout.connect(self.check)
        self._timer.start()

    def check(self) -> None:
        bench, age = self._bench, gc.get_count()[2]
        is_due = age > OVERDUE if bench.player.is_playing else age > DUE or self._has_left_song
        if is_due and gc.isenabled() and bench.jobs.is_idle and not bench.canvas.is_dragging:
            self._has_left_song = False
            gc.collect()
            if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
                trim(0)  # glibc keeps what the analyses have freed
