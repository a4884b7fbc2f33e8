"""The Voice tool's listening aids."""

from functools import partial

from studio.listening import Monitor
from studio.tool import Menu
from studio.voice import sounds
from studio.voice.commands import Commands
from studio.voice.desk import Desk

VOICE = Monitor("the voice alone", lambda song, rendered: sounds.voice(song))
BACKING = Monitor("the backing alone", lambda song, rendered: sounds.backing(song))
TONE = Monitor("the contour as a tone", lambda song, rendered: sounds.with_tone(song))
AIDS = (
    (VOICE, "Solo the voice", "Hear the voice alone", "Shift+V"),
    (BACKING, "Solo the backing", "Hear everything but the voice", "Shift+B"),
    (TONE, "Hear the contour", "Hear the contour as a tone over the recording, to check it by ear", "Shift+T"),
)


class Hearing(Commands):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.aids = {
            monitor: self.add(text, tip, partial(self._toggle, monitor), key, when=self.has_melody, checkable=True)
            for monitor, text, tip, key in AIDS
        }
        self.play = self.add("Play the chosen notes", "Play them once", self._play, "P")
        self.while_editing = self.add(
            "Hear notes as they are edited",
            "Play a note while it is dragged, and once after a key has changed it",
            lambda: setattr(desk.audition, "is_wanted", self.while_editing.isChecked()),
            when=self.has_song,
            checkable=True,
        )
        self.while_editing.setChecked(desk.audition.is_wanted)
        self.menu: Menu = [*self.aids.values(), None, self.play, self.while_editing]
        desk.bench.listening.monitor_changed.connect(self._tick)

    def _toggle(self, monitor: Monitor) -> None:
        listening = self.desk.bench.listening
        listening.listen(None if listening.chosen is monitor else monitor)

    def _tick(self) -> None:
        for monitor, switch in self.aids.items():
            switch.setChecked(self.desk.bench.listening.chosen is monitor)

    def _play(self) -> None:
        self.desk.bench.player.play(self.desk.chosen.span)
