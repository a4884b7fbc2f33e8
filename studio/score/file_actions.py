"""Opening and removing a score, and exporting its alignment."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QKeySequence, QShortcut

from engine.alignment.exports import write_labels, write_map, write_retimed_midi
from engine.files import safe_name
from engine.parts.score_stems import staff_counts
from engine.progress import Progress
from engine.project.analyses import ALIGNMENT, analysed
from engine.project.song import Song
from engine.score.reader import read_score
from engine.score.score import Score
from engine.values import fingerprint
from studio.score.review import Reviewer
from studio.tool import Menu
from studio.widgets import dialogs
from studio.widgets.actions import action
from studio.workbench import Workbench

OPEN_KEYS = QKeySequence("Ctrl+Shift+O")
LABELS = {"Audacity labels": [".txt"], "Sonic Visualiser time instants": [".csv"]}
EXPORTS: tuple[tuple[str, str, dialogs.Kinds, Callable[..., None]], ...] = (
    ("map", "Write when each onset is played, with its confidence, as CSV", {"CSV table": [".csv"]}, write_map),
    ("MIDI", "Write the score as played, with bars that fit the recording", {"MIDI": [".mid"]}, write_retimed_midi),
    ("beats", "Write each beat as a label for Audacity or Sonic Visualiser", LABELS, write_labels),
    (
        "bars",
        "Write each bar as a label for Audacity or Sonic Visualiser",
        LABELS,
        partial(write_labels, bars_only=True),
    ),
)


class ScoreFileActions(QObject):
    def __init__(self, bench: Workbench, reviewer: Reviewer, open_tool: Callable[[], object]) -> None:
        super().__init__(bench)
        self._bench, self._reviewer, self._open_tool = bench, reviewer, open_tool
        make, keys = partial(action, self), OPEN_KEYS.toString(QKeySequence.SequenceFormat.NativeText)
        self.choose = make(f"&Open a score…\t{keys}", f"Open a MIDI or MusicXML file ({keys})", self._choose)
        self.remove = make("Remove the score", "Take the score and its pins out of the project", self._remove)
        self.exports = {
            name: make(f"Export the {name}…", tip, partial(self._export, name, kinds, write))
            for name, tip, kinds, write in EXPORTS
        }
        self.export_menu: Menu = [*self.exports.values()]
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
        self._open_tool()

    def _remove(self) -> None:
        self._bench.document.commit("Remove the score", self._bench.document.committed.with_new_score(None))

    def _export(self, name: str, kinds: dialogs.Kinds, write: Callable[..., None]) -> None:
        def work(path: Path, song: Song, progress: Progress) -> None:
            write(path, song.edits.score.score, analysed(song, [ALIGNMENT], progress).alignment)

        suggestion = safe_name(f"{self._bench.document.path.stem} {name}") + next(iter(kinds.values()))[0]
        if path := dialogs.choose_output(self._bench.settings, f"Export the {name}", suggestion, kinds):
            self._bench.export(path, partial(work, path))

    def _enable(self) -> None:
        self.remove.setEnabled(self._reviewer.score is not None)
        for each in self.exports.values():
            each.setEnabled(self._reviewer.review is not None)


def _read(path: Path, progress: Progress) -> Score:
    score = read_score(path)
    # Both are remembered, and for a long score they are too slow to work out on the GUI thread.
    fingerprint(score)
    staff_counts(score)
    return score
