"""Breaking up the window's own work, so that the mouse and the keys are heeded between one step and the next."""

import time
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QTimer

LONG_S = 0.012
BREAK_MS = 2


class Pacer(QObject):
    """A turn begins with the first step that asks, and ends when Qt's loop has come round to its timers."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.is_on = False  # so that whoever drives a window without Qt's loop finds each step done at once
        self._began = 0.0
        self._put_off: list[Callable[[], object]] = []
        self._break = QTimer(self, singleShot=True, interval=BREAK_MS, timerType=Qt.TimerType.PreciseTimer)
        self._break.timeout.connect(self._go_on)

    def is_turn_over(self) -> bool:
        """Ask before each step."""
        if self.is_on and not self._break.isActive():
            self._began = time.monotonic()
            self._break.start()
        return self.is_on and time.monotonic() - self._began > LONG_S

    def put_off(self, step: Callable[[], object]) -> None:
        """For a step whose turn is over."""
        self._put_off.append(step)

    def _go_on(self) -> None:
        steps, self._put_off = self._put_off, []
        for step in steps:
            QTimer.singleShot(BREAK_MS, self, step)
