"""What the Voice tool's drags have in common."""

from engine.voice.melody import Melody
from studio.canvas.layer import Gesture, Pointer
from studio.document import Span
from studio.voice.controller import VoiceController


class MelodyDrag(Gesture):
    """A subclass says what the melody becomes with the pointer at a place. A click chooses the note under it."""

    label: str

    def __init__(self, controller: VoiceController, pressed: Pointer, held: int | None) -> None:
        self.controller, self.pressed, self.held = controller, pressed, held
        self.before = controller.melody
        self.chosen: tuple[int, ...] = ()  # known once the drag has begun
        self._has_begun = False

    def melody_at(self, pointer: Pointer) -> Melody:
        raise NotImplementedError

    def heard_span(self) -> Span | None:
        """What goes round during the drag."""
        if self.held is None:
            return None
        return self.before.notes[self.held].start_s, self.before.notes[self.held].end_s

    def begin(self) -> None:
        if self.held is not None:
            self.controller.chosen.grab(self.held)

    def move(self, pointer: Pointer) -> None:
        is_first = self._begin_once()
        self.controller.preview(self.melody_at(pointer))
        if is_first and (span := self.heard_span()):
            self.controller.audition.hold(span)

    def release(self, pointer: Pointer) -> None:
        self._begin_once()
        self.controller.audition.stop()
        melody = self.melody_at(pointer)  # which may change the label
        if melody == self.before:
            self.controller.document.drop_preview()
        else:
            self.controller.commit(self.label, melody)

    def click(self, pointer: Pointer) -> None:
        click_at(self.controller, pointer, self.held)

    def cancel(self) -> None:
        self.controller.audition.stop()
        self.controller.document.drop_preview()

    def _begin_once(self) -> bool:
        is_first, self._has_begun = not self._has_begun, True
        if is_first:
            self.begin()
            self.chosen = self.controller.chosen.indices
        return is_first


def click_at(controller: VoiceController, pointer: Pointer, index: int | None) -> None:
    """Choose the note, or else move the playhead."""
    if index is None:
        controller.chosen.follow_selection()
        controller.bench.player.seek(pointer.time_s)
    else:
        controller.chosen.pick(index, toggle=pointer.control, extend=pointer.shift)
