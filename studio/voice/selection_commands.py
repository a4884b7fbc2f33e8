"""Choosing the mode, the pointer and the notes from the keyboard."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtGui import QAction

from engine.voice.editing.curves import is_unsure
from engine.voice.editing.operations import notes_between
from studio.tool import Menu
from studio.voice.commands import Commands
from studio.voice.controller import Mode, VoiceController
from studio.voice.hit_testing import shown_pitch
from studio.voice.mode import CanvasMode
from studio.voice.note_names import pitch_words
from studio.voice.palette import drawn_icon
from studio.voice.view_fit import ViewFit

MODES = {
    Mode.SHAPE: ("Change how the notes sound", "S"),
    Mode.CORRECT: ("Put right what Secco found. The recording sounds the same", "C"),
}


class SelectionCommands(Commands):
    def __init__(self, controller: VoiceController, canvas_modes: Mapping[Mode, CanvasMode], framing: ViewFit) -> None:
        super().__init__(controller)
        self.modes = {
            mode: self.add(mode.value, tip, partial(controller.take, mode), key, when=self.has_song, checkable=True)
            for mode, (tip, key) in MODES.items()
        }
        self.pointers = {mode: self._add_pointers(mode, canvas_mode) for mode, canvas_mode in canvas_modes.items()}
        add = partial(self.add, when=self.has_notes)
        self.next_unsure = add("Next unsure note", "Choose the next note that Secco is unsure of", self._to_unsure, "U")
        self.zoom = add(
            "Zoom to the notes", "Frame the chosen notes, or the singer's range", framing.zoom_to_notes, "Z"
        )
        self.menu: Menu = [
            add("Next note", "Choose the next note", partial(self._step, 1), "Ctrl+Right"),
            add("Previous note", "Choose the note before", partial(self._step, -1), "Ctrl+Left"),
            add("Add the next note", "Choose the next one too", partial(self._extend, 1), "Ctrl+Shift+Right"),
            add("Add the previous note", "Choose the one before too", partial(self._extend, -1), "Ctrl+Shift+Left"),
            self.next_unsure,
            None,
            self.zoom,
        ]
        controller.changed.connect(self._tick)
        self._tick()

    def _add_pointers(self, mode: Mode, canvas_mode: CanvasMode) -> list[QAction]:
        def is_in_mode() -> bool:
            return self.controller.mode is mode

        def take(number: int) -> None:
            self.controller.take(mode, number)
            self.controller.touched.emit(canvas_mode.pointer.page)

        actions = []
        for number, kind in enumerate(canvas_mode.pointers):
            tip, key = kind.hint.removesuffix("."), str((number + 1) % 10)
            actions.append(self.add(kind.name, tip, partial(take, number), key, when=is_in_mode, checkable=True))
            actions[-1].setIcon(drawn_icon(kind.drawing, mode))
        return actions

    def _tick(self) -> None:
        for mode, switch in self.modes.items():
            switch.setChecked(mode is self.controller.mode)
        for number, pointer in enumerate(self.pointers[self.controller.mode]):
            pointer.setChecked(number == self.controller.in_hand)

    def _neighbour(self, step: int) -> int:
        """Of the chosen notes, or else of the playhead. It may lie one beyond either end."""
        controller = self.controller
        if chosen := controller.chosen.indices:
            return chosen[-1] + 1 if step > 0 else chosen[0] - 1
        at_playhead = notes_between(
            controller.shown, controller.bench.player.position_s, controller.bench.player.position_s
        )
        return at_playhead.start if step > 0 else at_playhead.stop - 1

    def _step(self, step: int, kept: tuple[int, ...] = ()) -> None:
        self._go_to(min(max(self._neighbour(step), 0), len(self.controller.melody.notes) - 1), kept)

    def _extend(self, step: int) -> None:
        self._step(step, self.controller.chosen.indices)

    def _to_unsure(self) -> None:
        melody, first = self.controller.melody, self._neighbour(1)
        in_turn = (index % len(melody.notes) for index in range(first, first + len(melody.notes)))
        found = next((index for index in in_turn if is_unsure(melody, index)), None)
        if found is None:
            self.tell("Secco is sure of every note.")
        else:
            self._go_to(found)

    def _go_to(self, index: int, kept: tuple[int, ...] = ()) -> None:
        controller, note = self.controller, self.controller.shown.notes[index]
        pitch = shown_pitch(note, as_sung=controller.mode is Mode.CORRECT)
        controller.chosen.choose([*kept, index], index)
        controller.view.reveal(note.end_s)
        controller.view.reveal(note.start_s, pitch)
        if not controller.bench.player.is_playing:
            controller.bench.player.seek(note.start_s)
        name = pitch_words(controller.melody, pitch, controller.key)
        self.tell(f"Note {index + 1} of {len(controller.melody.notes)}: {name}")
