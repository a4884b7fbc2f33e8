"""The keyboard's and the menu's way to each change of the sound."""

from functools import partial

from PySide6.QtGui import QAction

from engine.voice.editing import operations
from engine.voice.editing.curves import can_glide, centre_pitch
from engine.voice.editing.expression_transfer import SungShape, give_expression, take_expression
from engine.voice.editing.heard_melody import in_heard_time
from engine.voice.editing.operations import PRESETS, Part
from engine.voice.editing.scales import SEMITONES
from engine.voice.expression import NoteEdit
from engine.voice.melody import Melody
from studio.formatting import count_of_notes
from studio.tool import Menu
from studio.voice.commands import Commands
from studio.voice.controller import Mode, Operation, VoiceController
from studio.voice.note_names import pitch_words
from studio.voice.shaping.harmony_commands import Harmonising
from studio.voice.shaping.quantities import PAGES, PART_NAMES, QUANTITIES
from studio.voice.shaping.timing_commands import Timing
from studio.voice.shaping.unvoiced import Unvoiced

FINE_CENTS = 5
PART_KEYS: dict[Part, str] = {"vibrato": "V", "tremolo": "T", "glide": "G", "scoop": ",", "fall": "."}
NUDGES = (
    ("Less of the singer's vibrato", "own_vibrato", -25, "W"),
    ("More of the singer's vibrato", "own_vibrato", 25, "Shift+W"),
    ("Less drift", "own_drift", -25, "D"),
    ("More drift", "own_drift", 25, "Shift+D"),
    ("Louder", "level_db", 1, "Ctrl+Up"),
    ("Softer", "level_db", -1, "Ctrl+Down"),
    ("Brighter", "formant_cents", 50, "Ctrl+Shift+Up"),
    ("Darker", "formant_cents", -50, "Ctrl+Shift+Down"),
)


