"""The bar under the canvas: play, loop, the clock, what is being heard, and at what speed and key."""

from PySide6.QtWidgets import QFrame, QSizePolicy

from studio.formatting import as_tooltip, clock
from studio.practice.controls import BarField, PracticeControls
from studio.theme import icon
from studio.widgets.basics import button, column, icon_button, label, row
from studio.window.actions import Actions
from studio.workbench import Workbench


class Transport(QFrame):
    def __init__(self, bench: Workbench, actions: Actions) -> None:
        super().__init__()
        self.setObjectName("transport")
        self._bench, self._actions = bench, actions
        self.clock, self.length = label(role="clock", wrap=False), label(role="hint", wrap=False)
        self.note = label(role="warning", wrap=False)
        self.note.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.original = button("Hold for original", "Hear the recording as it was, at the same loudness (hold O)")
        self.original.pressed.connect(lambda: bench.monitoring.hold_original(True))
        self.original.released.connect(lambda: bench.monitoring.hold_original(False))
        playing = [icon_button(each) for each in (actions.go_to_start, actions.play, actions.loop)]
        others = (actions.undo, actions.redo, actions.zoom_out, actions.zoom_in, actions.zoom_to_fit)
        self.bar, self.practice = BarField(bench, actions.practice.beats), PracticeControls(bench, actions.practice)
        layout = row(*playing, self.clock, self.length, self.bar, self.note, self.original, *map(icon_button, others))
        layout.setStretchFactor(self.note, 1)
        layout.insertSpacing(layout.indexOf(self.note), 12)
        layout.insertSpacing(layout.indexOf(self.bar), 8)
        rows = column(layout, self.practice)
        rows.setSpacing(2)
        rows.setContentsMargins(8, 2, 8, 4)
        self.setLayout(rows)
        bench.player.moved.connect(self._show_time)
        bench.document.opened.connect(self._show_length)
        bench.player.state_changed.connect(self._show_state)
        bench.monitoring.monitor_changed.connect(self._show_state)

    def _show_time(self) -> None:
        self.clock.setText(clock(self._bench.player.position_s))

    def _show_length(self) -> None:
        length = clock(self._bench.document.seconds)
        self.length.setText(f"/ {length}")
        self.clock.setFixedSize(self.clock.fontMetrics().horizontalAdvance(length) + 6, 28)  # a tick lays nothing out

    def _show_state(self) -> None:
        player, monitor = self._bench.player, self._bench.monitoring.monitor
        self._actions.play.setIcon(icon("pause" if player.is_playing else "play"))
        self._actions.play.setText("Pause" if player.is_playing else "Play")
        self._actions.loop.setChecked(player.is_looping)
        self.note.setText(f"Listening to {monitor.name}" if monitor else player.trouble)
        self.note.setToolTip(as_tooltip(self.note.text()) if self.note.text() else "")
