"""One strip of the mixer, tied to its settings in the document."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QHBoxLayout, QWidget

from engine.mixer.edits import GAIN_RANGE_DB, SILENT_DB
from engine.mixer.stem import BACKING, REST, ROOM, VOICE, Stem
from engine.mixer.strips import name_of, strip_of, with_name, with_strip
from engine.project.edits import Edits
from engine.room.edits import AMOUNT_RANGE
from studio import theme
from studio.document import Document
from studio.formatting import as_tooltip
from studio.mix.faders import Fader, GainField, Meter, Pan, Title, pan_in_words, switch
from studio.mix.renaming import NameField
from studio.widgets.basics import column, described, label, row

FADER_TOP_DB = 12.0
ROOM_TOP_DB = round(20 * math.log10(1 - AMOUNT_RANGE[0]), 1)
COLOURS = {VOICE.id: theme.ACCENT, BACKING.id: theme.GOOD, ROOM.id: theme.WAVE}

Write = Callable[[Edits, float], Edits]


def with_setting(edits: Edits, stem: Stem, **changes: object) -> Edits:
    return replace(edits, mix=with_strip(edits.mix, stem, **changes))


def _colour(stem: Stem, edits: Edits) -> str:
    if stem.part is not None:
        return theme.part_colour(stem.part)
    others = [own for own in edits.stems.file_stems or edits.stems.model_stems if own.id not in (*COLOURS, REST.id)]
    return theme.part_colour(others.index(stem) + 1) if stem in others else COLOURS.get(stem.id, theme.FAINT)


class _Faded(QWidget):
    """A name with its switches, over a fader, a meter and the gain as a number."""

    def __init__(self, document: Document, name: str, colour: str, tip: str, top_db: float, most_db: float) -> None:
        super().__init__()
        self._document = document
        self.title, self.meter = Title(name, colour), Meter(f"{name} meter")
        self.title.setToolTip(as_tooltip(name))
        self.fader, self.field = Fader(f"{name} level", tip, top_db), GainField(f"{name} level", tip, most_db)
        self._top: QHBoxLayout = row(self.title)
        self._top.setSpacing(4)
        sliding = column(self.fader, self.meter)
        sliding.setSpacing(1)
        layout = column(self._top, row(sliding, self.field))
        layout.setSpacing(2)
        self.setLayout(layout)
        self._tie(self.fader, f"{name} level", self._with_gain)
        self.field.entered.connect(partial(self._commit, f"{name} level", self._with_gain))

    def _with_gain(self, edits: Edits, gain_db: float) -> Edits:
        raise NotImplementedError

    def _show_gain(self, gain_db: float) -> None:
        self.fader.show_value(gain_db)
        self.field.show_value(gain_db)

    def _tie(self, slider: Fader | Pan, name: str, write: Write) -> None:
        slider.previewed.connect(lambda value: self._document.preview(write(self._document.committed, value)))
        slider.committed.connect(partial(self._commit, name, write))

    def _commit(self, name: str, write: Write, value: float) -> None:
        document = self._document
        document.commit(name, write(document.committed, value), merge=not document.is_previewing)


class MasterStrip(_Faded):
    def __init__(self, document: Document) -> None:
        tip = "The level of the whole mix."
        super().__init__(document, "Master", theme.TEXT, tip, FADER_TOP_DB, GAIN_RANGE_DB[1])
        tip = "Lights once the mix has passed full scale. Lower the master by that much, and click to clear."
        self.clip = switch("", "Clipping", tip, theme.WARNING)
        self.clip.setFixedWidth(self.clip.fontMetrics().horizontalAdvance("Clipping by 88.8 dB") + 14)
        self._top.addWidget(self.clip)
        self.show_clipping(0.0)

    def show_edits(self, edits: Edits) -> None:
        self._show_gain(edits.mix.master_db)

    def show_clipping(self, over_db: float) -> None:
        self.clip.setText(f"Clipping by {math.ceil(10 * over_db) / 10:.1f} dB" if over_db else "No clipping")
        self.clip.setChecked(bool(over_db))
        self.clip.setEnabled(bool(over_db))

    def _with_gain(self, edits: Edits, gain_db: float) -> Edits:
        return edits.with_mix(master_db=gain_db)


class ChannelStrip(_Faded):
    tip, top_db, most_db = "Turn it up or down.", FADER_TOP_DB, GAIN_RANGE_DB[1]
    solo_tip = "Solo: hear only this, and whatever else is soloed"

    def __init__(self, document: Document, stem: Stem) -> None:
        name = name_of(document.edits.mix, stem)
        super().__init__(document, name, _colour(stem, document.edits), self.tip, self.top_db, self.most_db)
        self.stem, self.name = stem, name
        if stem != ROOM:
            self.title.setToolTip(as_tooltip(f"{name}. Double-click to rename it, or press F2 on any of its controls."))
            self.title.double_clicked.connect(self._rename)
        self.pan, self._side = Pan(f"{name} pan"), label(role="hint", wrap=False)
        self._side.setFont(theme.small_font())
        self._side.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._side.setFixedWidth(self._side.fontMetrics().horizontalAdvance("R100") + 2)
        self.mute = switch("M", f"Mute {name}", "Mute: leave it out", theme.WARNING)
        self.solo = switch("S", f"Solo {name}", self.solo_tip, theme.ACCENT)
        for widget in (self._side, self.pan, self.mute, self.solo):
            self._top.addWidget(widget)
        self._tie(self.pan, f"{name} pan", lambda edits, pan: with_setting(edits, stem, pan=pan))
        self.mute.clicked.connect(partial(self._switch, "mute"))
        self.solo.clicked.connect(partial(self._switch, "solo"))

    @property
    def controls(self) -> list[QWidget]:
        return [self.pan, self.mute, self.solo, self.fader, self.field]

    def show_edits(self, edits: Edits, *, is_heard: bool, can_pan: bool) -> None:
        strip = strip_of(edits.mix, self.stem)
        self._show_gain(self._gain_of(edits))
        self.pan.show_value(strip.pan)
        self.pan.set_possible(can_pan)
        self._side.setText(pan_in_words(strip.pan) if can_pan else "")
        self.mute.setChecked(strip.mute)
        self.solo.setChecked(strip.solo)
        self.title.set_heard(is_heard)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_F2 and self.stem != ROOM:
            self._rename()
        else:
            super().keyPressEvent(event)

    def _rename(self) -> None:
        def take(name: str) -> None:
            edits = self._document.committed
            self._document.commit(f"Rename {self.name}", replace(edits, mix=with_name(edits.mix, self.stem, name)))

        NameField(self.title, self.name, take)

    def _gain_of(self, edits: Edits) -> float:
        return strip_of(edits.mix, self.stem).gain_db

    def _with_gain(self, edits: Edits, gain_db: float) -> Edits:
        return with_setting(edits, self.stem, gain_db=gain_db)

    def _switch(self, setting: str) -> None:
        is_on = getattr(self, setting).isChecked()
        name = f"{(setting if is_on else f'un{setting}').capitalize()} {self.name}"
        self._document.commit(name, with_setting(self._document.committed, self.stem, **{setting: is_on}))


class RoomStrip(ChannelStrip):
    """Its fader is the Room tool's amount, seen as the gain of the reverb."""

    tip, top_db, most_db = "The level of the reverb: the Room tool's amount.", ROOM_TOP_DB, ROOM_TOP_DB
    solo_tip = "Solo: hear only the reverb of the strips that are heard"

    def __init__(self, document: Document) -> None:
        super().__init__(document, ROOM)

    def show_edits(self, edits: Edits, *, is_heard: bool, can_pan: bool) -> None:
        super().show_edits(edits, is_heard=is_heard, can_pan=can_pan)
        tip = (
            "The curve in the Room tool sets this level." if edits.room.curve else f"{self.tip} Double-click to reset."
        )
        for control in (self.fader, self.field):
            control.setEnabled(not edits.room.curve)
            described(control, control.accessibleName(), tip)

    def _gain_of(self, edits: Edits) -> float:
        return 20 * math.log10(1 - edits.room.amount) if edits.room.amount < 1 else SILENT_DB

    def _with_gain(self, edits: Edits, gain_db: float) -> Edits:
        ends = {SILENT_DB: 1.0, ROOM_TOP_DB: AMOUNT_RANGE[0]}
        return edits.with_room(amount=ends.get(gain_db, 1 - 10 ** (gain_db / 20)))
