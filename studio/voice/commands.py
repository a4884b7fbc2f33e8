"""Actions that are enabled only when they can do something."""

from collections.abc import Callable

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from studio.voice.controller import Mode, VoiceController
from studio.widgets.actions import action


class Commands(QObject):
    """Those of one mode work in that mode alone, so a key can never change the sound during a correction."""

    mode: Mode | None = None

    def __init__(self, controller: VoiceController) -> None:
        super().__init__(controller)
        self.controller = controller
        self._conditions: dict[QAction, Callable[[], object]] = {}
        for signal in (
            controller.changed,
            controller.chosen.changed,
            controller.document.changed,
            controller.bench.scheduler.changed,
        ):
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
        if not self.controller.document.is_previewing:
            is_in_mode = self.mode in (None, self.controller.mode)
            for each, condition in self._conditions.items():
                each.setEnabled(is_in_mode and bool(condition()))

    def has_song(self) -> bool:
        return self.controller.document.is_open

    def has_melody(self) -> bool:
        return len(self.controller.melody.contour) > 0

    def has_notes(self) -> bool:
        return bool(self.controller.melody.notes)

    def has_chosen(self) -> bool:
        return bool(self.controller.chosen.indices)

    def has_span(self) -> bool:
        return self.has_melody() and bool(self.controller.chosen.spans)

    def tell(self, text: str) -> None:
        self.controller.bench.messages.tell(text)
