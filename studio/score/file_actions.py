"""Opening and removing a score, parting its voices, and exporting how it is played."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QKeySequence, QShortcut

from engine.alignment.exports import write_labels, write_map, write_retimed_midi
from engine.alignment.tempo import write_tempo
from engine.files import safe_name
from engine.jobs.score import note_report
from engine.parts.score_stems import staff_counts
from engine.progress import Progress
from engine.project.analyses import ALIGNMENT, analysed
from engine.project.note_report import write_notes
from engine.project.score_voices import with_voices
from engine.project.song import Song
from engine.score.reader import read_score
from engine.score.score import Score
from engine.score.voices import are_apart, single_lines
from engine.values import fingerprint
from studio.score.review import Reviewer
from studio.score.tempo_lane import TempoLane
from studio.tool import Menu
from studio.widgets import dialogs
from studio.widgets.actions import action
from studio.workbench import Workbench

TURN_S = 0.03
OPEN_KEYS = QKeySequence("Ctrl+Shift+O")
LABELS = {"Audacity labels": [".txt"], "Sonic Visualiser time instants": [".csv"]}
TABLE = {"CSV table": [".csv"]}

Writer = Callable[[Path, Song, Progress], None]


class ScoreFileActions(QObject):
    def __init__(self, bench: Workbench, reviewer: Reviewer, lane: TempoLane, open_tool: Callable[[], object]) -> None:
        super().__init__(bench)
        self._bench, self._reviewer, self._open_tool = bench, reviewer, open_tool
        make, keys = partial(action, self), OPEN_KEYS.toString(QKeySequence.SequenceFormat.NativeText)
        self.choose = make(f"&Open a score…\t{keys}", f"Open a MIDI or MusicXML file ({keys})", self._choose)
        self.remove = make("Remove the score", "Take the score and its pins out of the project", self._remove)
        self.voices = make(
            "Each v&oice is a part",
            "Part the voices that share a staff, as in a hymn or a fugue",
            self._switch_voices,
            checkable=True,
        )
        self.velocities = make(
            "MIDI with the dynamics as played",
            "Take the exported MIDI file's velocities from the performance",
            lambda: None,
            checkable=True,
        )
        label_tip = "Write each {} as a label for Audacity or Sonic Visualiser"
        exports: tuple[tuple[str, str, dialogs.Kinds, Callable[[], Writer]], ...] = (
            (
                "map",
                "Write when each onset is played, with its confidence, as CSV",
                TABLE,
                partial(_aligned, write_map),
            ),
            (
                "MIDI",
                "Write the score as played, with bars that fit the recording",
                {"MIDI": [".mid"]},
                lambda: _write_dynamics if self.velocities.isChecked() else _aligned(write_retimed_midi),
            ),
            ("notes", "Write each note's start, end, intonation and level, as CSV", TABLE, lambda: _write_notes),
            ("beats", label_tip.format("beat"), LABELS, partial(_aligned, write_labels)),
            ("bars", label_tip.format("bar"), LABELS, partial(_aligned, write_labels, bars_only=True)),
            (
                "tempo",
                "Write the tempo curve as its lane shows it, as CSV",
                TABLE,
                lambda: _aligned(write_tempo, smoothing=lane.smoothing or "beat"),
            ),
        )
        self.exports = {
            name: make(f"Export the {name}…", tip, partial(self._export, name, kinds, writer))
            for name, tip, kinds, writer in exports
        }
        self.export_menu: Menu = [*self.exports.values(), None, self.velocities]
        # Not the action's own shortcut, which would work only while this tool is open.
        QShortcut(OPEN_KEYS, bench.canvas, context=Qt.ShortcutContext.WindowShortcut).activated.connect(self._choose)
        reviewer.changed.connect(self._enable)

    def open(self, path: Path) -> None:
        """If it cannot be read, the job says why and nothing changes."""
        self._bench.jobs.start("open a score", partial(_read, path), self._take, title=f"Opening {path.name}")

    def _choose(self) -> None:
        if path := dialogs.choose_input(self._bench.settings, "Open a score", {"Scores": dialogs.SCORES}):
            self.open(path)

    def _take(self, score: Score) -> None:
        document = self._bench.document
        if score == document.committed.score.score:
            self._bench.messages.tell("That score is open already.")
        else:
            document.commit("Open a score", document.committed.with_new_score(score))
        # Each of the two is a frame's work, so the window gets a turn between them.
        self._bench.jobs.start("show the score", lambda _: time.sleep(TURN_S), lambda _: self._open_tool())

    def _remove(self) -> None:
        self._bench.document.commit("Remove the score", self._bench.document.committed.with_new_score(None))

    def _switch_voices(self) -> None:
        document, is_on = self._bench.document, self.voices.isChecked()
        before = document.committed
        edits = with_voices(document.song.with_edits(before), are_apart=is_on)
        document.commit("Part the voices" if is_on else "Join the voices", edits)
        if len(edits.voice.lines) < len(before.voice.lines):
            self._bench.messages.tell("The note edits of those parts are gone with them. Undo brings them back.")

    def _export(self, name: str, kinds: dialogs.Kinds, writer: Callable[[], Writer]) -> None:
        suggestion = safe_name(f"{self._bench.document.path.stem} {name}") + next(iter(kinds.values()))[0]
        if path := dialogs.choose_output(self._bench.settings, f"Export the {name}", suggestion, kinds):
            self._bench.export(path, partial(writer(), path))

    def _enable(self) -> None:
        self.remove.setEnabled(self._reviewer.score is not None)
        score, review = self._reviewer.score, self._reviewer.review
        self.voices.setChecked(score is not None and are_apart(score))
        self.voices.setEnabled(review is not None and review.has_voices)
        for each in (*self.exports.values(), self.velocities):
            each.setEnabled(self._reviewer.review is not None)


def _aligned(write: Callable[..., None], **options: object) -> Writer:
    return lambda path, song, progress: write(
        path, song.edits.score.score, analysed(song, [ALIGNMENT], progress).alignment, **options
    )


def _write_notes(path: Path, song: Song, progress: Progress) -> None:
    write_notes(path, note_report(song, progress))


def _write_dynamics(path: Path, song: Song, progress: Progress) -> None:
    report = note_report(song, progress)
    write_retimed_midi(path, report.score, report.alignment, report.velocities())


def _read(path: Path, progress: Progress) -> Score:
    score = read_score(path)
    # These are remembered, and for a long score they are too slow to work out on the GUI thread.
    fingerprint(score)
    staff_counts(score)
    single_lines(score)
    return score
