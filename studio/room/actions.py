"""What the Room menu, the panel's buttons and the keys do."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject

from engine.room.edits import AMOUNT_RANGE, SHORTEST_LEARN_S, SHORTEST_NOISE_S, USUAL_MADE_LEVEL, RoomEdits
from studio.room import curve
from studio.tool import Menu
from studio.widgets.actions import action
from studio.workbench import Workbench

AMOUNT_STEP = 0.1
FIRST_NOISE = 0.6


class _RoomActions(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench, self._document = bench, bench.document
        self._make = partial(action, self)

    @property
    def _room(self) -> RoomEdits:
        return self._document.committed.room

    def _commit(self, label: str, room: RoomEdits, *, merge: bool = False) -> None:
        self._document.commit(label, replace(self._document.committed, room=room), merge=merge)


class CurveActions(_RoomActions):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        make = self._make
        self.only_selection = make(
            "Only in the &selection", "Treat the selected passage and leave the rest as recorded", self._confine, "S"
        )
        self.remove_curve = make(
            "Remove the &curve",
            "Go back to one amount for the whole recording",
            lambda: self._commit("Remove the curve", curve.without_curve(self._room)),
        )
        self._for_points = [
            make("Go to the next point", "Move the playhead to the curve's next point", partial(self._go, 1), "N"),
            make("Go to the previous point", "Move the playhead back a point", partial(self._go, -1), "Shift+N"),
            make(
                "Remove points",
                "Remove the points in the selection, or else the one nearest to the playhead",
                self._remove_here,
                "Del",
                "Backspace",
            ),
        ]
        points: Menu = [
            make("Add a point at the playhead", "Add a point to the amount curve", self._add_here, "P"),
            make("Drier at the playhead", "Raise the curve at the playhead", partial(self._bend, 1), "Shift+Up"),
            make("More room at the playhead", "Lower the curve at the playhead", partial(self._bend, -1), "Shift+Down"),
            *self._for_points,
        ]
        self.menu: Menu = [self.only_selection, ("&Points of the curve", points), self.remove_curve]
        bench.document.changed.connect(self._enable)
        bench.document.selection_changed.connect(self._enable)

    def set_point(self, label: str, time_s: float, amount: float | None = None, *, merge: bool = False) -> None:
        """With no amount, the point lies on the line."""
        room, index = curve.with_point(self._room, time_s, self._document.seconds)
        if amount is not None:
            room = curve.with_point_moved(room, index, room.curve[index][0], amount)
        self._commit(label, room, merge=merge)

    def remove_points(self, indices: Collection[int]) -> None:
        label = "Remove a point" if len(indices) == 1 else "Remove points"
        self._commit(label, curve.without_points(self._room, indices))

    def _confine(self) -> None:
        if span := self._document.selection:
            self._commit("Only in the selection", curve.only_within(self._room, span, self._document.seconds))

    def _add_here(self) -> None:
        self.set_point("Add a point", self._bench.player.position_s)

    def _bend(self, steps: int) -> None:
        time_s = self._bench.player.position_s
        amount = round(float(self._room.amount_at(time_s)) + steps * AMOUNT_STEP, 2)
        self.set_point("Move a point", time_s, amount, merge=True)

    def _go(self, way: int) -> None:
        now_s = self._bench.player.position_s
        ahead_s = (time_s for time_s, _ in self._room.curve[::way] if way * (time_s - now_s) > 0)
        self._bench.player.seek(next(ahead_s, now_s))
        self._bench.canvas.view.reveal(self._bench.player.position_s)

    def _remove_here(self) -> None:
        times_s, now_s = [time_s for time_s, _ in self._room.curve], self._bench.player.position_s
        if span := self._document.selection:
            self.remove_points({index for index, time_s in enumerate(times_s) if span[0] <= time_s <= span[1]})
        elif times_s:
            self.remove_points([min(range(len(times_s)), key=lambda index: abs(times_s[index] - now_s))])

    def _enable(self) -> None:
        self.only_selection.setEnabled(self._document.selection is not None)
        for each in (self.remove_curve, *self._for_points):
            each.setEnabled(bool(self._room.curve))


class SettingActions(_RoomActions):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        make = self._make
        self.amounts: Menu = [
            make("&Dry", "Set the amount to 100 %", partial(self._set_amount, 1.0), "D"),
            make("&As recorded", "Set the amount to 0", partial(self._set_amount, 0.0), "Shift+D"),
            make("Drier", "Raise the amount by 10 %", partial(self._step_amount, 1), "Up"),
            make("More room", "Lower the amount by 10 %", partial(self._step_amount, -1), "Down"),
        ]
        self.learn = make(
            "&Learn from selection", "Measure the room in the selected passage alone", self._learn, "Shift+L"
        )
        self.unlearn = make(
            "Learn from the &whole recording",
            "Measure the room in the whole recording again",
            lambda: self._commit("Learn from the whole recording", replace(self._room, learn_span_s=None)),
        )
        self.learn_noise = make(
            "Learn the &noise from selection",
            "Take the selected passage to hold nothing but the noise. Press again to let Secco find the noise itself",
            self._toggle_noise_span,
            checkable=True,
        )
        self.treat = make(
            "&Treat as reverberant",
            "Take out in full whatever seems to be room, though the recording reads as dry",
            self._toggle_treating,
            checkable=True,
        )
        self.made_room = make(
            "Add a s&ynthetic room", "Give the recording some space", self._toggle_made_room, checkable=True
        )
        self.reset = make(
            "R&eset the room",
            "Take back every setting of this tool",
            lambda: self._commit("Reset the room", RoomEdits()),
        )
        bench.document.changed.connect(self._follow)
        bench.document.selection_changed.connect(self._follow)

    def _set_amount(self, amount: float) -> None:
        room = curve.with_strongest(self._room, amount, self._document.selection, self._document.seconds)
        self._commit("Room amount", room, merge=True)

    def _step_amount(self, steps: int) -> None:
        amount = round(curve.strongest(self._room, self._document.selection) + steps * AMOUNT_STEP, 2)
        self._set_amount(min(max(amount, AMOUNT_RANGE[0]), AMOUNT_RANGE[1]))

    def _learn(self) -> None:
        span = self._document.selection
        if span and span[1] - span[0] >= SHORTEST_LEARN_S:
            self._commit("Learn from selection", replace(self._room, learn_span_s=span))
        else:
            self._bench.messages.tell(f"Select at least {SHORTEST_LEARN_S:g} second to learn the room from.")

    def _toggle_noise_span(self) -> None:
        span, room = self._document.selection, self._room
        if span and span != room.noise_span_s and span[1] - span[0] >= SHORTEST_NOISE_S:
            self._commit("Learn the noise", replace(room, noise_span_s=span, noise=room.noise or FIRST_NOISE))
        elif room.noise_span_s:
            self._commit("Find the noise", replace(room, noise_span_s=None))
        else:
            self._bench.messages.tell(f"Select at least {SHORTEST_NOISE_S:g} second that holds only the noise.")
        self._follow()

    def _toggle_treating(self) -> None:
        self._commit("Treat as reverberant", replace(self._room, treat_as_reverberant=self.treat.isChecked()))

    def _toggle_made_room(self) -> None:
        level = USUAL_MADE_LEVEL if self.made_room.isChecked() else 0.0
        self._commit("Synthetic room", replace(self._room, made_room=replace(self._room.made_room, level=level)))

    def _follow(self) -> None:
        room = self._document.edits.room
        self.learn.setEnabled(self._document.selection is not None)
        self.unlearn.setEnabled(room.learn_span_s is not None)
        self.learn_noise.setChecked(room.noise_span_s is not None)
        self.treat.setChecked(room.treat_as_reverberant)
        self.made_room.setChecked(room.made_room.level > 0)
        self.reset.setEnabled(room != RoomEdits())
