"""What the Mix menu and the panel's buttons do."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from engine.mixer.edits import NoteMarks
from engine.mixer.stem import VOICE, Stem
from engine.mixer.strips import at_rest, strip_of, with_a_cappella, with_karaoke
from engine.parts.score_stems import staff_counts, with_outside, with_staves
from engine.project.edits import Edits
from engine.project.stem_sources import is_balanced, stems_of
from studio.mix.exporting import export_mix, export_stems
from studio.mix.metering import Metering
from studio.mix.note_selection import ScoreNoteSelection
from studio.mix.strip import with_setting
from studio.widgets.actions import action
from studio.workbench import Workbench


class MixerActions(QObject):
    def __init__(self, bench: Workbench, metering: Metering) -> None:
        super().__init__(bench)
        self._document, self._metering = bench.document, metering
        make, switch = partial(action, self), partial(action, self, checkable=True)
        self.karaoke = switch("&Karaoke", "Mute the lead voice, or bring it back", self._switch_karaoke, "K")
        self.a_cappella = switch("&A cappella", "Hear the lead voice alone", self._switch_a_cappella, "Shift+K")
        self.stem_files = make(
            "&Use stem files…", "Load a strip from each file of a set", bench.separation.choose_stem_files
        )
        self.remove_model = make("Delete a d&ownloaded model…", "Free its space", bench.separation.remove_model)
        self.by_score = switch(
            "A strip for each &part", "Mix the score's parts, in place of the separated stems", self._switch_set, "P"
        )
        self.staves = switch(
            "A strip for each s&taff",
            "Give each staff or hand its own strip. Where the file tells none, they part at middle C",
            self._switch_staves,
        )
        self.outside = switch(
            "A strip for talk and app&lause",
            "Keep sound outside the score on its own strip. Without it, the parts share that sound",
            self._switch_outside,
        )
        self.reset = make("&Reset the mixer", "Put every strip back to rest", self._reset, "Ctrl+Shift+R")
        self.clear_clipping = make("&Clear the clipping light", "Put it out", metering.clear_clipping, "C")
        self.export_mix = make("Export the mi&x…", "Write this balance to a sound file", partial(export_mix, bench))
        self.export_stems = make(
            "&Export stems…",
            "Write each strip to its own file, with its reverb and before its fader",
            partial(export_stems, bench, room_apart=False),
        )
        self.export_dry_stems = make(
            "Export &dry stems and the room…",
            "Write each strip without its reverb, and the reverb as one more file",
            partial(export_stems, bench, room_apart=True),
        )
        bench.document.changed.connect(self._refresh)
        metering.changed.connect(lambda: self.clear_clipping.setEnabled(metering.over_db > 0))
        self._refresh()

    def use_score(self, prefers_score: bool) -> None:
        name = "Mix the score's parts" if prefers_score else "Mix the separated stems"
        self._document.commit(name, self._document.committed.with_mix(prefers_score=prefers_score))

    def _refresh(self) -> None:
        edits, is_open = self._document.edits, self._document.is_open
        score, by_score = edits.score.score, edits.mixes_by_score
        for each in (self.stem_files, self.export_mix, self.export_stems, self.export_dry_stems):
            each.setEnabled(is_open)
        voice, has_voice = strip_of(edits.mix, VOICE), VOICE.id in [stem.id for stem in _separated_stems(edits)]
        for each, is_on in ((self.karaoke, voice.mute), (self.a_cappella, voice.solo and not voice.mute)):
            each.setEnabled(is_open and has_voice)
            each.setChecked(has_voice and not by_score and is_on)
        self.by_score.setEnabled(score is not None)
        self.by_score.setChecked(by_score)
        self.staves.setEnabled(by_score and score is not None and max(staff_counts(score), default=1) > 1)
        self.staves.setChecked(bool(edits.mix.split_parts))
        self.outside.setEnabled(by_score)
        self.outside.setChecked(edits.mix.outside_apart)
        has_room = bool(edits.room.amount and not edits.room.curve) or not edits.mix.room.is_neutral
        self.reset.setEnabled(is_balanced(edits) or has_room or bool(edits.mix.master_db))

    def _switch_karaoke(self) -> None:
        edits = self._document.committed
        if self.karaoke.isChecked():
            mix = with_karaoke(edits.mix, _separated_stems(edits))
            self._document.commit("Karaoke", replace(edits, mix=mix).with_mix(prefers_score=False))
        else:
            self._document.commit("Unmute Voice", with_setting(edits, VOICE, mute=False))

    def _switch_a_cappella(self) -> None:
        edits = self._document.committed
        if self.a_cappella.isChecked():
            mix = with_a_cappella(edits.mix, _separated_stems(edits))
            self._document.commit("A cappella", replace(edits, mix=mix).with_mix(prefers_score=False))
        else:
            self._document.commit("Unsolo Voice", with_setting(edits, VOICE, solo=False))

    def _switch_set(self) -> None:
        self.use_score(self.by_score.isChecked())

    def _switch_staves(self) -> None:
        edits, is_split = self._document.committed, self.staves.isChecked()
        mix, score = edits.mix, edits.score.score
        assert score is not None
        for part in range(len(score.parts)):
            mix = with_staves(mix, score, part, is_split)
        self._document.commit("Split the staves" if is_split else "Join the staves", replace(edits, mix=mix))

    def _switch_outside(self) -> None:
        edits = self._document.committed
        mix = with_outside(edits.mix, self.outside.isChecked())
        self._document.commit("Strip for talk and applause", replace(edits, mix=mix))

    def _reset(self) -> None:
        self._document.commit("Reset the mixer", _at_rest(self._document.committed))
        self._metering.clear_clipping()


class NoteActions(QObject):
    def __init__(self, bench: Workbench, picking: ScoreNoteSelection) -> None:
        super().__init__(bench)
        self._document, self._picking = bench.document, picking
        make, switch = partial(action, self), partial(action, self, checkable=True)
        self.mute = switch("&Mute the notes", "Leave the selected notes out", partial(picking.switch, "muted"), "M")
        self.solo = switch("&Solo the notes", "Hear only the selected notes", partial(picking.switch, "soloed"), "S")
        self.restore = make("Put every note &back", "Unmute and unsolo all single notes", self._restore, "U")
        self.selecting: list[QAction] = [
            make("Notes in the selection", "Select the notes of the selected span", picking.pick_selection, "A")
        ]
        for text, way, across, adding, key in (
            ("Next note", 1, False, False, "N"),
            ("Previous note", -1, False, False, "B"),
            ("Add the next note", 1, False, True, "Shift+N"),
            ("Add the previous note", -1, False, True, "Shift+B"),
            ("Note above", 1, True, False, "Up"),
            ("Note below", -1, True, False, "Down"),
        ):
            tip = "Select among the notes that sound together" if across else "Select along the same part"
            self.selecting.append(make(text, tip, partial(picking.step, way, across=across, adding=adding), key))
        picking.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        picking, has_notes = self._picking, self._picking.states is not None
        for each in self.selecting:
            each.setEnabled(has_notes)
        for each in (self.mute, self.solo):
            each.setEnabled(len(picking.picked) > 0)
        self.mute.setChecked(picking.all_have("muted"))
        self.solo.setChecked(picking.all_have("soloed"))
        self.restore.setEnabled(has_notes and not self._document.edits.mix.notes.is_neutral)

    def _restore(self) -> None:
        self._document.commit("Put every note back", self._document.committed.with_mix(notes=NoteMarks()))


def _separated_stems(edits: Edits) -> tuple[Stem, ...]:
    return stems_of(edits.with_mix(prefers_score=False))


def _at_rest(edits: Edits) -> Edits:
    """A curve drawn in the Room tool is no control of the mixer, and stays."""
    edits = replace(edits, mix=at_rest(edits.mix, stems_of(edits)))
    return edits if edits.room.curve else edits.with_room(amount=0.0)
