"""Play, pause, seek and loop, with a playhead that follows what is heard."""

from PySide6.QtCore import QObject, QTimer, Signal

from engine.audio.play_path import ENDLESS, PlayPath
from engine.practice.edits import Click
from engine.practice.last_stage import LastStage
from engine.progress import Progress
from engine.project.speed_and_key import last_stage
from studio.document import Document, Span
from studio.jobs import APPLICATION, Jobs
from studio.messages import Messages, describe
from studio.monitoring import Monitoring
from studio.playback.buffer import Request
from studio.playback.device import SoundCard
from studio.playback.feeder import Feeder
from studio.playback.outputs import listed_as
from studio.playback.portaudio import DeviceError

TICK_MS = 20
SHORTEST_LOOP_S = 0.05


class Player(QObject):
    moved = Signal()
    state_changed = Signal()  # playing, looping, the devices or their trouble
    lapped = Signal()  # the loop is going back to its start

    def __init__(
        self, document: Document, monitoring: Monitoring, jobs: Jobs, messages: Messages, card: SoundCard
    ) -> None:
        super().__init__(document)
        self._document, self._monitoring, self._jobs, self._messages, self._card = (
            document,
            monitoring,
            jobs,
            messages,
            card,
        )
        self.position_s = 0.0
        self.is_playing = self.is_looping = False
        self.device = ""
        self.devices: list[str] = []
        self.trouble = ""  # why there is no sound
        self._route: PlayPath | None = None  # while anything sounds
        self._feeder: Feeder | None = None
        self._sent: Request | None = None
        self._counts_in, self._lap = False, 0
        self._ticks = QTimer(self, interval=TICK_MS)
        self._ticks.timeout.connect(self._tick)
        self._shape = 0, 0  # the rate and length that the route was made for
        document.closing.connect(lambda: None if document.is_continued else self.pause())
        document.opened.connect(self._follow_song)
        document.selection_changed.connect(self._follow_selection)
        document.changed.connect(self._follow_stage)
        monitoring.changed.connect(self._send)

    @property
    def underruns(self) -> int:
        """In the latest stretch of playing."""
        return self._feeder.buffer.ring.underruns if self._feeder and self._feeder.buffer else 0

    @property
    def is_current(self) -> bool:
        """Whether the card has begun to take the latest sound."""
        buffer = self._feeder.buffer if self._feeder else None
        return buffer is not None and self._sent is not None and buffer.is_delivering(self._sent)

    def toggle(self) -> None:
        if self.is_playing:
            self.pause()
        else:
            self.play()

    def play(self, span: Span | None = None) -> None:
        """Play on from the playhead, or play just this span once."""
        if not self._document.has_sound:
            return
        if span:
            route = PlayPath(*self._frames(span))
        else:
            route = self._route_from(0.0 if self.position_s >= self._document.seconds - 0.01 else self.position_s)
        self.is_playing = True
        if self._feeder is None:
            self._jobs.start(f"{APPLICATION}stretcher", _load_stretcher)
        self._follow(route, counts_in=True)
        self.state_changed.emit()

    def pause(self) -> None:
        if self._feeder and self._route:
            self._feeder.finish()
        self._route, self.is_playing = None, False
        self._ticks.stop()
        self.state_changed.emit()

    def seek(self, time_s: float) -> None:
        self.position_s = min(max(time_s, 0.0), self._document.seconds)
        if self.is_playing:
            self._follow(self._route_from(self.position_s))
        self.moved.emit()

    def set_looping(self, is_looping: bool) -> None:
        """A loop goes round the selection, or round the whole song."""
        self.is_looping = is_looping
        if self.is_playing:
            self._follow(self._route_from(self.position_s))
        self.state_changed.emit()

    def audition(self, span: Span | None) -> None:
        """Loop a span, such as a note that is being dragged, until called with None. The playhead stays."""
        if self.is_playing or self.trouble:
            return
        if span is None:
            self.pause()
        else:
            start, stop = self._frames(span)
            self._follow(PlayPath(start, stop, start))

    def set_device(self, name: str) -> None:
        self.device = name
        if self.is_playing:
            self.pause()
            self.play()

    def look_for_devices(self) -> None:
        self._card.wake()
        self._jobs.start(
            f"{APPLICATION}devices", lambda progress: self._card.names(), self._take_devices, failed=self._take_trouble
        )

    def close(self) -> None:
        self.pause()
        if self._feeder:
            self._feeder.join(5)
        self._card.close()

    def _frames(self, span: Span) -> tuple[int, int]:
        audio = self._document.song.audio
        start = min(max(round(span[0] * audio.rate), 0), audio.frames)
        return start, max(round(span[1] * audio.rate), start + round(SHORTEST_LOOP_S * audio.rate))

    def _route_from(self, time_s: float) -> PlayPath:
        audio = self._document.song.audio
        start = round(time_s * audio.rate)
        if not self.is_looping:
            return PlayPath(start, ENDLESS)  # an early recording's length may change
        first, last = self._frames(self._document.selection or (0.0, audio.seconds))
        return PlayPath(start if first <= start < last else first, last, first)

    def _follow(self, route: PlayPath, *, counts_in: bool = False) -> None:
        was_sounding, self._route = self._route is not None, route
        self._counts_in, self._lap = counts_in, 0
        early = self._document.early
        must_wait = early is not None and not early.has(route.start)  # in silence, which takes a stream of its own
        if was_sounding and self._feeder and self._feeder.is_alive() and not must_wait:
            self._send()
        else:
            if self._feeder:
                self._feeder.finish()
            if must_wait:
                self._messages.tell("This part plays as soon as it has been read.")
            self._feeder = Feeder(self._card, self.device, self._request(route), self._feeder)
            self._feeder.start()
        self._ticks.start()

    def _send(self) -> None:
        if self._feeder and self._route:
            self._feeder.ask(self._request(self._route))

    def _request(self, route: PlayPath) -> Request:
        monitoring, speakers = self._monitoring, self._document.song.recording.speakers
        self._sent = Request(monitoring.heard, route, self._stage(), monitoring.singled, self._counts_in, speakers)
        return self._sent

    def _stage(self) -> LastStage:
        song = self._document.song
        return last_stage(song, song.edits.practice.click if self.is_playing else Click())

    def _follow_stage(self) -> None:
        """Speed, key and click need no new render, so they go straight to the stream."""
        if self._route and self._sent and self._stage() != self._sent.stage:
            self._send()

    def _tick(self) -> None:
        if self._feeder is None or self._route is None:
            return
        has_ended = not self._feeder.is_alive()
        position_s = self._feeder.position_s(self._route)
        if self.is_playing and position_s is not None:
            self.position_s = min(position_s, self._document.seconds)
            self.moved.emit()
            if self.trouble:
                self.trouble = ""
                self.state_changed.emit()
        if self.is_playing and self._route and (lap := self._feeder.lap(self._route)) > self._lap:
            self._lap = lap
            self.lapped.emit()
        if has_ended:
            if self._feeder.error and self.is_playing:
                self._messages.warn(describe(self._feeder.error))
            if isinstance(self._feeder.error, DeviceError):
                self.look_for_devices()
            self.pause()

    def _follow_song(self) -> None:
        audio = self._document.song.audio
        before, self._shape = self._shape, (audio.rate, audio.frames)
        if not self._document.is_continued:
            self.seek(0.0)
        elif before != self._shape and (before[0] != audio.rate or self.is_looping or not self.is_playing):
            self.seek(self.position_s)

    def _follow_selection(self) -> None:
        if self.is_playing and self.is_looping and self._route:
            route = self._route_from(self.position_s)
            if (route.loop_start, route.stop) != (self._route.loop_start, self._route.stop):
                self._follow(route)

    def _take_devices(self, names: list[str]) -> None:
        self.devices, self.trouble = sorted(names), ""
        self.device = listed_as(self.device, names)
        self.state_changed.emit()

    def _take_trouble(self, error: Exception) -> None:
        self.devices, self.trouble = [], describe(error)
        self.state_changed.emit()


def _load_stretcher(progress: Progress) -> None:
    from engine.practice.stretch import warm_up

    warm_up()
