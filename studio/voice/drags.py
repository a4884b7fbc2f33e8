"""What the Voice tool's drags have in common."""

from engine.voice.editing.heard_melody import in_heard_time
from engine.voice.melody import Melody
from studio.canvas.layer import Gesture, Pointer
from studio.document import Span
from studio.voice.controller import VoiceController


class MelodyDrag(Gesture):
    """A subclass says what the melody becomes with the pointer at a place. A click chooses the note under it."""

    label: str

    def __init__(self, controller: VoiceController, pressed: Pointer, held: int | None) -> None:
        self.controller, self.pressed, self.held = controller, pressed, held
        self.before = self._at_press = controller.melody
        self.shown = controller.shown
        self.chosen: tuple[int, ...] = ()  # known once the drag has begun
        self._has_begun = False

    def melody_at(self, pointer: Pointer) -> Melody:
        raise NotImplementedError

    def edited_at(self, pointer: Pointer) -> Melody:
        """What goes into the document."""
        return self.melody_at(pointer)

    def heard_span(self) -> Span | None:
        """What goes round during the drag."""
        if self.held is None:
            return None
        return self.shown.notes[self.held].start_s, self.shown.notes[self.held].end_s

    def begin(self) -> None:
        if self.held is not None:
            self.controller.chosen.grab(self.held)

    def move(self, pointer: Pointer) -> None:
        is_first = self._begin_once()
        self.controller.preview(self.edited_at(pointer))
        if is_first and (span := self.heard_span()):
            self.controller.audition.hold(span)

    def release(self, pointer: Pointer) -> None:
        self._begin_once()
        self.controller.audition.stop()
        melody = self.edited_at(pointer)  # which may change the label
        if melody == self._at_press:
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


class ShapeDrag(MelodyDrag):
    """One that shapes notes by the times on the canvas. Its melodies have the notes where they are heard."""

    def __init__(self, controller: VoiceController, pressed: Pointer, held: int | None) -> None:
        super().__init__(controller, pressed, held)
        self.before = self.shown

    def edited_at(self, pointer: Pointer) -> Melody:
        return in_heard_time(self._at_press, lambda heard: self.melody_at(pointer), self.shown)


def click_at(controller: VoiceController, pointer: Pointer, index: int | None) -> None:
    """Choose the note, or else move the playhead."""
    if index is None:
        controller.chosen.follow_selection()
        controller.bench.player.seek(pointer.time_s)
    else:
        controller.chosen.pick(index, toggle=pointer.control, extend=pointer.shift)
