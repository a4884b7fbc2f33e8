"""The Practice menu, and the parts that it wires together."""

from functools import partial

from PySide6.QtCore import QObject

from engine.practice.tracks import KINDS
from studio.practice.bars_layer import BarsLayer
from studio.practice.beat_commands import BeatCommands
from studio.practice.click_commands import ClickCommands
from studio.practice.key_badge import KeyBadge
from studio.practice.marker_commands import MarkerCommands
from studio.practice.markers_layer import MarkersLayer
from studio.practice.speed_commands import SpeedCommands
from studio.practice.tracks import export_tracks
from studio.tool import Menu
from studio.widgets.actions import action
from studio.workbench import Workbench


class Practice(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.speed, self.beats = SpeedCommands(bench), BeatCommands(bench)
        self.click, self.markers = ClickCommands(bench), MarkerCommands(bench)
        self.badge = KeyBadge(bench)
        self.bars_layer, self.markers_layer = BarsLayer(bench, self.beats), MarkersLayer(bench, self.markers)
        for layer in (self.markers_layer, self.bars_layer):
            bench.canvas.add_layer(layer)
        tip = "Write a file for each part, at the chosen speed and key"
        self.tracks = {
            name: action(self, f"{kind.title}…", tip, partial(export_tracks, bench, name))
            for name, kind in KINDS.items()
        }
        self.menu: Menu = [
            *self.speed.menu,
            None,
            *self.click.menu,
            None,
            *self.beats.menu,
            ("&Markers", self.markers.menu),
            None,
            ("Export &practice tracks", [*self.tracks.values()]),
        ]
