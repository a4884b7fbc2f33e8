"""The sound that is ready for the card. One thread fills it, and the card's callback only copies from it."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats
from engine.audio.audio import Audio
from engine.audio.channel_map import in_channels
from engine.audio.convert import at_rate
from engine.audio.play_path import PlayPath, along, crossfade

BLOCK = 1024  # frames that the card takes at once
BATCH_S = 0.16  # rendered at once
AHEAD_S = 3.0  # long, to ride out a slow render. A change is heard at once all the same, because it overwrites this


@dataclass(frozen=True, eq=False)
class Request:
    """What to play. The place in the song carries on from the last request, unless this one has another `route`."""

    audio: Audio | None  # None fades to silence and ends
    route: PlayPath


@dataclass(frozen=True, eq=False)
class Take:
    """A request as it lies on the stream."""

    request: Request
    origin: int  # the block at which its route began
    sound: Audio  # along the route, in the card's rate and channels
    song_rate: int


class Buffer:
    def __init__(self, rate: int, channels: int) -> None:
        self.rate, self.channels = rate, channels
        self.delivered = 0  # blocks
        self.underruns = 0
        self._blocks: dict[int, Floats] = {}
        self._filled = 0  # the first block that is not ready
        self._last = 2**62  # the block at which the sound ends
        self._take: Take | None = None
        self._batch = max(2, round(BATCH_S * rate / BLOCK))
        self._lead = 1  # blocks between the card and a change, which must be ready before the card gets there

    @property
    def is_over(self) -> bool:
        return self.delivered >= self._last

    @property
    def has_sound(self) -> bool:
        return self.delivered in self._blocks

    def copy_out(self, out: Floats) -> None:
        """For the card's callback: it waits for nothing."""
        block = self._blocks.pop(self.delivered, None)
        if block is not None:
            out[:] = block
            self.delivered += 1
            return
        out.fill(0)
        if self.is_over:
            self.delivered += 1  # the playhead still has the card's latency to run through
        else:
            self.underruns += 1

    def position_s(self, route: PlayPath, latency_s: float) -> float | None:
        """Where in the song the listener is, or None until this route has reached the stream."""
        take = self._take
        if take is None or take.request.route is not route:
            return None
        elapsed_s = (self.delivered - take.origin) * BLOCK / self.rate - latency_s
        return route.position(round(max(elapsed_s, 0) * take.song_rate)) / take.song_rate

    def has_drained(self, latency_s: float) -> bool:
        return (self.delivered - self._last) * BLOCK >= latency_s * self.rate

    def work(self, request: Request) -> bool:
        """Do one step towards playing this request. Return False if there is nothing to do for now."""
        if self._take is None or self._take.request is not request:
            self._change_to(request)
        elif self._filled < min(self._last, self.delivered + AHEAD_S * self.rate / BLOCK):
            self._put(self._filled, self._render(self._take, self._filled))
        else:
            return False
        return True

    def _change_to(self, request: Request) -> None:
        first = max(min(self.delivered + self._lead, self._filled), self.delivered)
        take = self._lay(request, first)
        samples = self._render(take, first)
        old = self._blocks.get(first)
        if self.delivered > first and not self.is_over:  # too slow this time; what it needs is now remembered
            self._lead += 1
            return
        if self.is_over:  # the card has only been given silence, so the change can begin wherever it has got to
            self._last = 2**62
            take, first = replace(take, origin=take.origin + self.delivered - first), self.delivered
        stale = range(first + self._batch, self._filled)
        self._take, self._lead = take, max(1, self._lead - 1)
        self._last = first + 1 if request.audio is None else take.origin - (-take.sound.frames // BLOCK)
        self._put(first, crossfade(np.zeros_like(samples) if old is None else old, samples, self.rate))
        for number in stale:
            self._blocks.pop(number, None)

    def _lay(self, request: Request, first: int) -> Take:
        last = self._take
        origin = last.origin if last and last.request.route is request.route else first
        if request.audio is None:
            silence = Audio.of(np.zeros((0, self.channels), np.float32), self.rate)
            return Take(request, origin, silence, last.song_rate if last else self.rate)
        sound = at_rate(in_channels(along(request.audio, request.route), self.channels), self.rate)
        return Take(request, origin, sound, request.audio.rate)

    def _render(self, take: Take, first: int) -> Floats:
        return take.sound.read((first - take.origin) * BLOCK, (first - take.origin + self._batch) * BLOCK)

    def _put(self, first: int, samples: Floats) -> None:
        for number in range(self._batch):
            self._blocks[first + number] = samples[number * BLOCK : (number + 1) * BLOCK]
        self._filled = first + self._batch
