"""The Room tool's panel."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QStackedWidget, QWidget

from engine.project.analyses import ROOM
from engine.project.edits import Edits
from engine.project.room_stage import NOISE, STEM_ROOM, measured_noise, measured_room, treatable_stems, treated_stem
from engine.room.edits import (
    BAND_EDGES_HZ,
    MADE_T60_RANGE_S,
    SMOOTHING_RANGE_S,
    STRENGTH_RANGE,
    MadeRoom,
    RoomEdits,
)
from engine.room.methods import METHODS
from studio import theme
from studio.document import Document
from studio.formatting import clock
from studio.room.actions import CurveActions, SettingActions
from studio.room.amount import AmountSlider
from studio.room.decay import DecayPlot, TailSlider, learned_room
from studio.room.decay_curves import DecayCurves
from studio.room.monitor import RoomMonitor
from studio.room.other_rooms import OtherRoomActions
from studio.widgets.advice import Advice
from studio.widgets.basics import Choice, Section, action_button, column, holding, label, row
from studio.widgets.message_label import MessageLabel
from studio.widgets.numbers import NumberSlider
from studio.workbench import Workbench

BANDS = {
    "Low": f"below {BAND_EDGES_HZ[1]:g} Hz",
    "Low middle": f"from {BAND_EDGES_HZ[1]:g} to {BAND_EDGES_HZ[2]:g} Hz",
    "High middle": f"from {BAND_EDGES_HZ[2]:g} to {BAND_EDGES_HZ[3]:g} Hz",
    "High": f"above {BAND_EDGES_HZ[3]:g} Hz",
}


class RoomPanel(QWidget):
    def __init__(
        self,
        bench: Workbench,
        curve: CurveActions,
        settings: SettingActions,
        others: OtherRoomActions,
        monitor_actions: RoomMonitor,
    ) -> None:
        super().__init__()
        self._document = document = bench.document
        self.advice, self.measurement = Advice(bench.scheduler, lambda: (ROOM, STEM_ROOM, NOISE)), MessageLabel()
        self.plot, self.tail, self.smoothing = DecayPlot(document), TailSlider(document), _smoothing(document)
        self.method = Choice("Method", "How the reverb is found", ((key, one.title) for key, one in METHODS.items()))
        self.method.chosen.connect(lambda key: document.commit("Room method", document.committed.with_room(method=key)))
        self.notice = _dry_notice(settings)
        level, self._made_decay = _made_room_sliders(document)
        self.response = MessageLabel()
        buttons = zip(
            (others.from_response, others.from_recording, others.synthetic),
            ("Response…", "Recording…", "Synthetic"),
            strict=True,
        )
        sources = row(*(action_button(*each) for each in buttons))
        self.made_room = Section("Add a room", level, self._made_decay, sources, self.response, folded=True)
        self.only = Choice(
            "Treat", "Change the room of the whole recording, or of one stem and leave the others' reverb"
        )
        self.only.chosen.connect(lambda stem: document.commit("Whose room", document.committed.with_room(only=stem)))
        treating = row(label("Treat", wrap=False), self.only)
        treating.setStretch(1, 1)
        self.noise_found, self.curves = MessageLabel(), DecayCurves(bench)
        self._plot_or_notice = QStackedWidget()
        for page in (self.plot, self.notice):
            self._plot_or_notice.addWidget(page)
        self._plot_or_notice.setFixedHeight(self.plot.height())
        plots = row(self._plot_or_notice, self.curves)
        for place in range(plots.count()):
            plots.setStretch(place, 1)
        self._had_made_room = False
        learning = row(action_button(settings.learn), action_button(settings.unlearn, "Learn from all"))
        bands = [_band(document, number) for number in range(len(BANDS))]
        methods_note = label("The others are published methods, with no tail length or smoothing to set.", "hint")
        layout = column(
            self.advice,
            AmountSlider(document),
            treating,
            row(action_button(curve.only_selection), action_button(curve.remove_curve)),
            _noise(document),
            row(action_button(settings.learn_noise, "Learn the noise"), self.noise_found),
            Section("Listen to", row(*map(action_button, monitor_actions.actions))),
            Section("The room", self.measurement, plots, self.tail, learning),
            self.made_room,
            Section("Strength and smoothing", *bands, self.smoothing, folded=True),
            Section("Advanced", label("Method"), self.method, methods_note, folded=True),
        )
        self.setLayout(layout)
        document.changed.connect(self._follow)
        document.selection_changed.connect(self._advise)

    @property
    def _reads_as_dry(self) -> bool:
        room = learned_room(self._document)
        return room is not None and room.reads_as_dry and self._document.edits.room.is_adjustable

    def _follow(self) -> None:
        edits, room = self._document.edits.room, learned_room(self._document)
        is_adjustable = edits.is_adjustable
        self.tail.setEnabled(is_adjustable and room is not None)
        self.smoothing.setEnabled(is_adjustable)
        self.method.show_value(edits.method)
        self._plot_or_notice.setCurrentWidget(self.notice if self._reads_as_dry else self.plot)
        self.measurement.setText(self._measurement(edits))
        if edits.made_room.level and not self._had_made_room:
            self.made_room.heading.setChecked(True)
        self._had_made_room = bool(edits.made_room.level)
        response = edits.made_room.response
        self._made_decay.setEnabled(response is None)
        self.response.setText(f"The room is from {response.name}." if response else "The room is synthetic.")
        stems, stem = treatable_stems(self._document.edits), treated_stem(self._document.edits)
        self.only.set_options([(None, "The whole recording"), *((each.id, f"Only {each.name}") for each in stems)])
        self.only.show_value(stem.id if stem else None)
        noise = measured_noise(self._document.song) if edits.noise else None
        self.noise_found.setText(
            "" if noise is None else f"Hum at {noise.mains_hz:.0f} Hz" if noise.mains_hz else "No hum"
        )
        self._advise()

    def _measurement(self, edits: RoomEdits) -> str:
        room, span = measured_room(self._document.song), edits.learn_span_s
        if room is None:
            return "Not measured yet."
        if not room.models:
            return f"The {'passage' if span else 'recording'} is too quiet or too short to learn from."
        if self._reads_as_dry and not edits.treat_as_reverberant:
            return "No tail stands out from the notes' own ringing."
        if span:
            return f"About {room.t60_s:.1f} s of tail, from {clock(span[0], 0)} to {clock(span[1], 0)}."
        return f"The tail measures about {room.t60_s:.1f} s."

    def _advise(self) -> None:
        room = self._document.committed.room
        if self._reads_as_dry and room.treat_as_reverberant:
            advice = "It reads as dry, but is treated in full. Check that the reverb alone holds no melody."
        elif self._reads_as_dry:
            advice = "This recording reads as dry, so the amount does little. See The room, below."
        elif not room.curve:
            advice = "Play, and drag the amount towards Dry."
        elif self._document.selection:
            advice = "The slider sets the curve in the selection."
        else:
            advice = "The slider scales the whole curve."
        self.advice.advise(advice)


def _dry_notice(settings: SettingActions) -> QWidget:
    heading = label("It reads as dry", "heading", wrap=False)
    heading.setStyleSheet(f"color: {theme.ACCENT}")
    return holding(column(heading, action_button(settings.treat), action_button(settings.made_room)))


def _band(document: Document, number: int) -> NumberSlider:
    def write(edits: Edits, value: float) -> Edits:
        strengths = edits.room.band_strengths
        return edits.with_room(band_strengths=(*strengths[:number], value / 100, *strengths[number + 1 :]))

    name, reach = list(BANDS.items())[number]
    lowest, highest = (100 * strength for strength in STRENGTH_RANGE)
    slider = NumberSlider(name, f"How much of the amount applies {reach}.", lowest, highest, default=100, unit="%")
    slider.bind(document, lambda edits: 100 * edits.room.band_strengths[number], write)
    return slider


def _noise(document: Document) -> NumberSlider:
    tip = "Lowers steady noise, such as hiss and air conditioning, and mains hum."
    slider = NumberSlider("Noise and hum", tip, 0, 100, unit="%")
    slider.bind(document, lambda edits: 100 * edits.room.noise, lambda edits, value: edits.with_room(noise=value / 100))
    return slider


def _smoothing(document: Document) -> NumberSlider:
    lowest, highest, usual = (1000 * time_s for time_s in (*SMOOTHING_RANGE_S, RoomEdits().smoothing_s))
    tip = "Less follows attacks more closely, and more flutters less."
    slider = NumberSlider("Smoothing", tip, lowest, highest, default=usual, unit="ms")
    slider.bind(
        document, lambda edits: 1000 * edits.room.smoothing_s, lambda edits, ms: edits.with_room(smoothing_s=ms / 1000)
    )
    return slider


def _made_room_sliders(document: Document) -> list[NumberSlider]:
    def write(field: str, scale: float, edits: Edits, value: float) -> Edits:
        change: dict[str, Any] = {field: value / scale}
        return edits.with_room(made_room=replace(edits.room.made_room, **change))

    level = NumberSlider("Room level", "How loud the added room is against the recording.", 0, 100, unit="%")
    level.bind(document, lambda edits: 100 * edits.room.made_room.level, partial(write, "level", 100))
    tip = "How long the synthetic room takes to fall by 60 dB."
    decay = NumberSlider("Room decay", tip, *MADE_T60_RANGE_S, default=MadeRoom().t60_s, unit="s", decimals=1)
    decay.bind(document, lambda edits: edits.room.made_room.t60_s, partial(write, "t60_s", 1))
    return [level, decay]
