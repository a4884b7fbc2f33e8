"""A long recording that can be listened to while it is still being decoded."""

import secrets
import threading
from collections.abc import Callable
from pathlib import Path

from engine.arrays import Floats
from engine.audio.audio import Audio
from engine.audio.decoding import Decoding
from engine.audio.recording import Recording
from engine.audio.spool import Spool
from engine.progress import wait_for

LONG_S = 300  # a shorter one is whole about as soon
HEAD_S = 30  # decoded before it is offered


class EarlyRecording:
    """Its length is the file's promise and its key names no content, so nothing that lasts may be made from it.

    Reading what is not decoded yet waits for it. If the decoder gives up, only cancelling ends that wait.
    """

    def __init__(self, path: Path, spool: Spool, decoding: Decoding, speakers: tuple[str, ...]) -> None:
        self._spool, self._grown, self._is_whole = spool, threading.Event(), False
        frames = max(round(decoding.promised_s * decoding.rate), spool.frames)
        audio = Audio(f"early {secrets.token_hex(8)}", decoding.rate, frames, spool.channels, self._read)
        self.recording = Recording(audio, path, speakers=speakers, streams=decoding.streams, track=decoding.track)
        self.head = audio.excerpt(0, spool.frames)

    def has(self, frame: int) -> bool:
        return self._is_whole or frame <= self._spool.frames

    def note_growth(self, *, is_whole: bool = False) -> None:
        grown, self._grown, self._is_whole = self._grown, threading.Event(), is_whole
        grown.set()

    def _read(self, start: int, stop: int) -> Floats:
        while True:
            grown = self._grown
            if self.has(stop):
                return self._spool.read(start, stop)
            wait_for(grown)


OnEarly = Callable[[EarlyRecording], None] | None
"""Called on the reading thread, and again whenever the decoding has had to start anew."""
