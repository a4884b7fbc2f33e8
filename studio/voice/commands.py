"""Actions that are enabled only when they can do something."""

from collections.abc import Callable

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from studio.voice.controller import Desk, Mode
from studio.widgets.actions import action


class Commands(QObject):
    """Those of one mode work in that mode alone, so a key can never change the sound during a correction."""

    mode: Mode | None = None

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.desk = desk
        self._conditions: dict[QAction, Callable[[], object]] = {}
        for signal in (desk.changed, desk.chosen.changed, desk.document.changed, desk.bench.analyst.changed):
            signal.connect(self.refresh)

    def add(
        self,
        text: str,
        tip: str,
        run: Callable[[], object],
        *keys: str,
        when: Callable[[], object] | None = None,
        checkable: bool = False,
    ) -> QAction:
        """Without `when`, it needs chosen notes."""
        made = action(self, text, tip, run, *keys, checkable=checkable)
        self._conditions[made] = when or self.has_chosen
        made.setEnabled(False)
        return made

    def refresh(self) -> None:
        if not self.desk.document.is_previewing:
            is_in_mode = self.mode in (None, self.desk.mode)
            for each, condition in self._conditions.items():
                each.setEnabled(is_in_mode and bool(condition()))

    def has_song(self) -> bool:
        return self.desk.document.is_open

    def has_melody(self) -> bool:
        return len(self.desk.melody.contour) > 0

    def has_notes(self) -> bool:
        return bool(self.desk.melody.notes)

    def has_chosen(self) -> bool:
        return bool(self.desk.chosen.indices)

    def has_span(self) -> bool:
        return self.has_melody() and bool(self.desk.chosen.spans)

    def tell(self, text: str) -> None:
        self.desk.bench.messages.tell(text)
