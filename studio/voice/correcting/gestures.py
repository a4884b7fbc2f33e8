"""The drags that correct the analysis."""

from typing import Literal

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter

from engine.dsp.pitch import note_name
from engine.voice import note_corrections
from engine.voice.editing.operations import notes_between
from engine.voice.melody import Melody
from studio import theme
from studio.canvas.drawing import pen, polygon
from studio.canvas.layer import Gesture, Pointer
from studio.canvas.navigation import SelectSpan
from studio.canvas.view import View
from studio.formatting import clock
from studio.voice.controller import VoiceController
from studio.voice.correcting import repairs, singers
from studio.voice.drags import MelodyDrag, click_at
from studio.voice.note_names import pitch_words

Edge = Literal["start", "end"]


class PickOrSelect(SelectSpan):
    """On a note, a click chooses it and a drag selects a span."""

    def __init__(self, controller: VoiceController, pressed: Pointer, held: int | None) -> None:
        super().__init__(controller.document, controller.bench.player, pressed.time_s)
        self._controller, self._held = controller, held

    def click(self, pointer: Pointer) -> None:
        click_at(self._controller, pointer, self._held)


class MoveEdge(MelodyDrag):
    label = "Move a note's edge"
    held: int

    def __init__(self, controller: VoiceController, pressed: Pointer, held: int, edge: Edge) -> None:
        super().__init__(controller, pressed, held)
        self._edge = edge

    def heard_span(self) -> None:
        return None

    def melody_at(self, pointer: Pointer) -> Melody:
        name = f"{self._edge}_s"
        time_s = getattr(self.before.notes[self.held], name) + pointer.time_s - self.pressed.time_s
        melody = note_corrections.move_edge(self.before, self.held, self._edge, round(time_s, 2))
        self.readout = clock(getattr(melody.notes[self.held], name), 2)
        return melody

    def release(self, pointer: Pointer) -> None:
        super().release(pointer)
        self.controller.chosen.choose([self.held])


class AddNote(MelodyDrag):
    label = "Add a note"

    def heard_span(self) -> None:
        return None

    def melody_at(self, pointer: Pointer) -> Melody:
        self.readout = f"{abs(pointer.time_s - self.pressed.time_s):.2f} s"
        return note_corrections.add_note(self.before, self.pressed.time_s, pointer.time_s, self.pressed.midi_pitch)

    def release(self, pointer: Pointer) -> None:
        super().release(pointer)
        middle_s = (self.pressed.time_s + pointer.time_s) / 2
        self.controller.chosen.choose(notes_between(self.controller.melody, middle_s, middle_s))


class Trace(Gesture):
    """A drag that is only drawn while it lasts, and takes effect at its end."""

    def __init__(self, controller: VoiceController, pressed: Pointer, held: int | None) -> None:
        self.controller, self.held, self.path = controller, held, [pressed]

    def move(self, pointer: Pointer) -> None:
        self.path.append(pointer)

    def click(self, pointer: Pointer) -> None:
        click_at(self.controller, pointer, self.held)


class Split(Trace):
    def click(self, pointer: Pointer) -> None:
        split_at(self.controller, pointer.time_s)

    def release(self, pointer: Pointer) -> None:
        self.click(pointer)

    def paint(self, painter: QPainter, view: View) -> None:
        painter.setPen(pen(theme.GOOD))
        x = view.x(self.path[-1].time_s)
        painter.drawLine(QLineF(x, 0, x, view.height))


class PickSinger(Trace):
    def click(self, pointer: Pointer) -> None:
        singers.follow_singer(self.controller, pointer.time_s, pointer.midi_pitch)

    def release(self, pointer: Pointer) -> None:
        self.click(pointer)


class SearchBox(Trace):
    def move(self, pointer: Pointer) -> None:
        self.path[1:] = [pointer]
        lowest, highest = sorted(each.midi_pitch for each in self.path)
        self.readout = f"Look from {note_name(lowest)} to {note_name(highest)}"

    def release(self, pointer: Pointer) -> None:
        self.move(pointer)
        start_s, end_s = sorted(each.time_s for each in self.path)
        repairs.search_box(self.controller, (start_s, end_s), *sorted(each.midi_pitch for each in self.path))

    def paint(self, painter: QPainter, view: View) -> None:
        first, last = (QPointF(view.x(each.time_s), view.y(each.midi_pitch)) for each in (self.path[0], self.path[-1]))
        painter.setPen(pen(theme.GOOD, dashed=True))
        painter.setBrush(theme.colour(theme.GOOD, 0.12))
        painter.drawRect(QRectF(first, last).normalized())


class Redraw(Trace):
    def move(self, pointer: Pointer) -> None:
        """Where the hand goes back over its line, the later line counts."""
        low_s, high_s = sorted((self.path[-1].time_s, pointer.time_s))
        kept = [each for each in self.path[:-1] if not low_s <= each.time_s <= high_s]
        self.path = [self.path[0], pointer] if pointer.shift else [*kept, self.path[-1], pointer]
        self.readout = pitch_words(self.controller.melody, pointer.midi_pitch, self.controller.key)

    def release(self, pointer: Pointer) -> None:
        self.move(pointer)
        repairs.redraw(self.controller, *self._line())

    def paint(self, painter: QPainter, view: View) -> None:
        time_s, midi_pitch = map(np.array, self._line())
        painter.setPen(pen(theme.TEXT, 1.5))
        painter.drawPolyline(polygon(view.x(time_s), view.y(midi_pitch)))

    def _line(self) -> tuple[list[float], list[float]]:
        points = sorted({each.time_s: each.midi_pitch for each in self.path}.items())
        return [time_s for time_s, _ in points], [pitch for _, pitch in points]


def split_at(controller: VoiceController, time_s: float) -> None:
    if not controller.apply("Split a note", lambda melody, _: note_corrections.parted_at(melody, round(time_s, 2))):
        controller.bench.messages.tell("To split a note, point inside it and clear of its edges.")
