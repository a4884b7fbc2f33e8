"""How it was played: the colour of the notes, those that are furthest out, and the tempo."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from engine.alignment.tempo import SMOOTHINGS
from engine.project.note_report import MOST_LISTED, QUALITIES
from studio.score.lists import PlaceList
from studio.score.note_colours import COLOURS, FAR_ABOVE, FAR_BELOW, SUSPECT, NoteColours
from studio.score.review import Reviewer
from studio.score.tempo_lane import TempoLane
from studio.widgets.basics import Choice, column, holding, keep_place, label, row
from studio.workbench import Workbench


class PlayingSection(QWidget):
    def __init__(
        self,
        bench: Workbench,
        reviewer: Reviewer,
        colours: NoteColours,
        lane: TempoLane,
        go_to: Callable[[float], object],
    ) -> None:
        super().__init__()
        self._bench, self._reviewer, self._colours, self._go_to = bench, reviewer, colours, go_to
        self._listed: list[int] = []
        qualities = [(None, "Part"), *((key, quality.title) for key, quality in QUALITIES.items())]
        self.quality = Choice("Colour the notes by", "Measure each note, and colour it by how it was played", qualities)
        self.quality.chosen.connect(colours.colour_by)
        tempo = Choice(
            "Tempo lane", "What each value of the tempo curve is the mean of", [*SMOOTHINGS.items(), (None, "Hidden")]
        )
        tempo.chosen.connect(lane.smooth)
        self._keys = [label(wrap=False) for _ in range(3)]
        self.legend = holding(row(*self._keys, None))
        self.legend.setFixedHeight(self.fontMetrics().height() + 2)
        keep_place(self.legend)
        self.notes = PlaceList(
            "Notes to look at",
            "Those that seem wrong or missing, then the furthest out. Click to go there.",
            rows=6,
        )
        self.notes.picked.connect(self._go_to_note)
        choices = row(label("Tempo lane", wrap=False), tempo), row(label("Colour by", wrap=False), self.quality)
        for choice in choices:
            choice.setStretch(0, 1)
            choice.setStretch(1, 2)
        self.setLayout(column(*choices, self.legend, self.notes))
        colours.changed.connect(self._show)
        reviewer.hidden_changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        key, report = self._colours.quality, self._colours.report
        self.quality.show_value(key)
        self.legend.setVisible(key is not None)
        if key:
            signs = "◀▶" if key == "timing" else "▼▲"
            entries = (
                (FAR_BELOW, signs[0], QUALITIES[key].below),
                (FAR_ABOVE, signs[1], QUALITIES[key].above),
                (SUSPECT, "✕", "wrong or missing"),
            )
            for entry, (grade, sign, word) in zip(self._keys, entries, strict=True):
                entry.setText(f"{sign} {word}")
                entry.setStyleSheet(f"color: {COLOURS[grade]}")
        self._listed, lines = [], []
        if key and report:
            shown = frozenset(range(len(report.score.parts))) - self._reviewer.hidden
            suspects = [note for note in report.suspects.tolist() if report.expected.part[note] in shown]
            self._listed = suspects[:MOST_LISTED] + report.furthest_out(key, shown)
            lines = [f"{report.name(note)}: {report.words(note, key)}" for note in self._listed]
        waiting = "No note stands out." if report else "Measuring each note…"
        self.notes.show_lines(
            lines, waiting if key else "Colour by a measurement to list the notes that are furthest out."
        )

    def _go_to_note(self, row_number: int) -> None:
        if report := self._colours.report:
            note, played = self._listed[row_number], report.performance
            self._bench.document.select((float(played.start_s[note]), float(played.end_s[note])))
            self._go_to(float(played.start_s[note]))
            self._bench.canvas.view.reveal(float(played.start_s[note]), float(report.expected.midi_pitch[note]))
            self._bench.messages.tell(f"{report.name(note)}: {report.words(note)}.")
