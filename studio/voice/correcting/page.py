"""The panel while the analysis is being corrected."""

from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from engine.voice.melody import LATEST_S
from studio.formatting import clock
from studio.voice.controller import VoiceController
from studio.voice.correcting.commands import Correcting
from studio.voice.correcting.gestures import Edge
from studio.voice.fields import PitchPair
from studio.voice.note_names import chosen_words
from studio.widgets.basics import Section, action_button, column, label, row
from studio.widgets.message_label import MessageLabel
from studio.widgets.numbers import NumberField

SEARCH_SPREAD = 5  # semitones each way
EDGES: tuple[Edge, Edge] = ("start", "end")


class CorrectingPage(QWidget):
    def __init__(self, controller: VoiceController, commands: Correcting, next_unsure: QAction) -> None:
        super().__init__()
        self._controller, c = controller, commands
        self.heading = MessageLabel(role="heading")
        names, tip = ("Lowest pitch", "Highest pitch"), "Look again for the voice in the selection, between two pitches"
        self.search = PitchPair(controller, names, "Search", tip, c.search, SEARCH_SPREAD)
        names, tip = ("Sung from", "Sung to"), "Take a straight line across the selection as what was sung"
        self.line = PitchPair(controller, names, "Redraw", tip, c.draw_line, spread=0)
        self._edges = {
            edge: NumberField(f"Note {edge}", f"When the note {edge}s.", 0, LATEST_S, unit="s", decimals=2)
            for edge in EDGES
        }
        for edge, field in self._edges.items():
            field.entered.connect(partial(c.move_edge, edge))
        contour = Section(
            "Contour",
            row(action_button(c.previous, "Previous"), action_button(c.next)),
            row(action_button(c.octave_down), action_button(c.octave_up)),
            row(action_button(c.not_sung), action_button(c.sung)),
            self.search,
            self.line,
        )
        notes = Section(
            "Notes",
            row(
                action_button(c.split, "Split"),
                action_button(c.merge),
                action_button(c.make, "Add"),
                action_button(c.delete),
            ),
            row(label("Start", wrap=False), self._edges["start"], label("End", wrap=False), self._edges["end"]),
        )
        self.setLayout(column(row(self.heading, action_button(next_unsure, "Next unsure")), contour, notes))
        controller.chosen.changed.connect(self._start_pitches)
        for signal in (controller.chosen.changed, controller.document.changed):
            signal.connect(self._refresh)
        self._refresh()

    def _start_pitches(self) -> None:
        note, view = self._controller.chosen.lead_note, self._controller.view
        for pair in (self.search, self.line):
            pair.start_from(
                note.midi_pitch - self._controller.melody.tuning_cents / 100
                if note
                else (view.lowest + view.highest) / 2
            )

    def _refresh(self) -> None:
        chosen, note = self._controller.chosen, self._controller.chosen.lead_note
        if chosen.span and chosen.span == self._controller.document.selection:
            self.heading.setText(" to ".join(clock(time_s, 1) for time_s in chosen.span))
        else:
            self.heading.setText(chosen_words(chosen.melody, chosen.indices))
        for pair in (self.search, self.line):
            pair.setEnabled(chosen.span is not None)
        for edge, field in self._edges.items():
            field.setEnabled(note is not None)
            field.show_value(getattr(note, f"{edge}_s") if note else 0)
