"""The Voice tool. It only wires its parts together."""

from pathlib import Path

from engine.project.analyses import MELODY
from studio.tool import Tool
from studio.voice.controller import Desk, Mode
from studio.voice.correcting.candidates import Candidates
from studio.voice.correcting.commands import Correcting
from studio.voice.correcting.mode import CorrectingFace
from studio.voice.correcting.page import CorrectingPage
from studio.voice.correcting.repairs import import_contour
from studio.voice.exporting import Exporting
from studio.voice.layer import VoiceLayer
from studio.voice.mode import Face
from studio.voice.monitor import Hearing
from studio.voice.panel import VoicePanel
from studio.voice.sections import Sections
from studio.voice.selection_commands import Choosing
from studio.voice.shaping.commands import Shaping
from studio.voice.shaping.mode import ShapingFace
from studio.voice.shaping.page import ShapingPage
from studio.voice.sources import Sources
from studio.voice.view_fit import Framing
from studio.workbench import Workbench


class VoiceTool(Tool):
    name = "Voice"
    layer: VoiceLayer

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.desk = desk = Desk(bench)
        self._framing, candidates = Framing(desk), Candidates(desk)
        faces: dict[Mode, Face] = {Mode.SHAPE: ShapingFace(desk), Mode.CORRECT: CorrectingFace(desk, candidates)}
        choosing = Choosing(desk, faces, self._framing)
        self._hearing = hearing = Hearing(desk)
        shaping, correcting = Shaping(desk), Correcting(desk, candidates)
        sources, exporting = Sources(desk), Exporting(desk)
        contexts = {
            Mode.SHAPE: [*shaping.context, None, choosing.modes[Mode.CORRECT]],
            Mode.CORRECT: [*correcting.context, None, choosing.modes[Mode.SHAPE]],
        }
        self.layer = VoiceLayer(desk, faces, contexts)
        pages = {
            Mode.SHAPE: ShapingPage(desk, shaping),
            Mode.CORRECT: CorrectingPage(desk, correcting, choosing.next_unsure),
        }
        self.panel = VoicePanel(desk, faces, choosing, hearing, pages, Sections(desk, sources, exporting))
        self.menu = []
        for mode, pointers, commands in (
            (Mode.SHAPE, "Shaping pointer", shaping.menu),
            (Mode.CORRECT, "Correcting pointer", correcting.menu),
        ):
            self.menu += [choosing.modes[mode], (pointers, [*choosing.pointers[mode]]), *commands, None]
        self.menu += [("Choose", choosing.menu), ("Listen", hearing.menu), None, *sources.menu, None, *exporting.menu]
        for signal in (bench.document.changed, bench.analyst.changed):
            signal.connect(self._follow_analysis)
        desk.chosen.changed.connect(self._warm_chosen)
        desk.changed.connect(self._follow_mode)
        desk.wanted.connect(self.wanted)

    def enter(self) -> None:
        self.bench.analyst.want(MELODY)
        self._follow_mode()
        self._follow_analysis()

    def leave(self) -> None:
        self.desk.audition.stop()

    def escape(self) -> bool:
        """First the notes that were clicked, then the selected span, then the pointer in hand."""
        desk, selection = self.desk, self.bench.document.selection
        if desk.chosen.spans and desk.chosen.spans != [selection]:
            desk.chosen.choose([])
        elif desk.in_hand and not selection:
            desk.take(desk.mode, 0)
        else:
            return False
        return True

    def take_file(self, path: Path) -> bool:
        if path.suffix.lower() != ".csv" or not self.layer.is_active or not len(self.desk.melody.contour):
            return False
        import_contour(self.desk, path)
        return True

    def _follow_analysis(self) -> None:
        if self.layer.is_active:
            self._framing.follow_analysis()

    def _follow_mode(self) -> None:
        if self.layer.is_active:
            self._hearing.follow_mode()

    def _warm_chosen(self) -> None:
        if self.layer.is_active and self.desk.mode is Mode.SHAPE:
            self.desk.audition.warm(self.desk.line, self.desk.chosen.indices)
