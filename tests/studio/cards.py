"""A sound card that plays into memory in real time."""

import threading
import time
from contextlib import contextmanager

import numpy as np

from studio.playback.device import LATENCY_S, DeviceError, SoundCard


class MemoryStream:
    latency = LATENCY_S

    def __init__(self, card, rate, channels, block, fill, ended):
        self.samplerate, self.channels = rate, channels
        self._card, self._block, self._fill, self._ended = card, block, fill, ended
        self.closed = threading.Event()

    def start(self):
        threading.Thread(target=self._run, daemon=True).start()

    def _run(self):
        due = time.monotonic()
        while not self.closed.wait(max(due - time.monotonic(), 0)) and not self._card.is_unplugged:
            out = np.empty((self._block, self.channels), np.float32)
            self._fill(out, self._block, None, None)
            self._card.blocks.append(out)
            self._card.times.append(now := time.monotonic())
            if now - due > self.latency - self._block / self.samplerate:  # a real card would have run dry
                self._card.late_blocks += 1
                due = now
            due += self._block / self.samplerate
        self._ended()


class MemoryCard(SoundCard):
    def __init__(self):
        super().__init__()
        self.blocks, self.times, self.opened = [], [], []
        self.late_blocks, self.is_unplugged = 0, False

    def names(self):
        return ["Headphones", "Speakers"]

    def played(self):
        return np.concatenate(self.blocks[:]) if self.blocks else np.zeros((0, 1), np.float32)

    @contextmanager
    def stream(self, name, rate, channels, block, fill, ended):
        if self.is_unplugged:
            raise DeviceError("No sound: no output device was found.")
        self.opened.append(name)
        stream = MemoryStream(self, rate, channels, block, fill, ended)
        try:
            yield stream
        finally:
            stream.closed.set()
