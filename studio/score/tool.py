"""The Score tool. It only wires its parts together."""

from pathlib import Path

from engine.project.analyses import ALIGNMENT
from engine.score.reader import looks_like_score
from studio.canvas.view import USUAL_PITCHES
from studio.score.file_actions import ScoreFileActions
from studio.score.layer import ScoreLayer
from studio.score.monitor import ScoreMonitor
from studio.score.navigation import ScoreNavigation
from studio.score.notation import NotationPane
from studio.score.note_colours import NoteColours
from studio.score.panel import ScorePanel
from studio.score.pinning import Pinning
from studio.score.playing_section import PlayingSection
from studio.score.review import Reviewer
from studio.score.tempo_lane import TempoLane
from studio.tool import Tool
from studio.widgets.dialogs import SCORES
from studio.workbench import Workbench

MARGIN_SEMITONES = 4


class ScoreTool(Tool):
    name = "Score"

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.reviewer = reviewer = Reviewer(bench)
        self._framed: tuple[float, float] | None = None
        self.colours = colours = NoteColours(bench, reviewer)
        self.notation, self.tempo = NotationPane(bench, reviewer, colours), TempoLane(bench.canvas.scene, reviewer)
        bench.canvas.add_pane(self.notation)
        bench.canvas.add_lane(self.tempo)
        self._files = files = ScoreFileActions(bench, reviewer, self.tempo, self.wanted.emit)
        self.pinning = pinning = Pinning(bench, reviewer)
        moving = ScoreNavigation(bench, reviewer)
        monitor_actions = ScoreMonitor(bench.monitoring, reviewer, self.wanted.emit)
        self.panel = panel = ScorePanel(
            bench,
            reviewer,
            files,
            moving,
            pinning,
            monitor_actions,
            PlayingSection(bench, reviewer, colours, self.tempo, moving.go_to),
        )
        self.layer = ScoreLayer(bench, reviewer, pinning, colours)
        self.menu = [
            files.choose,
            files.remove,
            self.notation.shown,
            None,
            *moving.menu,
            None,
            *pinning.menu,
            None,
            panel.parts.show_all,
            panel.parts.hide_all,
            files.voices,
            ("&Listen to", [*monitor_actions.actions]),
            ("&Export", files.export_menu),
        ]
        for signal in (reviewer.changed, self.tempo.smoothing_changed):
            signal.connect(self._show_views)
        reviewer.changed.emit()  # with no score yet, this turns off what needs one

    def enter(self) -> None:
        self.bench.scheduler.want(ALIGNMENT)
        self._show_views()

    def leave(self) -> None:
        self.notation.hide()
        self.tempo.hide()
        view = self.bench.canvas.view
        if self._framed == (view.lowest, view.highest):  # the other tools get the view that they would have had
            view.show_pitches(*USUAL_PITCHES)

    def _show_views(self) -> None:
        has_score = self.layer.is_active and self.reviewer.score is not None
        self.notation.setVisible(has_score)
        self.tempo.setVisible(has_score and self.tempo.smoothing is not None)
        view, review = self.bench.canvas.view, self.reviewer.review
        if self.layer.is_active and review and len(review.notes) and (view.lowest, view.highest) == USUAL_PITCHES:
            view.show_pitches(
                review.notes.midi_pitch.min() - MARGIN_SEMITONES, review.notes.midi_pitch.max() + 2 * MARGIN_SEMITONES
            )
            self._framed = view.lowest, view.highest

    def escape(self) -> bool:
        had_chosen = self.reviewer.chosen is not None
        self.reviewer.choose(None)
        return had_chosen

    def take_file(self, path: Path) -> bool:
        """A broken file with a score's name is taken too, so that the message says what is wrong with it as a score."""
        is_score = path.suffix.lower() in SCORES or looks_like_score(path)
        if is_score:
            self._files.open(path)
        return is_score
