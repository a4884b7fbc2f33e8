"""Dragging a point of the amount curve."""

from collections.abc import Callable
from dataclasses import replace

from engine.project.edits import Edits
from studio.canvas.layer import Gesture, Pointer
from studio.formatting import clock
from studio.room import curve
from studio.room.amount import caught
from studio.workbench import Workbench


class PointDrag(Gesture):
    """Moves a point, or pulls one out of the line. Shift keeps its time, and Ctrl or Alt skips the landmarks."""

    def __init__(
        self, bench: Workbench, pressed: Pointer, index: int | None, amount_under: Callable[[Pointer], float]
    ) -> None:
        self._document, self._player, self._amount_under = bench.document, bench.player, amount_under
        self._label = "Add a point" if index is None else "Move a point"
        room = self._document.committed.room
        self._room, self._index = (
            curve.with_point(room, pressed.time_s, self._document.seconds) if index is None else (room, index)
        )

    def move(self, pointer: Pointer) -> None:
        edits = self._edits_at(pointer)
        time_s, amount = edits.room.curve[self._index]
        self.readout = f"{curve.percent(amount)} at {clock(time_s, 2)}"
        self._document.preview(edits)

    def release(self, pointer: Pointer) -> None:
        self._document.commit(self._label, self._edits_at(pointer))

    def click(self, pointer: Pointer) -> None:
        self._player.seek(self._room.curve[self._index][0])

    def cancel(self) -> None:
        self._document.drop_preview()

    def _edits_at(self, pointer: Pointer) -> Edits:
        time_s = self._room.curve[self._index][0] if pointer.shift else pointer.time_s
        amount = round(self._amount_under(pointer), 2)
        room = curve.with_point_moved(self._room, self._index, time_s, amount if pointer.is_free else caught(amount))
        return replace(self._document.committed, room=room)
