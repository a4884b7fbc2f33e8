"""The handles on a note's vibrato, tremolo and slides."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, Qt

from engine.voice.editing.curves import centre_pitch, edited_pitch, glide_span_s, length_s
from engine.voice.editing.operations import Part, set_part
from engine.voice.expression import Bend, Vibrato, Wave
from engine.voice.melody import Melody
from studio.canvas.layer import Pointer
from studio.canvas.view import View
from studio.document import Span
from studio.voice.controller import VoiceController
from studio.voice.drags import ShapeDrag
from studio.voice.hit_testing import half_height
from studio.voice.shaping.quantities import PAGES, QUANTITIES, Quantity

NARROWEST_PIXELS = 36  # a narrower note has no room for handles
CLEARANCE_PIXELS = 10  # between a note and the outline of its wave
LEAST_HEIGHT_PIXELS, PIXELS_PER_DB = 12, 3.0
LEAST_WAVE = 0.05  # of the note
ACROSS, UPRIGHT = Qt.CursorShape.SizeHorCursor, Qt.CursorShape.SizeVerCursor


@dataclass(frozen=True)
class Pull:
    """How far a handle has been dragged."""

    seconds: float
    semitones: float


@dataclass(frozen=True)
class Handle:
    index: int
    part: Part
    field: str
    at: QPointF
    cursor: Qt.CursorShape
    value: Callable[[Pull], float]

    @property
    def quantity(self) -> Quantity:
        return QUANTITIES[self.part, self.field]


class HandleDrag(ShapeDrag):
    """The other chosen notes that have the same part move as far, each from its own value."""

    held: int

    def __init__(self, controller: VoiceController, pressed: Pointer, handle: Handle) -> None:
        super().__init__(controller, pressed, handle.index)
        self._handle, self.label = handle, handle.quantity.name
        controller.touched.emit(PAGES[handle.part])

    def heard_span(self) -> Span:
        notes = self.before.notes
        return notes[self.held].start_s, notes[self.held + (self._handle.part == "glide")].end_s

    def melody_at(self, pointer: Pointer) -> Melody:
        handle = self._handle
        value = handle.value(Pull(pointer.time_s - self.pressed.time_s, pointer.midi_pitch - self.pressed.midi_pitch))
        alike = [index for index in self.chosen if getattr(self.before.notes[index].edit, handle.part)]
        step = value - getattr(getattr(self.before.notes[self.held].edit, handle.part), handle.field)
        melody = self.before
        for index in alike:
            own = getattr(getattr(self.before.notes[index].edit, handle.part), handle.field)
            melody = set_part(melody, [index], handle.part, **{handle.field: own + step})
        self.readout = handle.quantity.words(melody.notes[self.held].edit)
        return melody

    def click(self, pointer: Pointer) -> None:
        """A handle that is only touched leaves the choice of notes alone."""


def handles_of(melody: Melody, index: int, view: View) -> list[Handle]:
    """A wave's first five trace its outline: its start, the end of its fade in, its depth, and so on down."""
    note = melody.notes[index]
    if note.edit.is_neutral or length_s(note) * view.pixels_per_s < NARROWEST_PIXELS:
        return []
    handles = list(_glide_handles(melody, index, view))
    part: Part
    for part in ("vibrato", "tremolo"):
        if wave := getattr(note.edit, part):
            handles += _wave_handles(melody, index, view, part, wave)
    for part in ("scoop", "fall"):
        if bend := getattr(note.edit, part):
            handles += _bend_handles(melody, index, view, part, bend)
    return handles


