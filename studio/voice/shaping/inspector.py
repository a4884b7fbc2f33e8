"""Every value of the chosen notes, as numbers that can be typed."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLayout, QWidget

from engine.voice.editing.curves import centre_pitch
from engine.voice.editing.operations import Part, retune, with_edits
from engine.voice.expression import AS_SUNG, NoteEdit
from engine.voice.melody import Melody, Note
from studio import theme
from studio.voice.controller import Operation, VoiceController
from studio.voice.fields import PitchField, PitchPair
from studio.voice.shaping.commands import Shaping
from studio.voice.shaping.quantities import PART_NAMES, QUANTITIES, Quantity
from studio.voice.shaping.time_page import TimePage
from studio.voice.tabbed import Tabbed
from studio.widgets.basics import SPACING, action_button, check_box, column, label, row
from studio.widgets.numbers import NumberField, NumberSlider

SLIDER_LIMITS = {"shift_cents": (-1200, 1200), "depth_cents": (0, 200)}  # wider values can be typed
SLIDES: tuple[Part, ...] = ("glide", "scoop", "fall")
PARTLY_ON = f"""QCheckBox::indicator:indeterminate {{
    width: 7px; height: 3px; border: solid {theme.ACCENT}; border-width: 6px 4px; background: {theme.CANVAS};
}}"""


class Inspector(QWidget):
    """It shows the note that was chosen last, marks where the others differ, and moves each from its own value."""

    def __init__(self, controller: VoiceController, commands: Shaping) -> None:
        super().__init__()
        self._controller, self._commands = controller, commands
        self._numbers: dict[Quantity, NumberField | NumberSlider] = {}
        self._switches: dict[Part, QCheckBox] = {}
        self.pitch = PitchField(controller, "Pitch", "The pitch of the note's centre.")
        self.pitch.entered.connect(lambda: controller.apply("Retune", self._centred))
        self.pitch.levelled.connect(lambda: controller.apply("Retune", self._in_unison))
        names, tip = ("Line from", "Line to"), "Make the pitch follow a straight line across the selection"
        self.line = PitchPair(controller, names, "Draw", tip, commands.draw_line, spread=0)
        pages: dict[str, QLayout | QWidget] = {
            "Note": column(*(self._slider(each) for each in QUANTITIES.values() if each.part is None)),
            "Time": TimePage(controller, commands.timing),
            "Vibrato": self._wave_page("vibrato"),
            "Tremolo": self._wave_page("tremolo"),
            "Slides": self._slides_page(),
            "Line": column(
                label("Draw with the pencil, or type a straight line for the selected notes or span.", "hint"),
                self.line,
                row(action_button(commands.erase, "Erase the selection"), None),
            ),
        }
        tabbed = Tabbed("Inspector", "Which of the note's values to show", pages)
        self.setLayout(column(tabbed))
        controller.touched.connect(tabbed.show_page)
        controller.chosen.changed.connect(self._start_line)
        for signal in (controller.chosen.changed, controller.document.changed):
            signal.connect(self._refresh)
        self._refresh()

    def _wave_page(self, part: Part) -> QLayout:
        depth, rate, *others, phase = (each for each in QUANTITIES.values() if each.part == part)
        grid = _grid()
        grid.addWidget(self._switch(part), 0, 0, 1, 2)
        for number, slider in enumerate((depth, rate), 1):
            grid.addWidget(self._slider(slider), number, 0, 1, 4)
        for each, (line, side) in zip((*others, phase), ((3, 0), (3, 1), (4, 0), (4, 1), (0, 1)), strict=True):
            grid.addWidget(label(each.title, wrap=False), line, 2 * side)
            grid.addWidget(self._field(each), line, 2 * side + 1)
        return grid

    def _slides_page(self) -> QLayout:
        grid, titles = _grid(), ("Depth", "Length", "Curve")
        for place, title in enumerate(titles, 1):
            grid.addWidget(label(title, "hint", wrap=False), 0, place, Qt.AlignmentFlag.AlignRight)
            grid.setColumnStretch(place, (10, 8, 7)[place - 1])
        for line, part in enumerate(SLIDES, 1):
            grid.addWidget(self._switch(part), line, 0)
            for each in QUANTITIES.values():
                if each.part == part:
                    grid.addWidget(self._field(each), line, 1 + titles.index(each.title))
        return grid

    def _switch(self, part: Part) -> QCheckBox:
        action = self._commands.parts[part]
        self._switches[part] = box = check_box(PART_NAMES[part], action.toolTip(), lambda _: action.trigger())
        box.setStyleSheet(PARTLY_ON)
        return box

    def _slider(self, quantity: Quantity) -> NumberSlider:
        unit, decimals = quantity.unit, quantity.decimals
        slider = NumberSlider(
            quantity.title, quantity.tip, *quantity.limits, default=quantity.read(), unit=unit, decimals=decimals
        )
        if quantity.field in SLIDER_LIMITS:
            slider.slider.setRange(*SLIDER_LIMITS[quantity.field])
        for widget in (slider.slider, slider.field):
            widget.setAccessibleName(quantity.name)
        slider.previewed.connect(partial(self._try_out, quantity))
        slider.committed.connect(partial(self._enter, quantity))
        slider.abandoned.connect(self._abandon)
        self._tie(quantity, slider.field)
        self._numbers[quantity] = slider
        return slider

    def _field(self, quantity: Quantity) -> NumberField:
        field = NumberField(quantity.name, quantity.tip, *quantity.limits, unit=quantity.unit)
        field.setMinimumWidth(40)
        field.entered.connect(partial(self._enter, quantity))
        self._tie(quantity, field)
        self._numbers[quantity] = field
        return field

    def _tie(self, quantity: Quantity, field: NumberField) -> None:
        """Enter counts even if the number is the same, since it is news to a note that lacks the part."""
        field.lineEdit().returnPressed.connect(lambda: self._enter(quantity, field.value()))
        field.levelled.connect(partial(self._level, quantity))

    def _takers(self, part: Part | None) -> list[int]:
        return self._commands.takers(part) if part else list(self._controller.chosen.indices)

    def _shown_among(self, takers: list[int]) -> int:
        lead = self._controller.chosen.lead
        return lead if lead is not None and lead in takers else takers[0]

    def _setting(self, quantity: Quantity, shown: float) -> Operation:
        takers = self._takers(quantity.part)
        return lambda melody, _: quantity.move(melody, takers, self._shown_among(takers), shown) if takers else melody

    def _level(self, quantity: Quantity, shown: float) -> None:
        self._controller.apply(
            quantity.name, lambda melody, _: quantity.write(melody, self._takers(quantity.part), shown)
        )

    def _abandon(self) -> None:
        self._controller.audition.stop()
        self._controller.document.drop_preview()

    def _try_out(self, quantity: Quantity, shown: float) -> None:
        controller, is_first = self._controller, not self._controller.document.is_previewing
        controller.try_out(self._setting(quantity, shown))
        if is_first and (span := controller.chosen.lead_span):
            controller.audition.hold(span)

    def _enter(self, quantity: Quantity, shown: float) -> None:
        self._controller.audition.stop()
        self._controller.apply(
            quantity.name, self._setting(quantity, shown), merge=not self._controller.document.is_previewing
        )

    def _centred(self, melody: Melody, chosen: tuple[int, ...]) -> Melody:
        """The other chosen notes keep their intervals to the one that is shown."""
        if (lead := self._controller.chosen.lead) is None:
            return melody
        return retune(melody, chosen, round(100 * (self.pitch.pitch - centre_pitch(melody.notes[lead])), 3), key=None)

    def _in_unison(self, melody: Melody, chosen: tuple[int, ...]) -> Melody:
        def edit_of(note: Note) -> NoteEdit:
            return note.edit.adjusted(shift_cents=round(100 * (self.pitch.pitch - note.midi_pitch), 3))

        return with_edits(melody, chosen, edit_of)

    def _start_line(self) -> None:
        if self._controller.chosen.lead is not None:
            self._refresh()
            self.line.start_from(self.pitch.value())

    def _refresh(self) -> None:
        melody, note = self._controller.melody, self._controller.chosen.lead_note
        takers = {part: self._takers(part) for part in (None, *self._switches)}
        edits = {part: [melody.notes[index].edit for index in each] for part, each in takers.items()}
        shown = {part: melody.notes[self._shown_among(each)].edit if each else AS_SUNG for part, each in takers.items()}
        having = {part: [edit for edit in each if part is None or getattr(edit, part)] for part, each in edits.items()}
        for quantity, number in self._numbers.items():
            number.show_value(quantity.read(shown[quantity.part]))
            number.show_spread(quantity.spread(edits[quantity.part]) if having[quantity.part] else None)
            number.setEnabled(bool(takers[quantity.part]))
        for part, switch in self._switches.items():
            switch.setEnabled(bool(takers[part]))
            if 0 < len(having[part]) < len(edits[part]):
                switch.setCheckState(Qt.CheckState.PartiallyChecked)
            else:
                switch.setCheckState(Qt.CheckState.Checked if having[part] else Qt.CheckState.Unchecked)
                switch.setTristate(False)
        self.line.setEnabled(note is not None)
        if note:
            self.pitch.show_pitch(centre_pitch(note))
        pitches = {round(centre_pitch(melody.notes[index]) - melody.tuning_cents / 100, 2) for index in takers[None]}
        self.pitch.show_spread((min(pitches), max(pitches)) if len(pitches) > 1 else None)


def _grid() -> QGridLayout:
    grid = QGridLayout()
    grid.setSpacing(SPACING)
    return grid
