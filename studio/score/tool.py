"""The Score tool. It only wires its parts together."""

from pathlib import Path

from engine.project.analyses import ALIGNMENT
from engine.score.reader import looks_like_score
from studio.score.file_actions import ScoreFileActions
from studio.score.layer import ScoreLayer
from studio.score.monitor import ScoreMonitor
from studio.score.navigation import ScoreNavigation
from studio.score.panel import ScorePanel
from studio.score.pinning import Pinning
from studio.score.review import Reviewer
from studio.tool import Tool
from studio.widgets.dialogs import SCORES
from studio.workbench import Workbench


class ScoreTool(Tool):
    name = "Score"

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.reviewer = reviewer = Reviewer(bench)
        self._open_save = open_save = ScoreFileActions(bench, reviewer, self.wanted.emit)
        self.pinning = pinning = Pinning(bench, reviewer)
        moving = ScoreNavigation(bench, reviewer)
        monitor_actions = ScoreMonitor(bench.monitoring, reviewer, self.wanted.emit)
        self.panel = panel = ScorePanel(bench, reviewer, open_save, moving, pinning, monitor_actions)
        self.layer = ScoreLayer(bench, reviewer, pinning)
        self.menu = [
            open_save.choose,
            open_save.remove,
            None,
            *moving.menu,
            None,
            *pinning.menu,
            None,
            panel.parts.show_all,
            panel.parts.hide_all,
            ("&Listen to", [*monitor_actions.actions]),
            ("&Export", open_save.export_menu),
        ]
        reviewer.changed.emit()  # with no score yet, this turns off what needs one

    def enter(self) -> None:
        self.bench.scheduler.want(ALIGNMENT)

    def escape(self) -> bool:
        had_chosen = self.reviewer.chosen is not None
        self.reviewer.choose(None)
        return had_chosen

    def take_file(self, path: Path) -> bool:
        """A broken file with a score's name is taken too, so that the message says what is wrong with it as a score."""
        is_score = path.suffix.lower() in SCORES or looks_like_score(path)
        if is_score:
            self._open_save.open(path)
        return is_score
