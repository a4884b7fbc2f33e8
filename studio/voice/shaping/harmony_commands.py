"""Adding a harmony to the chosen notes, and taking notes out of one."""

from dataclasses import replace

from engine.mixer.edits import Strip
from engine.mixer.stem import Stem
from engine.mixer.strips import with_name, with_strip
from engine.project.edits import Edits
from engine.voice.editing.key_finding import likeliest_key
from engine.voice.editing.scales import SEMITONES
from engine.voice.harmonies import DOUBLE, IN_KEY, Interval, add_harmony, remove_notes
from studio.formatting import count_of_notes
from studio.tool import Menu
from studio.voice.commands import Commands
from studio.voice.controller import Mode, VoiceController


class Harmonising(Commands):
    mode = Mode.SHAPE

    def __init__(self, controller: VoiceController) -> None:
        super().__init__(controller)
        self.interval = IN_KEY[0]
        self.add_harmony = self.add(
            "Add a harmony",
            "Have the chosen notes sung again, at the interval on the Harmony page",
            lambda: self._add(self.interval),
            "H",
        )
        self.add_double = self.add(
            "Add a double",
            "Have the chosen notes sung again, a little differently",
            lambda: self._add(DOUBLE),
            "Shift+H",
        )
        self.remove = self.add(
            "Remove from the harmony",
            "Take the chosen notes out of this harmony. It goes with its last note",
            self._remove,
            "Del",
            when=lambda: controller.line.is_added and self.has_chosen(),
        )
        self.menu: Menu = [self.add_harmony, self.add_double, self.remove]

    @property
    def stem(self) -> Stem | None:
        """That of the harmony that is being edited."""
        harmonies = self.controller.document.edits.voice.harmonies
        return next((own.stem for own in harmonies if own.line == self.controller.line.id), None)

    def _add(self, interval: Interval) -> None:
        controller = self.controller
        controller.bench.canvas.cancel_gesture()
        edits, melody, chosen = controller.document.committed, controller.melody, controller.chosen.indices
        key = likeliest_key(melody) if controller.key.scale == SEMITONES.scale else controller.key
        voice, harmony = add_harmony(edits.voice, controller.line.id, melody, chosen, interval, key)
        controller.document.commit(
            "Add a double" if interval == DOUBLE else "Add a harmony", replace(edits, voice=voice)
        )
        controller.edit_line(harmony.line)
        starts_s = {melody.notes[index].start_s for index in chosen}
        controller.chosen.choose(
            index for index, note in enumerate(controller.melody.notes) if note.start_s in starts_s
        )
        controller.touched.emit("Harmony")
        if span := controller.chosen.shown_span:
            controller.audition.once(span)
        in_key = f", in {key.name}" * (len(interval.semitones) > 1)
        self.tell(f"Added {count_of_notes(len(chosen))} to “{harmony.name}”{in_key}. Click a grey note to go back.")

    def _remove(self) -> None:
        controller, stem = self.controller, self.stem
        controller.bench.canvas.cancel_gesture()
        edits, chosen = controller.document.committed, controller.chosen.indices
        edits = replace(edits, voice=remove_notes(edits.voice, controller.line.id, chosen))
        if stem and stem not in (own.stem for own in edits.voice.harmonies):
            edits = _without_strip(edits, stem)
        controller.chosen.choose([])
        controller.document.commit("Remove from the harmony", edits)


def _without_strip(edits: Edits, stem: Stem) -> Edits:
    return replace(edits, mix=with_name(with_strip(edits.mix, stem, **vars(Strip())), stem, ""))
