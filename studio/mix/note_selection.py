"""The score's notes as the mixer sees them, and which of them the user has picked."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Signal

from engine.arrays import Flags, Ints
from engine.mixer.strips import Mark, flagged, strip_of, with_marks
from engine.parts.played_score import PlayedScore
from engine.parts.score_stems import note_stems, score_stems
from engine.progress import Progress
from engine.project.analyses import played_score
from engine.project.song import Song
from studio.workbench import Workbench

NONE = np.zeros(0, np.int64)
JOB = "mixer's notes"


@dataclass(frozen=True)
class NoteStates:
    """A flag for each played note, by its own mark or its strip's switch."""

    played: PlayedScore
    is_muted: Flags
    is_soloed: Flags


class ScoreNoteSelection(QObject):
    changed = Signal()

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench = bench
        self.states: NoteStates | None = None  # None unless the score's strips are in force
        self.picked = NONE  # indices of written notes, so a repeated note is picked each time that it is played
        self._cursor = -1  # the played note that the keyboard steps on from
        self._asked: object = None
        bench.document.opened.connect(self._forget)
        bench.document.changed.connect(self._follow)

    def pick(self, played: Ints | Flags, *, adding: bool = False) -> None:
        """Pick these played notes, alone or besides those that are picked."""
        if self.states:
            chosen = np.arange(len(self.states.played.notes))[played]
            self._cursor = int(chosen[-1]) if len(chosen) else -1
            self.show(np.union1d(self.states.played.written[chosen], self.picked if adding else NONE))

    def toggle(self, played: int) -> None:
        if self.states:
            self._cursor = played
            self.show(np.setxor1d(self.picked, self.states.played.written[[played]]))

    def show(self, picked: Ints) -> None:
        self.picked = picked
        self.changed.emit()

    def clear(self) -> bool:
        had_any, self._cursor = len(self.picked) > 0, -1
        self.show(NONE)
        return had_any

    def pick_selection(self) -> None:
        if self.states:
            notes = self.states.played.notes
            start_s, end_s = self._bench.document.selection or (0.0, np.inf)
            self.pick((notes.start_s < end_s) & (notes.end_s > start_s))

    def step(self, way: int, *, across: bool, adding: bool = False) -> None:
        """Go to the next note of the same part, or `across` the parts to the next pitch that sounds with this one."""
        if not self.states or not len(notes := self.states.played.notes):
            return
        here, order = self._cursor, np.arange(len(notes))
        if not 0 <= here < len(notes):
            here = int(np.argmax(notes.end_s > self._bench.player.position_s))
        else:
            middle_s = (notes.start_s[here] + notes.end_s[here]) / 2
            together = (notes.start_s <= middle_s) & (notes.end_s >= middle_s)
            line = order[together if across else notes.part == notes.part[here]]
            line = line[np.argsort(notes.midi_pitch[line], kind="stable")] if across else line
            here = int(line[min(max(int(np.argmax(line == here)) + way, 0), len(line) - 1)])
        self.pick(np.array([here]), adding=adding)
        self._bench.canvas.view.reveal(notes.start_s[here], notes.midi_pitch[here])

    def all_have(self, mark: Mark) -> bool:
        marked = getattr(self._bench.document.edits.mix.notes, mark)
        return len(self.picked) > 0 and bool(np.isin(self.picked, marked).all())

    def switch(self, mark: Mark) -> None:
        """Mute or solo the picked notes, or put them back if they all are."""
        document, is_undone = self._bench.document, self.all_have(mark)
        verb = "mute" if mark == "muted" else "solo"
        mix = with_marks(document.committed.mix, self.picked, None if is_undone else mark)
        document.commit(f"{'un' * is_undone}{verb} notes".capitalize(), replace(document.committed, mix=mix))

    def _forget(self) -> None:
        self._asked = None
        self._take(None)

    def _follow(self) -> None:
        song, mix = self._bench.document.song, self._bench.document.edits.mix
        switches = [(own.stem, own.strip.mute, own.strip.solo) for own in mix.strips]
        asked = song.edits.score.score, song.alignment, mix.prefers_score, mix.notes, switches
        if asked != self._asked:
            self._asked = asked
            if song.edits.mixes_by_score and song.alignment:
                self._bench.jobs.start(JOB, partial(_states_of, song), self._take)
            else:
                self._bench.jobs.drop(JOB)
                self._take(None)

    def _take(self, states: NoteStates | None) -> None:
        if not (states and self.states and states.played.score == self.states.played.score):
            self.picked, self._cursor = NONE, -1
        if states is None and self.states is None:
            return
        self.states = states
        self.changed.emit()


def _states_of(song: Song, progress: Progress) -> NoteStates | None:
    played, mix = played_score(song), song.edits.mix
    if played is None:
        return None
    stems, count = score_stems(played.score, mix), len(played.score.notes)
    owners, strips = note_stems(played.score, stems), [strip_of(mix, stem) for stem in stems]
    is_muted = flagged(mix.notes.muted, count) | np.array([strip.mute for strip in strips])[owners]
    is_soloed = flagged(mix.notes.soloed, count) | np.array([strip.solo for strip in strips])[owners]
    return NoteStates(played, is_muted[played.written], (is_soloed & ~is_muted)[played.written])
