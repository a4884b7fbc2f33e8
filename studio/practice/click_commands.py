"""The click and the count-in."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from engine.practice.edits import CLICK_RANGE_DB
from engine.project.beats import BEATS, beat_grid
from studio.practice.speed_commands import within
from studio.tool import Menu
from studio.widgets.actions import action
from studio.workbench import Workbench

LEVEL_STEP_DB = 3.0
COUNT_INS = {0: "No count-in", 1: "Count in 1 bar", 2: "Count in 2 bars", 4: "Count in 4 bars"}


class ClickCommands(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench, self._document = bench, bench.document
        make = partial(action, self)
        self.switch: QAction = make(
            "&Click",
            "Sound a click on each beat",
            lambda: self.change("Click", is_on=self.switch.isChecked()),
            "F9",
            checkable=True,
        )
        self.exported: QAction = make(
            "Put the click into &exports",
            "Write the click and the count-in into exported sound too",
            lambda: self.change("Click in exports", is_exported=self.exported.isChecked()),
            checkable=True,
        )
        self.menu: Menu = [
            self.switch,
            make("Click &louder", "Turn the click up by 3 dB", partial(self._step_level, LEVEL_STEP_DB), "Ctrl+F9"),
            make("Click s&ofter", "Turn the click down by 3 dB", partial(self._step_level, -LEVEL_STEP_DB), "Shift+F9"),
            self.exported,
        ]
        bench.document.changed.connect(self._follow)

    def change(self, label: str, **changes: Any) -> None:
        edits = self._document.committed
        click = replace(edits.practice.click, **changes)
        self._document.commit(label, edits.with_practice(click=click), merge="level_db" in changes)
        if click.is_heard and self._bench.scheduler.is_done(BEATS) and beat_grid(self._document.song) is None:
            self._bench.messages.tell("No beats were found, so there is nothing to click on.")

    def _step_level(self, step_db: float) -> None:
        level_db = within(self._document.committed.practice.click.level_db + step_db, CLICK_RANGE_DB)
        self.change("Click level", level_db=level_db)
        self._bench.messages.tell(f"The click peaks at {level_db:g} dB.".replace("-", "−"))

    def _follow(self) -> None:
        click = self._document.edits.practice.click
        self.switch.setChecked(click.is_on)
        self.exported.setChecked(click.is_exported)
