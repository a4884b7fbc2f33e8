"""The canvas while the sound is being shaped."""

import numpy as np
from PySide6.QtCore import QPointF, Qt, QTimer
from PySide6.QtGui import QPainter

from engine.project.lines import Line
from engine.voice.editing.curves import is_unsure
from engine.voice.editing.operations import set_values
from studio import theme
from studio.canvas.layer import Gesture, Hint, Pointer
from studio.canvas.view import View
from studio.voice.controller import VoiceController
from studio.voice.hit_testing import half_height, is_detailed, notes_in_view
from studio.voice.mode import CanvasMode
from studio.voice.shaping import intonation, painting
from studio.voice.shaping.blobs import Blobs
from studio.voice.shaping.handles import Handle, HandleDrag, handles_of
from studio.voice.shaping.moving import end_at
from studio.voice.shaping.other_lines import OtherLines
from studio.voice.shaping.pointers import POINTERS
from studio.voice.shaping.quantities import PAGES, PART_NAMES
from studio.voice.shaping.unvoiced import LevelDrag, Unvoiced

GRIP_PIXELS = 8
MOST_WITH_HANDLES = 12  # of more chosen notes than this, only the leading one has handles


class ShapingMode(CanvasMode):
    pointers = POINTERS
    as_sung = False

    def __init__(self, controller: VoiceController, unvoiced: Unvoiced) -> None:
        super().__init__(controller)
        self._unvoiced, self._others = unvoiced, OtherLines(controller)
        self._blobs = Blobs()
        self._hovered_handle: Handle | None = None
        self._catching_up = QTimer(self, singleShot=True, interval=0)
        self._catching_up.timeout.connect(self.changed)

    def paint(self, painter: QPainter, view: View) -> None:
        sung, melody, chosen = self.controller.melody, self.controller.shown, self.controller.chosen
        painting.paint_key(painter, view, self.controller.key, melody.tuning_cents)
        self._others.paint(painter, view)
        if is_detailed(view):
            in_view, lead = notes_in_view(melody, view), chosen.lead or 0
            blobs, is_complete = self._blobs.of(sung, melody, sorted(in_view, key=lambda index: abs(index - lead)))
            if not is_complete:
                self.paint_bars(painter, view, theme.colour(theme.ACCENT, 0.6), set(in_view) - blobs.keys())
                self._catching_up.start()
            painting.paint_notes(
                painter, view, sung, melody, self.controller.key, blobs, set(chosen.indices), self.hovered
            )
            intonation.paint_marks(painter, view, self.table, half_height(view) + 1)
            self._unvoiced.paint(painter, view)
            painting.paint_handles(painter, self.handles(), self._hovered_handle)
        else:
            edited = [index for index in notes_in_view(melody, view) if not melody.notes[index].edit.is_neutral]
            self.paint_bars(painter, view, theme.colour(painting.EDITED), edited, extra_pixels=4)
            self.paint_bars(painter, view, theme.colour(theme.TEXT), chosen.indices, extra_pixels=4)
            graded = np.abs(intonation.grades(self.table.pitches(as_sung=False), melody.tuning_cents))
            for grade, colour in enumerate(intonation.COLOURS):
                self.paint_bars(painter, view, theme.colour(colour), np.flatnonzero(graded == grade))
            intonation.paint_marks(painter, view, self.table, 7)

    def handles(self) -> list[Handle]:
        """Those of the chosen notes. A pointer that draws shows only its own, so that none is in its way."""
        controller, page = self.controller, self.pointer.page
        in_view = notes_in_view(controller.shown, controller.view)
        indices = [index for index in controller.chosen.indices if index in in_view]
        if len(indices) > MOST_WITH_HANDLES:
            indices = [index for index in indices if index == controller.chosen.lead]
        return [
            handle
            for index in sorted({*indices, *(index - 1 for index in indices if index)})
            for handle in handles_of(controller.shown, index, controller.view)
            if (index in indices or handle.part == "glide") and (controller.in_hand == 0 or page == PAGES[handle.part])
        ]

    def hint(self, pointer: Pointer) -> Hint | None:
        was_hovered, hint, handle = self.hovered, super().hint(pointer), self._handle_at(pointer)
        if (handle and handle.at) != (self._hovered_handle and self._hovered_handle.at):
            self._hovered_handle = handle
            self.changed.emit()
        if self.hovered is not None and self.hovered != was_hovered:
            self.controller.audition.warm(self.controller.line, (self.hovered,))
        if handle:
            name = PART_NAMES[handle.part].lower()
            return Hint(
                f"Drag to set the {handle.quantity.name.lower()}. A double click removes the {name}.", handle.cursor
            )
        if sound := self._unvoiced.sound_at(pointer):
            text = f"Drag this {sound.kind} up or down to set its level. A double click resets it."
            return Hint(text, Qt.CursorShape.SizeVerCursor)
        if other := self._other_at(pointer):
            return Hint(f"Click to edit “{other[0].name}”.", Qt.CursorShape.PointingHandCursor)
        if self.hovered is not None and self.controller.in_hand == 0:
            end = end_at(self.controller.shown.notes[self.hovered], self.controller.view, pointer)
            if end != "both":
                return Hint(f"Drag to move the note's {end}.", Qt.CursorShape.SizeHorCursor)
        if hint and self.hovered is not None and is_unsure(self.controller.melody, self.hovered):
            return Hint(f"Secco is unsure of this note: press C to check it. {hint.text}", hint.cursor)
        return hint

    def press(self, pointer: Pointer) -> Gesture | None:
        if handle := self._handle_at(pointer):
            return HandleDrag(self.controller, pointer, handle)
        if sound := self._unvoiced.sound_at(pointer):
            return LevelDrag(self._unvoiced, sound, pointer)
        if other := self._other_at(pointer):
            self.controller.edit_line(other[0].id)
        if self.controller.in_hand:  # the first pointer's page follows the axis of its drag
            self.controller.touched.emit(self.pointer.page)
        return super().press(pointer)

    def double_click(self, pointer: Pointer) -> bool:
        controller, index = self.controller, self.note_at(pointer)
        if handle := self._handle_at(pointer):
            label = f"Remove the {PART_NAMES[handle.part].lower()}"
            controller.apply(label, lambda melody, _: set_values(melody, [handle.index], **{handle.part: None}))
        elif sound := self._unvoiced.sound_at(pointer):
            controller.document.commit(f"{sound.kind.capitalize()} level", self._unvoiced.with_level(sound, 0))
        elif index is None or controller.in_hand != 0 or pointer.control or pointer.shift:
            return False
        else:
            controller.apply("Correct pitch", lambda melody, _: controller.in_tune(melody, [index]))
        return True

    def _other_at(self, pointer: Pointer) -> tuple[Line, int] | None:
        return self._others.note_at(pointer) if self.controller.in_hand == 0 and self.note_at(pointer) is None else None

    def _handle_at(self, pointer: Pointer) -> Handle | None:
        def distance(handle: Handle) -> float:
            return (handle.at - QPointF(pointer.x, pointer.y)).manhattanLength()

        nearest = min(self.handles(), key=distance, default=None) if is_detailed(self.controller.view) else None
        return nearest if nearest and distance(nearest) <= GRIP_PIXELS else None
