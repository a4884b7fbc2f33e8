"""The Mix tool's side panel."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCheckBox, QWidget

from engine.project.analyses import ROOM, Analysis
from engine.project.song import Song
from engine.project.stem_sources import source_of
from studio.formatting import count_of_notes
from studio.mix.actions import MixerActions, NoteActions
from studio.mix.metering import Metering
from studio.mix.note_selection import ScoreNoteSelection
from studio.mix.rack import Rack
from studio.separation.choice import SeparationChoice
from studio.widgets.advice import Advice
from studio.widgets.basics import SPACING, Choice, Section, action_box, action_button, column, holding, label, row
from studio.widgets.message_label import MessageLabel
from studio.workbench import Workbench

SETS = ((False, "The separated stems"), (True, "The score's parts"))


class MixPanel(QWidget):
    def __init__(
        self, bench: Workbench, metering: Metering, picking: ScoreNoteSelection, mixer: MixerActions, notes: NoteActions
    ) -> None:
        super().__init__()
        self._document, self._picking = bench.document, picking
        self.advice, self.remarks, self.marks = (
            Advice(bench.scheduler, self._analyses),
            label(role="hint"),
            MessageLabel(2),
        )
        self.rack = Rack(bench, metering)
        self._set = Choice("Strips", "Which strips are in force. The others keep their settings.", SETS)
        self._set.chosen.connect(mixer.use_score)
        self._choosing, self._separating = _named(self._set), _named(SeparationChoice(bench))
        self._karaoke = holding(row(action_button(mixer.karaoke), action_button(mixer.a_cappella)))
        buttons = action_button(notes.mute, "Mute"), action_button(notes.solo, "Solo")
        self._notes = Section("Single notes", self.marks, row(*buttons, action_button(notes.restore, "Put all back")))
        layout = column(
            self.advice,
            self._choosing,
            self._separating,
            self._karaoke,
            row(
                action_button(mixer.reset, "Reset"),
                action_button(mixer.export_mix, "Export mix…"),
                action_button(mixer.export_stems, "Export stems…"),
            ),
            self.rack,
            _shown_while_enabled(mixer.staves),
            _shown_while_enabled(mixer.outside),
            self._notes,
            self.remarks,  # last, so that no control moves when one appears
        )
        self.setLayout(layout)
        bench.document.changed.connect(self._refresh)
        picking.changed.connect(self._refresh)
        self._refresh()

    def _analyses(self) -> tuple[Analysis, ...]:
        return (*source_of(self._document.edits).analyses, ROOM)

    def _refresh(self) -> None:
        song, edits = self._document.song, self._document.edits
        self.advice.advise(_advice(song))
        self.remarks.setText(_remarks(song))
        self.remarks.setVisible(bool(self.remarks.text()))
        self._set.show_value(edits.mixes_by_score)
        self._choosing.setVisible(edits.score.score is not None)
        for widget in (self._separating, self._karaoke):
            widget.setVisible(not edits.mixes_by_score)
        self._notes.setVisible(edits.mixes_by_score)
        counts = (
            (self._picking.picked, "selected"),
            (edits.mix.notes.muted, "muted"),
            (edits.mix.notes.soloed, "soloed"),
        )
        told = ", ".join(f"{count_of_notes(len(own))} {word}" for own, word in counts if len(own))
        self.marks.setText(f"{told}." if told else "Click a note, or drag round several.")


def _named(choice: Choice) -> QWidget:
    name = label(choice.accessibleName(), wrap=False)
    name.setFixedWidth(name.fontMetrics().horizontalAdvance("Separation") + SPACING)
    return holding(row(name, choice))


def _advice(song: Song) -> str:
    if song.edits.mixes_by_score:
        return "Move a fader, or mute or solo a part."
    if song.edits.score.score is not None:
        return "Move a fader, or choose the score's parts."
    return "Move a fader, or click Karaoke. Open a score for a strip for each part."


def _remarks(song: Song) -> str:
    room = song.edits.room
    is_dry = (
        song.room is not None and song.room.reads_as_dry and not (room.treat_as_reverberant or room.made_room.level)
    )
    remarks = (
        (bool(room.curve), "The curve in the Room tool sets the Room's level."),
        (is_dry, "The recording is dry, so the Room holds little."),
        (song.audio.channels == 1, "Pan is off, because the recording is mono."),
    )
    return "\n".join(text for applies, text in remarks if applies)


def _shown_while_enabled(action: QAction) -> QCheckBox:
    box = action_box(action)
    action.changed.connect(lambda: box.setVisible(action.isEnabled()))
    box.hide()
    return box
