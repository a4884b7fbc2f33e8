"""The Room tool. It only wires its parts together."""

from engine.audio.audio import Audio
from engine.project.analyses import ROOM
from engine.project.room_stage import STEM_ROOM, found_reverb
from engine.project.song import Song
from studio.room.actions import CurveActions, SettingActions
from studio.room.layer import RoomLayer
from studio.room.monitor import RoomMonitor
from studio.room.other_rooms import OtherRoomActions
from studio.room.panel import RoomPanel
from studio.tool import Tool
from studio.workbench import Workbench


class RoomTool(Tool):
    name = "Room"

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        curve, settings = CurveActions(bench), SettingActions(bench)
        monitor_actions = RoomMonitor(bench.monitoring, self.wanted.emit)
        others = OtherRoomActions(bench)
        self.panel = RoomPanel(bench, curve, settings, others, monitor_actions)
        self.layer = RoomLayer(bench, curve)
        self.menu = [
            *settings.amounts,
            None,
            *curve.menu,
            None,
            ("L&isten to", [*monitor_actions.actions]),
            None,
            settings.learn,
            settings.unlearn,
            settings.treat,
            settings.learn_noise,
            None,
            settings.made_room,
            others.from_response,
            others.from_recording,
            others.synthetic,
            None,
            settings.reset,
        ]

    def enter(self) -> None:
        self.bench.scheduler.want(ROOM, STEM_ROOM)
        self.bench.canvas.view.use_hertz(True)

    def leave(self) -> None:
        self.bench.canvas.view.use_hertz(False)

    def prepare(self, song: Song) -> Audio | None:
        from engine.project.render import render

        reverb = found_reverb(song)
        if reverb and song.edits.voice.melody:  # edited notes are made anew for more room and for none
            for amount in (0.5, -0.5):
                reverb = reverb.plus(render(song.with_edits(song.edits.with_room(amount=amount, curve=()))))
        return reverb
