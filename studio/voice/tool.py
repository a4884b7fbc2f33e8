"""The Voice tool. It only wires its parts together."""

from pathlib import Path

from engine.project.analyses import MELODY
from engine.project.beats import BEATS
from engine.project.unvoiced import NOISE_LEVELS
from studio.tool import Tool
from studio.voice.controller import Mode, VoiceController
from studio.voice.correcting.candidates import Candidates
from studio.voice.correcting.commands import Correcting
from studio.voice.correcting.mode import CorrectingMode
from studio.voice.correcting.page import CorrectingPage
from studio.voice.correcting.repairs import import_contour
from studio.voice.exporting import Exporting
from studio.voice.layer import VoiceLayer
from studio.voice.mode import CanvasMode
from studio.voice.monitor import VoiceMonitor
from studio.voice.panel import VoicePanel
from studio.voice.sections import Sections
from studio.voice.selection_commands import SelectionCommands
from studio.voice.shaping.commands import Shaping
from studio.voice.shaping.mode import ShapingMode
from studio.voice.shaping.page import ShapingPage
from studio.voice.sources import Sources
from studio.voice.unmoved_warning import UnmovedWarning
from studio.voice.view_fit import ViewFit
from studio.workbench import Workbench


class VoiceTool(Tool):
    name = "Voice"
    layer: VoiceLayer

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.controller = controller = VoiceController(bench)
        self._framing, candidates, shaping = ViewFit(controller), Candidates(controller), Shaping(controller)
        canvas_modes: dict[Mode, CanvasMode] = {
            Mode.SHAPE: ShapingMode(controller, shaping.unvoiced),
            Mode.CORRECT: CorrectingMode(controller, candidates),
        }
        choosing = SelectionCommands(controller, canvas_modes, self._framing)
        self._monitor_actions = monitor_actions = VoiceMonitor(controller)
        self._unmoved = UnmovedWarning(bench)
        correcting = Correcting(controller, candidates)
        sources, exporting = Sources(controller), Exporting(controller)
        contexts = {
            Mode.SHAPE: [*shaping.context, None, choosing.modes[Mode.CORRECT]],
            Mode.CORRECT: [*correcting.context, None, choosing.modes[Mode.SHAPE]],
        }
        self.layer = VoiceLayer(controller, canvas_modes, contexts)
        pages = {
            Mode.SHAPE: ShapingPage(controller, shaping),
            Mode.CORRECT: CorrectingPage(controller, correcting, choosing.next_unsure),
        }
        self.panel = VoicePanel(
            controller, canvas_modes, choosing, monitor_actions, pages, Sections(controller, sources, exporting)
        )
        self.menu = []
        for mode, pointers, commands in (
            (Mode.SHAPE, "Shaping pointer", shaping.menu),
            (Mode.CORRECT, "Checking pointer", correcting.menu),
        ):
            self.menu += [choosing.modes[mode], (pointers, [*choosing.pointers[mode]]), *commands, None]
        self.menu += [
            ("Choose", choosing.menu),
            ("Listen", monitor_actions.menu),
            None,
            *sources.menu,
            None,
            *exporting.menu,
        ]
        for signal in (bench.document.changed, bench.scheduler.changed):
            signal.connect(self._follow_analysis)
        controller.chosen.changed.connect(self._warm_chosen)
        controller.changed.connect(self._follow_mode)
        controller.wanted.connect(self.wanted)

    def enter(self) -> None:
        self.bench.scheduler.want(MELODY, *self.controller.line.analyses)
        self.controller.view.fitted_pitches = self._framing.singer_s_range
        self._follow_mode()
        self._follow_analysis()

    def leave(self) -> None:
        self.controller.audition.stop()
        self.controller.view.fitted_pitches = None

    def escape(self) -> bool:
        """First the notes that were clicked, then the selected span, then the pointer in hand."""
        controller, selection = self.controller, self.bench.document.selection
        if controller.chosen.spans and controller.chosen.spans != [selection]:
            controller.chosen.choose([])
        elif controller.in_hand and not selection:
            controller.take(controller.mode, 0)
        else:
            return False
        return True

    def take_file(self, path: Path) -> bool:
        if path.suffix.lower() != ".csv" or not self.layer.is_active or not len(self.controller.melody.contour):
            return False
        import_contour(self.controller, path)
        return True

    def _follow_analysis(self) -> None:
        if self.layer.is_active:
            self._framing.follow_analysis()
            if self.controller.melody.notes and self.bench.scheduler.is_done(MELODY):  # the notes come first
                self.bench.scheduler.want(BEATS, NOISE_LEVELS)

    def _follow_mode(self) -> None:
        if self.layer.is_active:
            self._monitor_actions.follow_mode()

    def _warm_chosen(self) -> None:
        if self.layer.is_active and self.controller.mode is Mode.SHAPE:
            self.controller.audition.warm(self.controller.line, self.controller.chosen.indices)
