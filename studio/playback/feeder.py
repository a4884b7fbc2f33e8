"""The thread that opens the device and keeps its buffer full, for one stretch of playing."""

import logging
import threading
import time
from contextlib import suppress

from engine.audio.play_path import PlayPath
from engine.errors import Cancelled, SeccoError
from engine.progress import cancellable
from studio.playback.buffer import Buffer, Request
from studio.playback.device import SoundCard, Stream
from studio.playback.portaudio import DeviceError

IDLE_S = 0.01
FIRST_S = 0.3  # of sound that is ready before the card starts
CHANGE_S = 0.03
SILENT_DEVICE_S = 3.0  # a device that asks for nothing this long has gone

log = logging.getLogger(__name__)


class Feeder(threading.Thread):
    def __init__(self, card: SoundCard, device: str, request: Request, previous: "Feeder | None") -> None:
        super().__init__(name="playback", daemon=True)
        self.error: Exception | None = None
        self.buffer: Buffer | None = None
        self._card, self._device, self._request, self._previous = card, device, request, previous
        self._wake = threading.Event()
        self._latency_s = 0.0

    def ask(self, request: Request) -> None:
        self._request = request
        self._wake.set()

    def finish(self) -> None:
        self.ask(Request(None, self._request.route))

    def position_s(self, route: PlayPath) -> float | None:
        return self.buffer.position_s(route, self._latency_s) if self.buffer else None

    def lap(self, route: PlayPath) -> int:
        """How often the loop will have gone round by the time that a change can be heard."""
        return route.lap(self.buffer.elapsed(route, -CHANGE_S) or 0) if self.buffer else 0

    def run(self) -> None:
        if self._previous:  # a device may take only one stream
            self._previous.join()
            self._previous = None
        audio = self._request.audio
        if audio is None:
            return
        try:
            with self._card.stream(self._device, audio.rate, audio.channels) as stream:
                self._feed(stream)
        except Exception as error:
            if not isinstance(error, SeccoError):
                log.exception("Playback failed")
            self.error = error

    def _feed(self, stream: Stream) -> None:
        ring, self._latency_s = stream.ring, stream.latency_s
        buffer = self.buffer = Buffer(ring)
        while self._work(buffer) and buffer.ready_s < FIRST_S:
            pass
        stream.start()
        calls, called_at = ring.calls, time.monotonic()
        while True:
            self._wake.clear()
            stream.check()
            now = time.monotonic()
            if ring.calls != calls:
                calls, called_at = ring.calls, now
            if ring.has_stopped or now - called_at > SILENT_DEVICE_S:
                raise DeviceError("Playback stopped, because the output device has gone. Your work is unchanged.")
            if self._work(buffer):
                continue
            if buffer.has_drained(self._latency_s):
                return
            self._wake.wait(IDLE_S)

    def _work(self, buffer: Buffer) -> bool:
        """A wait for another thread, such as the decoder's, is given up for a newer request."""
        request = self._request

        def check() -> None:
            if self._request is not request:
                raise Cancelled

        with suppress(Cancelled), cancellable(check):
            return buffer.work(request)
        return True