def _wave_handles(melody: Melody, index: int, view: View, part: Part, wave: Wave) -> Iterator[Handle]:
    """A vibrato's outline stands over its note, and a tremolo's hangs under it."""
    note, pixels_per_semitone = melody.notes[index], view.pixels_per_semitone
    note_s, start, end = length_s(note), wave.start_position, wave.end_position
    wave_s = max(end - start, LEAST_WAVE) * note_s
    is_vibrato = isinstance(wave, Vibrato)
    depth_field, up = ("depth_cents", 1) if is_vibrato else ("depth_db", -1)
    depth, pixels_per_unit = getattr(wave, depth_field), pixels_per_semitone / 100 if is_vibrato else PIXELS_PER_DB
    base_y = view.y(centre_pitch(note)) - up * (half_height(view) + CLEARANCE_PIXELS + 12 * is_vibrato)
    top_y = base_y - up * (LEAST_HEIGHT_PIXELS + depth * pixels_per_unit)

    def handle(field: str, along: float, y: float, value: Callable[[Pull], float]) -> Handle:
        at = QPointF(view.x(note.start_s + start * note_s + along * wave_s), y)
        return Handle(index, part, field, at, UPRIGHT if field == depth_field else ACROSS, value)

    risen, falling = wave.fade_in, 1 - wave.fade_out
    yield handle("start_position", 0, base_y, lambda pull: min(start + pull.seconds / note_s, end - LEAST_WAVE))
    yield handle("fade_in", risen, top_y, lambda pull: min(risen + pull.seconds / wave_s, falling))
    yield handle(
        depth_field,
        (risen + falling) / 2,
        top_y - up * 12 * ((falling - risen) * wave_s * view.pixels_per_s < 20),  # clear of the fades' handles
        lambda pull: depth + up * pull.semitones * pixels_per_semitone / pixels_per_unit,
    )
    yield handle("fade_out", falling, top_y, lambda pull: 1 - max(falling + pull.seconds / wave_s, risen))
    yield handle("end_position", 1, base_y, lambda pull: max(end + pull.seconds / note_s, start + LEAST_WAVE))
    # The cycle that lay under this handle follows it, so the wave is stretched like a spring.
    yield handle("rate_hz", 0.5, base_y, lambda pull: wave.rate_hz / max(1 + 2 * pull.seconds / wave_s, 0.01))


def _bend_handles(melody: Melody, index: int, view: View, part: Part, bend: Bend) -> Iterator[Handle]:
    note = melody.notes[index]
    edge_s, inwards = (note.start_s, 1) if part == "scoop" else (note.end_s, -1)
    bend_s = min(bend.length_s, length_s(note))

    def at(nearness: float) -> QPointF:
        pitch = centre_pitch(note) + bend.cents * float(bend.share(np.array(nearness))) / 100
        return QPointF(view.x(edge_s + inwards * bend_s * (1 - nearness)), view.y(pitch))

    def curve(pull: Pull) -> float:
        return bend.through(float(bend.share(np.array(0.5))) + 100 * pull.semitones / (bend.cents or 1)).curve

    yield Handle(index, part, "cents", at(1), UPRIGHT, lambda pull: bend.cents + 100 * pull.semitones)
    yield Handle(
        index, part, "length_s", at(0), ACROSS, lambda pull: min(bend_s + inwards * pull.seconds, length_s(note))
    )
    yield Handle(index, part, "curve", at(0.5), UPRIGHT, curve)


def _glide_handles(melody: Melody, index: int, view: View) -> Iterator[Handle]:
    glide, span = melody.notes[index].edit.glide, glide_span_s(melody, index)
    if glide is None or span is None:
        return
    leaves, arrives = (float(np.interp(span[end], *edited_pitch(melody, index + end))) for end in (0, 1))
    halfway = float(glide.share(np.array(0.5)))
    for end, pitch, outwards in ((0, leaves, -1), (1, arrives, 1)):

        def length(pull: Pull, outwards: int = outwards) -> float:
            return glide.length_s + 2 * outwards * pull.seconds

        yield Handle(index, "glide", "length_s", QPointF(view.x(span[end]), view.y(pitch)), ACROSS, length)
    middle = QPointF(view.x(sum(span) / 2), view.y(leaves + halfway * (arrives - leaves)))
    interval = (arrives - leaves) or 1
    yield Handle(
        index, "glide", "curve", middle, UPRIGHT, lambda pull: glide.through(halfway + pull.semitones / interval).curve
    )
