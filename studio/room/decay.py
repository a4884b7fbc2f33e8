"""The room's decay: its length, which can be set, and its plot by frequency."""

from typing import Any

import numpy as np

from engine.project.edits import Edits
from engine.project.room_stage import measured_room
from engine.room.analysis import RoomAnalysis
from engine.room.edits import BAND_EDGES_HZ, TAIL_FACTOR_RANGE
from studio import theme
from studio.canvas.drawing import pen
from studio.document import Document
from studio.widgets.numbers import NumberSlider
from studio.widgets.plot import Plot

TICKS_HZ = {125: "125", 1000: "1k", 6000: "6k Hz"}
DECIMALS = 2


def learned_room(document: Document) -> RoomAnalysis | None:
    """The analysis, unless the recording was too short or too quiet to give one."""
    room = measured_room(document.song)
    return room if room and room.models else None


class TailSlider(NumberSlider):
    """Shows seconds, though the edit is a factor on the measured length. Its range and its reset follow that length."""

    def __init__(self, document: Document) -> None:
        tip = "How long the room takes to fall by 60 dB. Lengthen it if the ends of tails are left over."
        super().__init__("Tail length", tip, 0, 1, unit="s", decimals=DECIMALS)
        self._document = document
        self._measured_s = 0.0  # the last measurement, which stays in view while another is made
        document.changed.connect(self._follow_measurement)
        self.bind(document, lambda edits: edits.room.tail_factor * self._measured_s, self._write)

    def _follow_measurement(self) -> None:
        room = learned_room(self._document)
        if room and room.t60_s != self._measured_s:
            self._measured_s = room.t60_s
            lowest_s, highest_s = (factor * room.t60_s for factor in TAIL_FACTOR_RANGE)
            self.set_range(lowest_s, highest_s, round(room.t60_s, DECIMALS))

    def _write(self, edits: Edits, tail_s: float) -> Edits:
        room = learned_room(self._document)
        if room is None:
            return edits
        is_as_measured = tail_s == round(room.t60_s, DECIMALS)
        return edits.with_room(tail_factor=1.0 if is_as_measured else room.tail_factor_for(tail_s))


class DecayPlot(Plot):
    def __init__(self, document: Document) -> None:
        tip = "About how long the room takes to fall by 60 dB, from bass to treble. A dashed line is the tail you set."
        super().__init__("Decay time by frequency", tip, height=96)
        self._document = document
        self._room: RoomAnalysis | None = None
        self._factor = 1.0
        self.redraw()
        document.changed.connect(self._follow)

    def draw(self, plot: Any) -> None:
        plot.getAxis("bottom").setTicks([[(np.log2(hertz), name) for hertz, name in TICKS_HZ.items()]])
        plot.setXRange(np.log2(BAND_EDGES_HZ[0]), np.log2(1.6 * BAND_EDGES_HZ[-1]), padding=0)
        longest_s = self._room.decay_t60_s.max() * max(self._factor, 1) if self._room else 1.0
        step_s = next(step_s for step_s in (0.2, 0.5, 1, 2, 5, 10) if longest_s <= 2.5 * step_s)
        plot.getAxis("left").setTicks([[(n * step_s, f"{n * step_s:g} s") for n in range(1, 4)]])
        plot.getAxis("left").setWidth(34)
        plot.setYRange(0, max(1.3 * longest_s, 1.3 * step_s), padding=0)
        plot.showGrid(y=True, alpha=0.6)
        if self._room:
            octaves, t60_s = np.log2(self._room.decay_hz), self._room.decay_t60_s
            dots = {"symbol": "o", "symbolSize": 6, "symbolPen": None, "symbolBrush": theme.WAVE}
            plot.plot(octaves, t60_s, pen=plot_line(theme.WAVE), antialias=True, **dots)
            if self._factor != 1:
                plot.plot(octaves, t60_s * self._factor, pen=plot_line(theme.ACCENT, dashed=True), antialias=True)

    def _follow(self) -> None:
        edits, room = self._document.edits.room, learned_room(self._document)
        factor = edits.tail_factor if edits.is_adjustable else 1.0
        if room is not self._room or factor != self._factor:
            self._room, self._factor = room, factor
            self.redraw()


def plot_line(colour: str, *, dashed: bool = False) -> Any:
    line = pen(colour, 1.5, dashed=dashed)
    line.setCosmetic(True)
    return line
