"""The thread that opens the device and keeps its buffer full, for one stretch of playing."""

import logging
import threading
import time
from typing import Any

from engine.arrays import Floats
from engine.audio.play_path import PlayPath
from engine.errors import SeccoError
from studio.playback.buffer import BLOCK, Buffer, Request
from studio.playback.device import DeviceError, SoundCard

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
        self._wake, self._ended = threading.Event(), threading.Event()
        self._latency_s = 0.0
        self._asked_at = 0.0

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
            with self._card.stream(
                self._device, audio.rate, audio.channels, BLOCK, self._fill, self._ended.set
            ) as stream:
                self._feed(stream)
        except Exception as error:
            if not isinstance(error, SeccoError):
                log.exception("Playback failed")
            self.error = error

    def _feed(self, stream: Any) -> None:
        buffer = self.buffer = Buffer(round(stream.samplerate), stream.channels)
        self._latency_s = stream.latency
        while buffer.work(self._request) and buffer.ready_s < FIRST_S:
            pass
        self._asked_at = time.monotonic()
        stream.start()
        while True:
            self._wake.clear()
            if self._ended.is_set() or time.monotonic() - self._asked_at > SILENT_DEVICE_S:
                raise DeviceError("Playback stopped, because the output device has gone. Your work is unchanged.")
            if buffer.work(self._request):
                continue
            if buffer.has_drained(self._latency_s):
                return
            self._wake.wait(IDLE_S)

    def _fill(self, out: Floats, frames: int, times: object, status: Any) -> None:
        assert self.buffer is not None
        self._asked_at = time.monotonic()
        self.buffer.underruns += bool(status and status.output_underflow)
        self.buffer.copy_out(out)
