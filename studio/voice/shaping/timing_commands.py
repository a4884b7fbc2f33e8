"""The keyboard's and the menu's way to the notes' timing."""

from functools import partial

from engine.project.beats import BEATS
from engine.voice.editing.note_timing import Ends, correct_timing, move_notes, restore_timing
from studio.formatting import count_of_notes
from studio.tool import Menu
from studio.voice.commands import Commands
from studio.voice.controller import Mode, Operation, VoiceController
from studio.voice.note_names import delay_words

STEP_S = 0.01
HEARD_AROUND_S = 0.3
NUDGES: tuple[tuple[str, Ends, int, str], ...] = (
    ("Earlier", "both", -1, "Alt+Left"),
    ("Later", "both", 1, "Alt+Right"),
    ("Shorter", "end", -1, "Alt+Shift+Left"),
    ("Longer", "end", 1, "Alt+Shift+Right"),
)


class Timing(Commands):
    mode = Mode.SHAPE

    def __init__(self, controller: VoiceController) -> None:
        super().__init__(controller)
        self.strength = 1.0
        self.correct = self.add("Correct timing", "Move the chosen notes towards the beats", self._correct, "Shift+Q")
        self.restore = self.add(
            "Restore the timing",
            "Put the chosen notes back at the times when they were sung",
            partial(self.apply, "Restore the timing", restore_timing),
        )
        nudges = [
            self.add(text, f"By {1000 * STEP_S:.0f} ms", partial(self._nudge, ends, way * STEP_S), key)
            for text, ends, way, key in NUDGES
        ]
        self.menu: Menu = [*nudges, None, self.correct, self.restore]

    def apply(self, label: str, operation: Operation, *, merge: bool = False) -> bool:
        self.hold_choice()
        return self.controller.apply(label, operation, merge=merge)

    def hold_choice(self) -> None:
        """The same notes stay chosen, even if they leave the span by which they were chosen."""
        chosen = self.controller.chosen
        chosen.choose(chosen.indices, chosen.lead)

    def _nudge(self, ends: Ends, seconds: float) -> None:
        controller, label = self.controller, "Move in time" if ends == "both" else "Change the length"
        controller.touched.emit("Time")
        self.apply(label, partial(move_notes, seconds=seconds, ends=ends), merge=True)
        if (note := controller.chosen.lead_note) and (span := controller.chosen.lead_span):
            controller.audition.once((span[0] - HEARD_AROUND_S, span[1]))
            self.tell(f"Starts {delay_words(note.edit.start_delay_s)}, ends {delay_words(note.edit.end_delay_s)}")

    def _correct(self) -> None:
        controller, grid_s = self.controller, self.controller.grid_s
        if not controller.beat_parts:
            self.tell("Choose a grid on the Timing page first.")
        elif not len(grid_s):
            is_done = controller.bench.scheduler.is_done(BEATS)
            self.tell("No beats were found to move the notes to." if is_done else "The beats are still being found.")
        elif self.apply("Correct timing", partial(correct_timing, grid_s=grid_s, strength=self.strength)):
            self.tell(f"Corrected the timing of {count_of_notes(len(controller.chosen.indices))}.")
        else:
            self.tell("Nothing had to move.")
