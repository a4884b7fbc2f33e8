"""The Voice tool's listening aids. While the analysis is corrected, the notes are heard and seen as they were sung."""

from functools import partial

from engine.project.lines import lines_of
from engine.voice.edits import LEAD
from studio.monitoring import Monitor
from studio.tool import Menu
from studio.voice import monitor_mixes
from studio.voice.commands import Commands
from studio.voice.controller import Mode, VoiceController

VOICE = Monitor("the voice alone", lambda song, rendered: monitor_mixes.stem(song, monitor_mixes.VOICE))
BACKING = Monitor("the backing alone", lambda song, rendered: monitor_mixes.stem(song, monitor_mixes.BACKING))
TONE = Monitor("the contour as a tone", lambda song, rendered: monitor_mixes.with_tone(song, LEAD))
AS_SUNG = {
    None: Monitor("the notes as sung", lambda song, rendered: monitor_mixes.unedited(song)),
    VOICE: Monitor(
        "the voice as sung", lambda song, rendered: monitor_mixes.stem(monitor_mixes.as_sung(song), monitor_mixes.VOICE)
    ),
}
AIDS = (
    (VOICE, "Solo the voice", "Hear the voice alone", "Shift+V"),
    (BACKING, "Solo the backing", "Hear everything but the voice", "Shift+B"),
    (TONE, "Hear the contour", "Hear the contour as a tone over the recording, to check it by ear", "Shift+T"),
)


class VoiceMonitor(Commands):
    def __init__(self, controller: VoiceController) -> None:
        super().__init__(controller)
        self._monitoring = controller.bench.monitoring
        self._tones = {LEAD: TONE}  # by line
        self.aids = {
            monitor: self.add(text, tip, partial(self._toggle, monitor), key, when=self.has_melody, checkable=True)
            for monitor, text, tip, key in AIDS
        }
        self.play = self.add("Play the chosen notes", "Play them once", self._play, "P")
        self.while_editing = self.add(
            "Hear notes as they are edited",
            "Play a note while it is dragged, and once after a key has changed it",
            lambda: setattr(controller.audition, "is_wanted", self.while_editing.isChecked()),
            when=self.has_song,
            checkable=True,
        )
        self.while_editing.setChecked(controller.audition.is_wanted)
        self.menu: Menu = [*self.aids.values(), None, self.play, self.while_editing]
        self._monitoring.monitor_changed.connect(self._tick)

    def follow_mode(self) -> None:
        self._listen(self._aid)

    @property
    def _aid(self) -> Monitor | None:
        chosen = self._monitoring.chosen
        if any(chosen is tone for tone in self._tones.values()):
            return TONE
        return next((aid for aid in self.aids if chosen is AS_SUNG.get(aid, aid) or chosen is aid), None)

    def _toggle(self, aid: Monitor) -> None:
        self.controller.wanted.emit()  # first, since opening the tool ends any aid
        self._listen(None if self._aid is aid else aid)

    def _listen(self, aid: Monitor | None) -> None:
        controller, edits, line = self.controller, self.controller.document.edits, self.controller.line.id
        hides_edits = controller.mode is Mode.CORRECT and any(own.is_edited(edits) for own in lines_of(edits))
        if aid is TONE:
            tone = Monitor("the contour as a tone", lambda song, rendered: monitor_mixes.with_tone(song, line))
            aid = self._tones.setdefault(line, tone)
        self._monitoring.listen(AS_SUNG.get(aid, aid) if hides_edits else aid)

    def _tick(self) -> None:
        for aid, switch in self.aids.items():
            switch.setChecked(aid is self._aid)

    def _play(self) -> None:
        self.controller.bench.player.play(self.controller.chosen.shown_span)
