"""The keyboard's and the menu's way to each correction."""

from functools import partial

from PySide6.QtGui import QAction

from engine.voice import note_corrections
from engine.voice.edits import SECOND_SINGER
from studio.tool import Menu
from studio.voice.commands import Commands
from studio.voice.controller import Mode, VoiceController
from studio.voice.correcting import repairs, singers
from studio.voice.correcting.candidates import Candidates
from studio.voice.correcting.gestures import Edge, split_at


class Correcting(Commands):
    mode = Mode.CORRECT

    def __init__(self, controller: VoiceController, candidates: Candidates) -> None:
        super().__init__(controller)
        self._add_contour_actions(candidates)
        self._add_note_actions()
        self._add_duet_actions()
        of_contour = [self.next, self.previous, self.octave_up, self.octave_down, self.sung, self.not_sung]
        of_notes = [self.split, self.merge, self.make, self.delete]
        self.menu: Menu = [
            ("Contour", [*of_contour]),
            ("Notes", [*of_notes, None, *self.edges]),
            ("Duet", [self.second_singer, self.swap_singers]),
        ]
        self.context: list[QAction | None] = [*of_contour, None, *of_notes]

    def move_edge(self, edge: Edge, time_s: float) -> None:
        if (index := self.controller.chosen.lead) is not None:
            self.controller.apply(
                "Move a note's edge", lambda melody, _: note_corrections.move_edge(melody, index, edge, time_s)
            )
            self.controller.chosen.choose([index])

    def search(self, one_pitch: float, other_pitch: float) -> None:
        if span := self.controller.chosen.span:
            repairs.search_box(self.controller, span, *sorted((one_pitch, other_pitch)))

    def draw_line(self, from_pitch: float, to_pitch: float) -> None:
        if span := self.controller.chosen.span:
            repairs.redraw(self.controller, span, (from_pitch, to_pitch))

    def _add_contour_actions(self, candidates: Candidates) -> None:
        add, controller = partial(self.add, when=self.has_span), self.controller
        step, octave, mark = (
            candidates.step,
            partial(repairs.shift_octave, controller),
            partial(repairs.mark_sung, controller),
        )
        self.next = add(
            "Next candidate", "Take the next likeliest pitch for the selection", partial(step, 1), "Ctrl+Up"
        )
        self.previous = add("Previous candidate", "Take the candidate before", partial(step, -1), "Ctrl+Down")
        self.octave_up = add("An octave higher", "It was sung an octave higher", partial(octave, 1), "Shift+Up")
        self.octave_down = add("An octave lower", "It was sung an octave lower", partial(octave, -1), "Shift+Down")
        self.sung = add("Mark as sung", "Someone sings all through the selection", partial(mark, True), "Ctrl+Return")
        self.not_sung = add("Mark as not sung", "Nobody sings in the selection", partial(mark, False), "Ctrl+Backspace")

    def _add_note_actions(self) -> None:
        add, controller, player = self.add, self.controller, self.controller.bench.player
        self.split = add(
            "Split at the playhead",
            "Split the note that the playhead is in",
            lambda: split_at(controller, player.position_s),
            "/",
            when=self.has_notes,
        )
        self.merge = add(
            "Merge",
            "Make one note from the first chosen note to the last",
            partial(controller.apply, "Merge notes", note_corrections.merge_notes),
            "\\",
            when=lambda: len(controller.chosen.indices) > 1,
        )
        self.make = add("Add a note", "Make one note of the selected span", self._make_note, "=", when=self.has_span)
        self.delete = add(
            "Delete",
            "These notes were not sung. Their sound stays, in the backing",
            partial(controller.apply, "Delete notes", note_corrections.delete_notes),
            "Del",
            "Backspace",
        )
        edges: dict[Edge, str] = {"start": ",", "end": "."}
        self.edges = [
            add(
                f"Move the {edge} to the playhead",
                f"Move the chosen note's {edge} to the playhead",
                partial(self._edge_to_playhead, edge),
                key,
            )
            for edge, key in edges.items()
        ]

    def _add_duet_actions(self) -> None:
        controller = self.controller
        self.second_singer = self.add(
            "Find a second singer",
            "Keep the lead to one singer, and make the other a line of their own",
            partial(singers.find_second_singer, controller),
            when=self.has_melody,
        )
        self.swap_singers = self.add(
            "Swap the singers",
            "Make the second singer the lead, in the selection or the whole song",
            partial(singers.swap_singers, controller),
            when=lambda: controller.document.edits.voice.melody_of(SECOND_SINGER),
        )

    def _edge_to_playhead(self, edge: Edge) -> None:
        self.move_edge(edge, round(self.controller.bench.player.position_s, 2))

    def _make_note(self) -> None:
        if span := self.controller.chosen.span:
            self.controller.apply("Add a note", lambda melody, _: note_corrections.add_note(melody, *span))
