"""The drags that change how notes sound."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from engine.voice.editing import operations
from engine.voice.editing.curves import can_glide, centre_pitch
from engine.voice.editing.note_timing import free_after_s, move_notes
from engine.voice.editing.operations import Part, notes_between, position_in
from engine.voice.melody import Melody
from studio import theme
from studio.canvas.layer import Pointer
from studio.canvas.view import View
from studio.document import Span
from studio.voice.controller import VoiceController
from studio.voice.drags import ShapeDrag
from studio.voice.hit_testing import note_at
from studio.voice.note_names import pitch_words, signed
from studio.voice.shaping.quantities import PART_NAMES, QUANTITIES

SHORTEST_WAVE_S = 0.04
SHORTEST_SLIDE_S = 0.06  # a press nearer than this to an edge means the edge, and says nothing of a length
SMALLEST_BEND_CENTS = 15


class NoteDrag(ShapeDrag):
    """One that starts on a note."""

    held: int


class Nudge(NoteDrag):
    """Up or down on one number of each chosen note. A free pointer is finer."""

    def __init__(
        self, field: str, per_pixel: float, controller: VoiceController, pressed: Pointer, held: int | None
    ) -> None:
        super().__init__(controller, pressed, held)
        self._quantity, self._per_pixel = QUANTITIES[None, field], per_pixel
        self.label = self._quantity.name

    def melody_at(self, pointer: Pointer) -> Melody:
        quantity, edit = self._quantity, self.before.notes[self.held].edit
        moved = (self.pressed.y - pointer.y) * self._per_pixel / (5 if pointer.is_free else 1)
        step = round(moved, quantity.decimals)
        if quantity.unit == "%" and quantity.read(edit) > 0:  # it stops at flat; a second drag goes on past it
            step = max(step, -quantity.read(edit))
        melody = operations.nudge_value(self.before, self.chosen, quantity.field, step / quantity.scale)
        self.readout = quantity.words(melody.notes[self.held].edit)
        return melody


class DrawWave(ShapeDrag):
    """Across one note, which the other chosen ones follow, or across several."""

    def __init__(self, part: Part, controller: VoiceController, pressed: Pointer, held: int | None) -> None:
        super().__init__(controller, pressed, held)
        self._part, self.label = part, PART_NAMES[part]

    def melody_at(self, pointer: Pointer) -> Melody:
        notes, (from_s, to_s) = self.before.notes, sorted((self.pressed.time_s, pointer.time_s))
        crossed = [
            index
            for index in notes_between(self.before, from_s, to_s)
            if min(notes[index].end_s, to_s) - max(notes[index].start_s, from_s) >= SHORTEST_WAVE_S
        ]
        if not crossed:
            self.readout = "Drag across a note"
            return self.before
        if len(crossed) == 1 and crossed[0] in self.chosen:
            start, end = (position_in(notes[crossed[0]], time_s) for time_s in (from_s, to_s))
            shaped = list(self.chosen)
            melody = operations.set_part(self.before, shaped, self._part, start_position=start, end_position=end)
        else:
            shaped, melody = crossed, operations.draw_wave(self.before, crossed, self._part, from_s, to_s)
        self.controller.chosen.choose(shaped, crossed[0])
        self.readout = f"{self.label} for {to_s - from_s:.2f} s"
        return melody


class Slide(NoteDrag):
    """Onto another note it is a glissando. Off the note's start it is a scoop, and off its end a fall.

    A fall that is dragged into a rest runs on there, for which the note is made longer.
    """

    label = PART_NAMES["glide"]
    _run_on_s = 0.0

    def edited_at(self, pointer: Pointer) -> Melody:
        self._run_on_s = 0.0
        melody = super().edited_at(pointer)
        return move_notes(melody, [self.held], self._run_on_s, "end") if self._run_on_s else melody

    def heard_span(self) -> Span:
        first, last = (self.held + step * can_glide(self.before, self.held + min(step, 0)) for step in (-1, 1))
        return self.before.notes[first].start_s, self.before.notes[last].end_s

    def melody_at(self, pointer: Pointer) -> Melody:
        other = note_at(self.before, self.controller.view, pointer)
        if other is None or other == self.held:
            return self._bent(pointer)
        first, last = sorted((self.held, other))
        self.label = PART_NAMES["glide"]
        joined = [index for index in range(first, last) if can_glide(self.before, index)]
        if not joined:
            self.readout = "The rest between these notes is too long for a glissando"
            return self.before
        from_s, to_s = sorted((self.pressed.time_s, pointer.time_s))
        length_s = (self.before.notes[first].end_s - from_s) + (to_s - self.before.notes[last].start_s)
        others = [index for index in self.chosen if index + 1 in self.chosen]
        melody = operations.set_part(self.before, {*joined, *others}, "glide", length_s=max(length_s, SHORTEST_SLIDE_S))
        self.readout = QUANTITIES["glide", "length_s"].words(melody.notes[joined[0]].edit)
        return melody

    def _bent(self, pointer: Pointer) -> Melody:
        note = self.before.notes[self.held]
        is_inside = note.start_s < pointer.time_s < note.end_s
        part: Part = "scoop" if position_in(note, (self.pressed if is_inside else pointer).time_s) < 0.5 else "fall"
        cents = round(100 * (pointer.midi_pitch - centre_pitch(note)))
        if abs(pointer.midi_pitch - self.pressed.midi_pitch) * 100 < SMALLEST_BEND_CENTS:
            self.readout = "Drag to another note, or up or down"
            return self.before
        length_s = abs(self.pressed.time_s - (note.start_s if part == "scoop" else note.end_s))
        if part == "fall" and pointer.time_s - note.end_s >= SHORTEST_SLIDE_S:
            self._run_on_s = min(pointer.time_s - note.end_s, free_after_s(self._at_press, self.held))
        length_s += self._run_on_s
        lengths = {"length_s": length_s} if length_s >= SHORTEST_SLIDE_S else {}
        self.label, self.readout = PART_NAMES[part], f"{PART_NAMES[part]} {signed(cents)} cents"
        return operations.set_part(self.before, self.chosen, part, cents=cents, **lengths)


class Pencil(ShapeDrag):
    label = "Pencil"

    def __init__(self, controller: VoiceController, pressed: Pointer, held: int | None) -> None:
        super().__init__(controller, pressed, held)
        self._path = [(pressed.time_s, pressed.midi_pitch)]

    def heard_span(self) -> None:
        return None

    def melody_at(self, pointer: Pointer) -> Melody:
        if pointer.shift:  # a straight line
            del self._path[1:]
        self._path.append((pointer.time_s, pointer.midi_pitch))
        self.readout = pitch_words(self.before, pointer.midi_pitch, self.controller.key)
        return operations.draw(self.before, *zip(*self._path, strict=True))


class Eraser(ShapeDrag):
    label = "Eraser"

    def __init__(self, controller: VoiceController, pressed: Pointer, held: int | None) -> None:
        super().__init__(controller, pressed, held)
        self._from_s = self._to_s = pressed.time_s

    def heard_span(self) -> None:
        return None

    def melody_at(self, pointer: Pointer) -> Melody:
        self._from_s, self._to_s = min(self._from_s, pointer.time_s), max(self._to_s, pointer.time_s)
        return operations.erase(self.before, self._from_s, self._to_s)

    def click(self, pointer: Pointer) -> None:
        if self.held is None:
            super().click(pointer)
        else:
            self.begin()
            self.controller.commit(self.label, operations.restore(self._at_press, self.controller.chosen.indices))

    def paint(self, painter: QPainter, view: View) -> None:
        left, right = view.x(self._from_s), view.x(self._to_s)
        painter.fillRect(QRectF(left, 0, right - left, view.height), theme.colour(theme.TEXT, 0.08))
