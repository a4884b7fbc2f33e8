"""The pages under the inspector: tuning, timing, harmonies, and breaths and sibilants."""

from dataclasses import replace
from functools import partial
from statistics import median_low

from PySide6.QtWidgets import QLayout, QWidget

from engine.dsp.pitch import NOTE_NAMES, to_hz
from engine.mixer.edits import GAIN_RANGE_DB, Strip
from engine.mixer.strips import strip_of, with_strip
from engine.project.beats import BEATS
from engine.project.edits import Edits
from engine.voice.editing.scales import SCALES, SEMITONES, Key
from engine.voice.harmonies import DOUBLE, IN_KEY, fixed_interval
from engine.voice.unvoiced.sounds import LEVEL_RANGE_DB, Kind
from studio.voice.controller import VoiceController
from studio.voice.shaping.commands import Shaping
from studio.voice.shaping.harmony_commands import Harmonising
from studio.voice.shaping.timing_commands import Timing
from studio.voice.shaping.unvoiced import KINDS, Unvoiced
from studio.voice.tabbed import Tabbed
from studio.widgets.basics import Choice, action_button, column, label, row
from studio.widgets.numbers import NumberField, NumberSlider

GRIDS = {0: "Nothing", 1: "Beats", 2: "Half beats", 3: "Thirds of a beat", 4: "Quarters of a beat"}


