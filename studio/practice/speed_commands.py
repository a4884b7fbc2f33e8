"""Changing the speed and the key, by hand or as a loop goes round."""

from functools import partial
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from engine.practice.edits import SEMITONE_RANGE, SPEED_RANGE
from engine.project.tonality import TONALITY, tonality_of, tuned_semitones
from studio.tool import Menu
from studio.widgets.actions import action
from studio.workbench import Workbench

SPEED_STEP = 0.05


def whole_and_cents(semitones: float) -> tuple[int, int]:
    return round(semitones), round(100 * (semitones - round(semitones)))


def within(value: float, limits: tuple[float, float]) -> float:
    return min(max(round(value, 4), limits[0]), limits[1])


class SpeedCommands(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench, self._document = bench, bench.document
        self.loop_step = 0.0  # of speed, gained each time round
        self._wants_tuning = self._was_slow = False
        make = partial(action, self)
        self.tune = make("Tune to &A = 440", "Move the recording by the cents that it is off", self._ask_to_tune)
        self.formants: QAction = make(
            "Keep the singer's tim&bre",
            "Leave the voice's formants where they are when the key changes",
            lambda: self._commit("Timbre", keeps_formants=self.formants.isChecked()),
            checkable=True,
        )
        self.menu: Menu = [
            make("&Slower", "Play 5 % slower", partial(self._step_speed, -SPEED_STEP), "F5"),
            make("&Faster", "Play 5 % faster", partial(self._step_speed, SPEED_STEP), "F6"),
            make("Key &down", "Play a semitone lower", partial(self._step_key, -1), "F7"),
            make("Key &up", "Play a semitone higher", partial(self._step_key, 1), "F8"),
            make(
                "As &recorded",
                "Go back to the recording's own speed and key",
                partial(self._commit, "Speed and key", speed=1.0, semitones=0.0),
                "Ctrl+0",
            ),
            self.tune,
            self.formants,
        ]
        bench.document.opened.connect(lambda: setattr(self, "_wants_tuning", False))
        bench.document.changed.connect(self._follow)
        bench.player.state_changed.connect(lambda: setattr(self, "_was_slow", False))
        bench.player.lapped.connect(self._speed_up)

    def _commit(self, label: str, *, merge: bool = False, **changes: Any) -> None:
        if not self._document.is_previewing:  # a drag is under way, which works from the edits at its press
            self._document.commit(label, self._document.committed.with_practice(**changes), merge=merge)

    def _step_speed(self, step: float) -> None:
        self._commit("Speed", speed=within(self._document.committed.practice.speed + step, SPEED_RANGE), merge=True)

    def _step_key(self, step: int) -> None:
        semitones = self._document.committed.practice.semitones + step
        if SEMITONE_RANGE[0] <= semitones <= SEMITONE_RANGE[1]:
            self._commit("Key", semitones=round(semitones, 2), merge=True)

    def _speed_up(self) -> None:
        """A loop that has been slow since play was pressed stops gaining at the recording's own speed."""
        speed = self._document.committed.practice.speed
        self._was_slow |= speed < 1
        goal = 1.0 if self._was_slow else SPEED_RANGE[1]
        if self.loop_step and speed < goal:
            self._commit("Faster loop", speed=within(speed + self.loop_step, (speed, goal)))

    def _ask_to_tune(self) -> None:
        self._wants_tuning = True
        self._bench.scheduler.retry(TONALITY)
        self._follow()

    def _follow(self) -> None:
        song = self._document.song
        self.formants.setChecked(song.edits.practice.keeps_formants)
        if self._wants_tuning and (found := tonality_of(song)):
            self._wants_tuning = False
            whole, _ = whole_and_cents(song.edits.practice.semitones)
            self._bench.jobs.post(partial(self._commit, "Tune to A = 440", semitones=tuned_semitones(song, whole)))
            pitch_hz, cents = 440 * 2 ** (found.tuning_cents / 1200), round(found.tuning_cents)
            off = (
                f"{abs(cents)} cent{'s' * (abs(cents) > 1)} {'sharp' if cents > 0 else 'flat'}" if cents else "in tune"
            )
            self._bench.messages.tell(f"The recording is at A = {pitch_hz:.1f} Hz, {off}.")
