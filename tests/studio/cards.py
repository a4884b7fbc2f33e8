"""A sound card that plays into memory in real time."""

import threading
import time
from contextlib import contextmanager

import numpy as np

from studio.playback.device import SoundCard, Stream
from studio.playback.portaudio import LATENCY_S, DeviceError
from studio.playback.ring import BLOCK, Ring


class MemoryCard(SoundCard):
    """A thread takes the place of the sound process."""

    def __init__(self):
        super().__init__()
        self.blocks, self.opened, self.is_unplugged = [], [], False

    def wake(self):
        pass

    def names(self):
        return ["Headphones", "Speakers"]

    def played(self):
        return np.concatenate(self.blocks[:]) if self.blocks else np.zeros((0, 1), np.float32)

    @contextmanager
    def stream(self, name, rate, channels):
        if self.is_unplugged:
            raise DeviceError("No sound: no output device was found.")
        self.opened.append(name)
        ring, closed = Ring(rate, channels), threading.Event()
        thread = threading.Thread(target=self._play, args=(ring, closed), daemon=True)
        try:
            yield Stream(ring, LATENCY_S, thread.start, lambda: None)
        finally:
            closed.set()

    def _play(self, ring, closed):
        due = time.monotonic()
        while not closed.wait(max(due - time.monotonic(), 0)) and not self.is_unplugged:
            ring.copy_out(out := np.empty((BLOCK, ring.channels), np.float32))
            self.blocks.append(out)
            due = max(due, time.monotonic() - LATENCY_S) + BLOCK / ring.rate
        ring.has_stopped = True