class Shaping(Commands):
    mode = Mode.SHAPE

    def __init__(self, controller: VoiceController) -> None:
        super().__init__(controller)
        self.strength = 1.0  # of "Correct pitch"
        self._copied: NoteEdit | SungShape | None = None
        self.timing, self.harmonising, self.unvoiced = Timing(controller), Harmonising(controller), Unvoiced(controller)
        add = self.add
        self.correct = add("Correct pitch", "Move the chosen notes towards the scale", self._correct, "Q")
        self.find_key = add(
            "Find the key",
            "Snap to the key that the sung notes are in, until you choose one",
            self._find_key,
            when=self.has_song,
            checkable=True,
        )
        self.copy = add("Copy the edits", "Copy all of a note's shaping but its pitch and timing", self._copy, "Ctrl+C")
        self.take = add(
            "Take the expression",
            "Copy this note's vibrato, scoop and fall, the singer's own too, to paste on other notes",
            self._take,
            "Ctrl+Shift+C",
        )
        self.paste = add(
            "Paste expression",
            "Shape the chosen notes like the one that was copied",
            self._paste,
            "Ctrl+V",
            when=lambda: self._copied and self.has_chosen(),
        )
        self.restore = add(
            "Restore",
            "Return the chosen notes to how they were sung",
            partial(controller.apply, "Restore", operations.restore),
            "Del",
            when=lambda: self.has_chosen() and not controller.line.is_added,  # a harmony was never sung
        )
        self.erase = add(
            "Erase", "Bring back the pitch as sung in the selection", self._erase, "Backspace", when=self.has_span
        )
        self.parts = {part: self._add_part(part) for part in PART_KEYS}
        self.presets = [add(name, "Shape the chosen notes so", partial(self._preset, name)) for name in PRESETS]
        nudges: Menu = [
            add(text, QUANTITIES[None, field].tip.removesuffix("."), partial(self._nudge, field, step), key)
            for text, field, step, key in NUDGES
        ]
        self.menu: Menu = [
            ("Pitch", [*self._add_retunes(), None, self.correct, self.find_key]),
            ("Timing", self.timing.menu),
            ("Harmony", self.harmonising.menu),
            ("Breaths and sibilants", self.unvoiced.menu),
            ("Expression", [*self.parts.values(), None, *nudges]),
            ("Presets", [*self.presets]),
            self.copy,
            self.take,
            self.paste,
            self.erase,
            self.restore,
        ]
        self.context: list[QAction | None] = [self.correct, self.timing.correct, None, *self.parts.values(), None]
        self.context += [self.harmonising.add_harmony, self.harmonising.add_double, None]
        self.context += [self.copy, self.take, self.paste, self.restore]

    def refresh(self) -> None:
        super().refresh()
        self.find_key.setChecked(self.controller.finds_key)
        for part, switch in self.parts.items():
            switch.setChecked(self._all_have(part))

    def draw_line(self, from_pitch: float, to_pitch: float) -> None:
        """The pencil without a mouse: a straight line over the selection."""
        if span := self.controller.chosen.shown_span:
            draw = partial(operations.draw, time_s=span, midi_pitch=(from_pitch, to_pitch))
            self._hear("Pencil", lambda melody, _: in_heard_time(melody, draw))

    def takers(self, part: Part) -> list[int]:
        """Which notes hold this part for the chosen ones. A glissando lies between them, or leads on from just one."""
        chosen = self.controller.chosen.indices
        if part != "glide":
            return list(chosen)
        among = set(chosen)
        inner = [index for index in chosen if index + 1 in among]
        return [index for index in inner or chosen if can_glide(self.controller.melody, index)]

    def _add_retunes(self) -> list[QAction]:
        def step(degrees: int) -> Operation:
            return lambda melody, chosen: operations.step(melody, chosen, degrees, key=self.controller.key)

        def free(cents: float) -> Operation:
            return lambda melody, chosen: operations.retune(melody, chosen, cents, key=None)

        return [
            self.add(f"{way} {text}", tip, partial(self._retune, operation), f"{held}{way}")
            for way, sign in (("Up", 1), ("Down", -1))
            for text, tip, operation, held in (
                ("a step", "Move to the next pitch of the scale", step(sign), ""),
                ("an octave", "Move by an octave", free(1200 * sign), "Shift+"),
                (f"{FINE_CENTS} cents", "Move freely", free(FINE_CENTS * sign), "Alt+"),
            )
        ]

    def _add_part(self, part: Part) -> QAction:
        name = PART_NAMES[part]
        tip = f"Give the chosen notes a {name.lower()}, or take it away"
        return self.add(name, tip, partial(self._toggle, part), PART_KEYS[part], checkable=True)

    def _all_have(self, part: Part) -> bool:
        notes, takers = self.controller.melody.notes, self.takers(part)
        return bool(takers) and all(getattr(notes[index].edit, part) for index in takers)

    def _toggle(self, part: Part) -> None:
        takers = self.takers(part)
        self.controller.touched.emit(PAGES[part])
        if not takers:
            self.parts[part].setChecked(False)
            self.tell("A glissando needs a next note within half a second")
        elif self._all_have(part):
            label = f"Remove the {PART_NAMES[part].lower()}"
            self._hear(label, lambda melody, _: operations.set_values(melody, takers, **{part: None}))
        else:
            self._hear(PART_NAMES[part], lambda melody, _: operations.set_part(melody, takers, part))

    def _retune(self, operation: Operation) -> None:
        self._hear("Retune", operation, merge=True)
        if note := self.controller.chosen.lead_note:
            self.controller.view.reveal(self.controller.view.start_s, centre_pitch(note))
            self.tell(pitch_words(self.controller.melody, centre_pitch(note), self.controller.key))

    def _nudge(self, field: str, step: float) -> None:
        quantity = QUANTITIES[None, field]
        self.controller.touched.emit(PAGES[None])
        self._hear(quantity.name, partial(operations.nudge_value, name=field, step=step / quantity.scale), merge=True)
        if note := self.controller.chosen.lead_note:
            self.tell(quantity.words(note.edit))

    def _correct(self) -> None:
        """A note that is chosen alone has been looked at, and is corrected even if it is unsure."""
        controller, chosen = self.controller, self.controller.chosen.indices
        sure = operations.sure_notes(controller.melody, chosen) if len(chosen) > 1 else chosen
        has_moved = controller.apply("Correct pitch", lambda melody, _: controller.in_tune(melody, sure, self.strength))
        words = f"Corrected {count_of_notes(len(sure))}." if has_moved else "Nothing had to move."
        left = len(chosen) - len(sure)
        self.tell(words + f" Left {count_of_notes(left)} that Secco is unsure of; U goes to the next." * bool(left))

    def _find_key(self) -> None:
        controller = self.controller
        controller.set_key(None if self.find_key.isChecked() else controller.key)
        if controller.finds_key:
            is_free = controller.key == SEMITONES
            self.tell("The notes show no clear key." if is_free else f"The notes fit {controller.key.name} best.")

    def _preset(self, name: str) -> None:
        self._hear(name, partial(operations.apply_preset, name=name))

    def _copy(self) -> None:
        if note := self.controller.chosen.lead_note:
            self._copied = note.edit
            self.tell("Copied the note's edits.")
            self.refresh()

    def _take(self) -> None:
        if (lead := self.controller.chosen.lead) is not None:
            self._copied = take_expression(self.controller.melody, lead)
            self.tell("Took the note's expression. Choose other notes, and paste it.")
            self.refresh()

    def _paste(self) -> None:
        if isinstance(self._copied, SungShape):
            self._hear("Paste expression", partial(give_expression, shape=self._copied))
        elif self._copied:
            self._hear("Paste expression", partial(operations.paste_expression, copied=self._copied))

    def _erase(self) -> None:
        def erase(melody: Melody) -> Melody:
            for span in self.controller.chosen.shown_spans:
                melody = operations.erase(melody, *span)
            return melody

        self.controller.apply("Eraser", lambda melody, _: in_heard_time(melody, erase))

    def _hear(self, label: str, operation: Operation, *, merge: bool = False) -> None:
        if self.controller.apply(label, operation, merge=merge) and (span := self.controller.chosen.lead_span):
            self.controller.audition.once(span)