class Tasks(QWidget):
    def __init__(self, controller: VoiceController, commands: Shaping) -> None:
        super().__init__()
        self._controller, self._harmonising, self._unvoiced = controller, commands.harmonising, commands.unvoiced
        pages = {
            "Tuning": self._tuning_page(commands),
            "Timing": self._timing_page(commands.timing),
            "Harmony": self._harmony_page(commands.harmonising),
            "Breaths": self._breaths_page(commands.unvoiced),
        }
        tabbed = Tabbed("Tasks", "What to do to the chosen notes, or to the whole voice", pages)
        self.setLayout(column(tabbed))
        controller.touched.connect(tabbed.show_page)
        for signal in (controller.changed, controller.document.changed, controller.bench.scheduler.changed):
            signal.connect(self._refresh)
        self._refresh()

    def _tuning_page(self, commands: Shaping) -> QLayout:
        self._tonic = Choice("Key", "The key note of the scale", enumerate(NOTE_NAMES))
        self._tonic.setMinimumContentsLength(1)
        self._scale = Choice("Scale", "The pitches that notes snap to", ((name, name) for name in SCALES))
        for choice in (self._tonic, self._scale):
            choice.chosen.connect(self._choose_key)
        self._tuning = label(role="hint", wrap=False)
        self._tuning.setToolTip("The recording's own tuning. Names, cents and snapping all follow it.")
        snapping = row(label("Snap to", wrap=False), self._tonic, self._scale, action_button(commands.find_key, "Auto"))
        snapping.setStretch(2, 1)
        return column(snapping, _strength_row("Strength", commands, self._tuning))

    def _timing_page(self, timing: Timing) -> QLayout:
        grid = Choice("Grid", "The times that notes snap to, and that Correct timing moves them towards", GRIDS.items())
        grid.show_value(self._controller.beat_parts)
        grid.chosen.connect(lambda parts: setattr(self._controller, "beat_parts", parts))
        self._beats = label(role="hint", wrap=False)
        snapping = row(label("Snap to", wrap=False), grid)
        snapping.setStretch(1, 1)
        return column(snapping, _strength_row("Timing strength", timing, self._beats))

    def _harmony_page(self, harmonising: Harmonising) -> QLayout:
        intervals = [(own, own.name + ", in the key" * (len(own.semitones) > 1)) for own in (*IN_KEY, DOUBLE)]
        intervals += [(own, own.name) for own in map(fixed_interval, (*range(1, 12), *range(-1, -12, -1)))]
        interval = Choice("Interval", "Where the added voice lies", intervals)
        interval.chosen.connect(partial(setattr, harmonising, "interval"))
        self._level = NumberField("Harmony level", "The level of this harmony.", *GAIN_RANGE_DB, unit="dB", decimals=1)
        self._pan = NumberField("Harmony pan", "Its place, from −100 at the left to 100 at the right.", -100, 100)
        self._level.entered.connect(lambda value: self._set_strip("Harmony level", gain_db=value))
        self._pan.entered.connect(lambda value: self._set_strip("Harmony pan", pan=value / 100))
        for field in (self._level, self._pan):
            field.setMinimumWidth(40)
        adding = row(interval, action_button(harmonising.add_harmony))
        adding.setStretch(0, 1)
        strip = label("Level", wrap=False), self._level, label("Pan", wrap=False), self._pan
        return column(adding, row(*strip, action_button(harmonising.remove, "Remove")))

    def _breaths_page(self, unvoiced: Unvoiced) -> QLayout:
        self._levels: dict[Kind, NumberSlider] = {}
        for kind in KINDS:
            tip = f"The level of every {kind}. For just one, drag it at the foot of the canvas."
            self._levels[kind] = slider = NumberSlider(
                f"{kind.capitalize()}s", tip, *LEVEL_RANGE_DB, unit="dB", decimals=1
            )
            slider.bind(self._controller.document, partial(self._usual_db, kind), partial(unvoiced.with_all_at, kind))
            slider.field.levelled.connect(slider.committed)
        return column(*self._levels.values())

    def _usual_db(self, kind: Kind, edits: Edits) -> float:
        return median_low(self._unvoiced.levels_db(edits, kind) or [0.0])

    def _choose_key(self) -> None:
        """A key note means nothing in the chromatic scale, so whoever picks one is given the major."""
        tonic, scale = self._tonic.value, self._scale.value
        is_pointless = scale == SEMITONES.scale and tonic != self._controller.key.tonic
        self._controller.set_key(Key(tonic, "Major" if is_pointless else scale))

    def _set_strip(self, step: str, **changes: float) -> None:
        document = self._controller.document
        if stem := self._harmonising.stem:
            mix = with_strip(document.committed.mix, stem, **changes)
            document.commit(step, replace(document.committed, mix=mix), merge=True)

    def _refresh(self) -> None:
        controller, document, stem = self._controller, self._controller.document, self._harmonising.stem
        if document.is_previewing:
            return
        self._tonic.show_value(controller.key.tonic)
        self._scale.show_value(controller.key.scale)
        self._tuning.setText(f"A = {to_hz(69 + controller.melody.tuning_cents / 100):.1f}")
        has_none = controller.beat_parts and not len(controller.grid_s) and controller.bench.scheduler.is_done(BEATS)
        self._beats.setText("No beats" if has_none else "")
        strip = strip_of(document.edits.mix, stem) if stem else Strip()
        self._level.show_value(strip.gain_db)
        self._pan.show_value(100 * strip.pan)
        self._level.setEnabled(stem is not None)
        self._pan.setEnabled(stem is not None and document.song.audio.channels > 1)
        for kind, slider in self._levels.items():
            levels_db = self._unvoiced.levels_db(document.edits, kind)
            slider.setEnabled(bool(levels_db))
            slider.show_spread((min(levels_db), max(levels_db)) if len(set(levels_db)) > 1 else None)


def _strength_row(name: str, commands: Shaping | Timing, remark: QWidget) -> QLayout:
    field = NumberField(name, f"How far {commands.correct.text()} moves a note.", 0, 100, unit="%")
    field.show_value(100 * commands.strength)
    field.setFixedWidth(field.fontMetrics().horizontalAdvance("100 %") + 20)
    field.entered.connect(lambda value: setattr(commands, "strength", value / 100))
    return row(label("Strength", wrap=False), field, None, remark, action_button(commands.correct))
