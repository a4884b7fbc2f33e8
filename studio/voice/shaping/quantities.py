"""Every number of a note's edit, with the name and the unit by which the user knows it."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from engine.voice.editing.operations import NEW_PARTS, Part, set_part, set_values
from engine.voice.expression import AS_SUNG, NoteEdit, Ranged
from engine.voice.melody import Melody

PART_NAMES: dict[Part, str] = {
    "vibrato": "Vibrato",
    "tremolo": "Tremolo",
    "glide": "Glissando",
    "scoop": "Scoop",
    "fall": "Fall",
}
PAGES: dict[Part | None, str] = {None: "Note", "vibrato": "Vibrato", "tremolo": "Tremolo"}
PAGES |= dict.fromkeys(("glide", "scoop", "fall"), "Slides")
SHOWN_PER_UNIT = {"%": 100, "ms": 1000}


@dataclass(frozen=True)
class Quantity:
    part: Part | None
    field: str
    title: str
    unit: str
    tip: str
    decimals: int = 0

    @property
    def name(self) -> str:
        return f"{PART_NAMES[self.part]} {self.title.lower()}" if self.part else self.title

    @property
    def scale(self) -> int:
        return SHOWN_PER_UNIT.get(self.unit, 1)

    @property
    def limits(self) -> tuple[float, float]:
        lowest, highest = self._owner(AS_SUNG).limits()[self.field]
        return lowest * self.scale, highest * self.scale

    def read(self, edit: NoteEdit = AS_SUNG) -> float:
        """Return it as shown. A part that the note lacks gives what a new one would have."""
        return getattr(self._owner(edit), self.field) * self.scale

    def write(self, melody: Melody, chosen: Collection[int], shown: float) -> Melody:
        """A note that shows this number already keeps its own, which may have more decimals."""
        chosen = [index for index in chosen if not self._shows(melody.notes[index].edit, shown)]
        values = {self.field: shown / self.scale}
        return set_part(melody, chosen, self.part, **values) if self.part else set_values(melody, chosen, **values)

    def move(self, melody: Melody, chosen: Collection[int], lead: int, shown: float) -> Melody:
        """Take the lead note to this number, and move the others as far. One that lacks the part gets the number."""
        edits = {index: melody.notes[index].edit for index in chosen}
        if self.spread(edits.values()) is None:
            return self.write(melody, chosen, shown)
        was = self.read(edits[lead])
        step = 0.0 if round(was, self.decimals) == shown else shown - was
        notes = list(melody.notes)
        for index, edit in edits.items():
            if step or not self._is_in(edit):
                value = round(self.read(edit) + step, 6) if self._is_in(edit) else shown
                notes[index] = replace(notes[index], edit=self._with_value(edit, value))
        return replace(melody, notes=tuple(notes))

    def spread(self, edits: Iterable[NoteEdit]) -> tuple[float, float] | None:
        """Return the lowest and the highest as shown, or None if the notes all show the same."""
        shown = {round(self.read(edit), self.decimals) if self._is_in(edit) else None for edit in edits}
        values = [value for value in shown if value is not None]
        return (min(values), max(values)) if len(shown) > 1 else None

    def words(self, edit: NoteEdit) -> str:
        number = f"{round(self.read(edit), self.decimals) + 0.0:.{self.decimals}f}".replace("-", "−")
        return f"{self.name} {number} {self.unit}"

    def _shows(self, edit: NoteEdit, shown: float) -> bool:
        return self._is_in(edit) and shown != self.read() and round(self.read(edit), self.decimals) == shown

    def _is_in(self, edit: NoteEdit) -> bool:
        return self.part is None or getattr(edit, self.part) is not None

    def _with_value(self, edit: NoteEdit, shown: float) -> NoteEdit:
        values = {self.field: shown / self.scale}
        if self.part is None:
            return edit.adjusted(**values)
        return edit.adjusted(**{str(self.part): self._owner(edit).adjusted(**values)})

    def _owner(self, edit: NoteEdit) -> Ranged:
        return (getattr(edit, self.part) or NEW_PARTS[self.part]) if self.part else edit


def _wave(part: Part) -> list[Quantity]:
    return [
        Quantity(part, "rate_hz", "Rate", "Hz", "How many times a second it swings.", 1),
        Quantity(part, "start_position", "Start", "%", "How far into the note it starts."),
        Quantity(part, "end_position", "End", "%", "How far into the note it ends."),
        Quantity(part, "fade_in", "Fade in", "%", "The share of it over which it grows."),
        Quantity(part, "fade_out", "Fade out", "%", "The share of it over which it dies away."),
        Quantity(part, "phase_cycles", "Phase", "%", "Where in its cycle it starts."),
    ]


def _bend(part: Part) -> list[Quantity]:
    return [
        Quantity(part, "cents", "Depth", "cents", "How far from the note it reaches. Below 0 is under the note."),
        Quantity(part, "length_s", "Length", "ms", "How long it takes."),
        Quantity(part, "curve", "Curve", "%", "Higher keeps it nearer the note's edge."),
    ]


QUANTITIES = {
    (each.part, each.field): each
    for each in (
        Quantity(None, "shift_cents", "Shift", "cents", "How far the note is moved from where it was sung."),
        Quantity(None, "own_vibrato", "Own vibrato", "%", "The singer's quick movement: 100 is as sung, 0 is flat."),
        Quantity(None, "own_drift", "Drift", "%", "The singer's slow movement: 100 is as sung, 0 is flat."),
        Quantity(None, "level_db", "Level", "dB", "Makes the note louder or softer against the backing.", 1),
        Quantity(None, "formant_cents", "Formant", "cents", "Makes the voice brighter or darker, at the same pitch."),
        Quantity("vibrato", "depth_cents", "Depth", "cents", "How far the pitch swings each way."),
        *_wave("vibrato"),
        Quantity("tremolo", "depth_db", "Depth", "dB", "How far the level swings each way.", 1),
        *_wave("tremolo"),
        Quantity("glide", "length_s", "Length", "ms", "How long the slide into the next note takes."),
        Quantity("glide", "curve", "Curve", "%", "Higher leaves the first note later."),
        *_bend("scoop"),
        *_bend("fall"),
    )
}
