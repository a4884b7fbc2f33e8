"""The Mix tool. It only wires its parts together."""

from engine.audio.audio import Audio
from engine.project.analyses import ROOM
from engine.project.song import Song
from engine.project.stem_sources import source_of
from studio.mix.actions import MixerActions, NoteActions
from studio.mix.layer import MixLayer
from studio.mix.metering import Metering
from studio.mix.note_selection import ScoreNoteSelection
from studio.mix.panel import MixPanel
from studio.tool import Tool
from studio.workbench import Workbench


class MixTool(Tool):
    name = "Mix"

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.metering, self.picking = Metering(bench), ScoreNoteSelection(bench)
        mixer, notes = MixerActions(bench, self.metering), NoteActions(bench, self.picking)
        self.panel = MixPanel(bench, self.metering, self.picking, mixer, notes)
        self.layer = MixLayer(self.picking, bench.canvas.view, bench.player, [notes.mute, notes.solo, notes.restore])
        self.menu = [
            mixer.karaoke,
            mixer.a_cappella,
            mixer.reset,
            mixer.clear_clipping,
            None,
            mixer.stem_files,
            mixer.remove_model,
            None,
            mixer.by_score,
            mixer.staves,
            mixer.outside,
            None,
            ("Select &notes", [*notes.selecting]),
            notes.mute,
            notes.solo,
            notes.restore,
            None,
            mixer.export_mix,
            mixer.export_stems,
            mixer.export_dry_stems,
        ]
        for each in notes.selecting:  # a selection is seen only in this tool
            each.triggered.connect(self.wanted)
        bench.document.changed.connect(self._want_analyses)

    def enter(self) -> None:
        self._want_analyses()
        self.metering.switch(True)

    def leave(self) -> None:
        self.metering.switch(False)

    def escape(self) -> bool:
        return self.picking.clear()

    def prepare(self, song: Song) -> Audio | None:
        from engine.project.render import balance_of, room_strip_sound

        balance, room = balance_of(song), room_strip_sound(song)
        return room.plus(balance.sounds()[0]) if balance else room

    def _want_analyses(self) -> None:
        if self.layer.is_active and self.bench.document.is_open:
            self.bench.scheduler.want(*source_of(self.bench.document.edits).analyses, ROOM)
