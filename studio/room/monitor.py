"""Listening to the result, the original or the reverb alone."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject

from engine.audio.audio import Audio
from engine.project.room_stage import found_reverb
from engine.project.song import Song
from studio.monitoring import ORIGINAL, Monitor, Monitoring
from studio.widgets.actions import action


def _reverb_alone(song: Song, rendered: Audio) -> Audio:
    """What the tool takes out or adds. While it does neither, the reverb that it has found."""
    if song.edits.room.is_neutral and (found := found_reverb(song)):
        return found
    from engine.project.render import in_room

    return song.audio.minus(in_room(song))


REVERB = Monitor("the reverb alone", _reverb_alone, is_matched=True)
CHOICES = (
    (None, "Result", "Hear the recording with your edits", "1"),
    (ORIGINAL, "Original", "Hear the recording as it was, as loud as the result", "2"),
    (REVERB, "Reverb alone", "Hear what is taken out or added, turned up towards the loudness of the result", "3"),
)


class RoomMonitor(QObject):
    def __init__(self, monitoring: Monitoring, open_tool: Callable[[], object]) -> None:
        super().__init__(monitoring)
        self._monitoring, self._open_tool = monitoring, open_tool
        self.actions = [
            action(self, name, tip, partial(self._choose, monitor), key, checkable=True)
            for monitor, name, tip, key in CHOICES
        ]
        monitoring.monitor_changed.connect(self._follow)
        self._follow()

    def _choose(self, monitor: Monitor | None) -> None:
        self._open_tool()  # first, since opening a tool ends any listening aid
        self._monitoring.listen(monitor)
        self._follow()

    def _follow(self) -> None:
        for each, (monitor, *_) in zip(self.actions, CHOICES, strict=True):
            each.setChecked(monitor is self._monitoring.monitor)
