"""Keeps the ring full of what is to be played, and lays each change over what was there."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from engine.arrays import Floats
from engine.audio.audio import Audio
from engine.audio.channel_map import in_channels
from engine.audio.convert import at_rate
from engine.audio.play_path import FADE_S, PlayPath, along, crossfade
from engine.practice.last_stage import NOTHING_SINGLED, LastStage, Singled
from studio.playback.ring import BLOCK, Ring

BATCH_S = 0.16  # rendered at once
AHEAD_S = 3.0  # long, to ride out a slow render. A change is heard at once all the same, because it overwrites this
STRETCHED_FADE_S = 0.02  # longer, since the two sounds are not in phase
GLANCE_S = 0.004  # how long a new request may wait for a stretched batch
TAKES_KEPT = 12  # enough to cover the card's latency with a change in every block


@dataclass(frozen=True, eq=False)
class Request:
    """What to play. The place in the song carries on from the last request, unless this one has another `route`."""

    audio: Audio | None  # None fades to silence and ends
    route: PlayPath
    stage: LastStage = field(default_factory=LastStage)
    singled: Singled = NOTHING_SINGLED  # parts of `audio`
    counts_in: bool = False
    speakers: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Take:
    """A request as it lies on the stream."""

    request: Request
    origin: int  # the block at which `sound` begins
    start: int  # how far along the route that is, in frames of the song; negative in a count-in
    sound: Audio  # along the route at its speed and key, in the card's rate and channels
    song_rate: int

    def elapsed(self, block: float, rate: int) -> int:
        """Return how far along the route this block of the stream is."""
        return self.start + round((block - self.origin) * BLOCK / rate * self.song_rate * self.request.stage.speed)


class Buffer:
    """One thread works on it. The card takes blocks meanwhile, whatever that thread is doing."""

    def __init__(self, ring: Ring) -> None:
        ring.clear()
        self.ring, self.rate, self.channels = ring, ring.rate, ring.channels
        self._take: Take | None = None
        self._heard: tuple[tuple[int, Take], ...] = ()  # the latest takes, each with the block at which it came in
        self._late: Take | None = None  # one that was not ready in time
        self._coming: Future[Floats] | None = None  # the batch at `ring.filled`
        self._batch = max(2, round(BATCH_S * self.rate / BLOCK))
        self._ahead = min(AHEAD_S * self.rate / BLOCK, ring.capacity - self._batch - 1)
        self._lead = 1  # blocks between the card and a change, which must be ready before the card gets there

    @property
    def ready_s(self) -> float:
        return (self.ring.filled - self.ring.delivered) * BLOCK / self.rate

    def is_delivering(self, request: Request) -> bool:
        return any(take.request is request and first < self.ring.delivered for first, take in self._heard)

    def position_s(self, route: PlayPath, latency_s: float) -> float | None:
        """Where in the song the listener is, or None until this route has reached the stream."""
        elapsed = self.elapsed(route, latency_s)
        return None if elapsed is None or self._take is None else route.position(elapsed) / self._take.song_rate

    def elapsed(self, route: PlayPath, latency_s: float) -> int | None:
        """How many frames of this route have been heard, each at the speed that it had."""
        block = self.ring.delivered + self.ring.beyond - latency_s * self.rate / BLOCK
        takes = [(first, take) for first, take in self._heard if take.request.route is route]
        if not takes:
            return None
        take = next((take for first, take in reversed(takes) if first <= block), takes[0][1])
        return max(take.elapsed(block, self.rate), 0)

    def has_drained(self, latency_s: float) -> bool:
        ring = self.ring
        return ring.delivered >= ring.last and ring.beyond * BLOCK >= latency_s * self.rate

    def work(self, request: Request) -> bool:
        """Do one step towards playing this request. Return False if there is nothing to do for now."""
        if self._take is None or self._take.request is not request:
            self._change_to(request)
        elif self.ring.filled < min(self.ring.last, self.ring.delivered + self._ahead):
            self._fill(self._take)
        else:
            return False
        return True

    def _fill(self, take: Take) -> None:
        """A stretch is made seconds at a time, so on a thread of its own, where it cannot hold a change up."""
        first = self.ring.filled
        if not take.request.stage.is_stretched:
            self._put(first, self._render(take, first).tobytes())
            return
        self._coming = self._coming or _in_background(partial(self._render, take, first))
        if wait([self._coming], GLANCE_S).done:
            self._put(first, self._coming.result().tobytes())

    def _change_to(self, request: Request) -> None:
        ring = self.ring
        ready, delivered = min(ring.filled, ring.last), ring.delivered
        first = max(min(delivered + self._lead, ready), delivered)
        take = self._late if self._late and self._late.request is request else self._lay(request, first)
        samples = self._render(take, first)
        if first < ready:
            old = np.frombuffer(ring.block(first), np.float32).reshape(BLOCK, -1)
            is_stretched = any(own.request.stage.is_stretched for own in (take, self._take or take))
            joined = crossfade(old, samples, self.rate, STRETCHED_FADE_S if is_stretched else FADE_S).tobytes()
        else:
            joined = crossfade(np.zeros_like(samples), samples, self.rate).tobytes()
        # From this test to the copy nothing lets go of Python's lock, so the card has only microseconds to cut in.
        if ring.delivered > first:  # too slow this time; what it needs is now remembered
            is_carried_on = self._take is not None and self._take.request.route is request.route
            self._lead, self._late = self._lead + 1, take if is_carried_on else None
            return
        self._put(first, joined)
        ring.last = first + 1 if request.audio is None else take.origin - (-take.sound.frames // BLOCK)
        self._take, self._late, self._lead = take, None, max(1, self._lead - 1)
        self._heard = (*self._heard[-TAKES_KEPT:], (first, take))

    def _lay(self, request: Request, first: int) -> Take:
        last, route, stage = self._take, request.route, request.stage
        song_rate = request.audio.rate if request.audio else last.song_rate if last else self.rate
        if last is None or last.request.route is not route:
            origin, start = first, -stage.lead_frames(route, song_rate) if request.counts_in else 0
        elif stage.is_stretched or last.request.stage.is_stretched:
            origin, start = first, last.elapsed(first, self.rate)
        else:  # it carries on to the sample
            origin, start = last.origin, last.start
        if request.audio is None:
            return Take(
                request, origin, start, Audio.of(np.zeros((0, self.channels), np.float32), self.rate), song_rate
            )

        if route.loop_start is None:
            route = replace(route, stop=min(route.stop, request.audio.frames))

        def laid(audio: Audio) -> Audio:
            return in_channels(along(audio, route), self.channels, request.speakers)

        heard = stage.applied(laid(request.audio), request.singled.each(laid), route, start, is_live=True)
        return Take(request, origin, start, at_rate(heard, self.rate), song_rate)

    def _render(self, take: Take, first: int) -> Floats:
        start = (first - take.origin) * BLOCK
        return take.sound.read(start, start + self._batch * BLOCK).astype(np.float32, copy=False)

    def _put(self, first: int, samples: bytes) -> None:
        self.ring.put(first, samples)
        self._coming = None


def _in_background(work: Callable[[], Floats]) -> Future[Floats]:
    future: Future[Floats] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, name="stretching", daemon=True).start()
    return future
