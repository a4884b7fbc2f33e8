"""The sound that is ready for the card. One thread fills it, and the card's callback only copies from it."""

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

BLOCK = 1024  # frames that the card takes at once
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
    def __init__(self, rate: int, channels: int) -> None:
        self.rate, self.channels = rate, channels
        self.delivered = 0  # blocks
        self.underruns = 0
        self._blocks: dict[int, Floats] = {}
        self._filled = 0  # the first block that is not ready
        self._last = 2**62  # the block at which the sound ends
        self._take: Take | None = None
        self._heard: tuple[tuple[int, Take], ...] = ()  # the latest takes, each with the block at which it came in
        self._late: Take | None = None  # one that was not ready in time
        self._coming: Future[Floats] | None = None  # the batch at `_filled`
        self._batch = max(2, round(BATCH_S * rate / BLOCK))
        self._lead = 1  # blocks between the card and a change, which must be ready before the card gets there

    @property
    def is_over(self) -> bool:
        return self.delivered >= self._last

    @property
    def has_sound(self) -> bool:
        return self.delivered in self._blocks

    @property
    def ready_s(self) -> float:
        return (self._filled - self.delivered) * BLOCK / self.rate

    def is_delivering(self, request: Request) -> bool:
        return any(take.request is request and first < self.delivered for first, take in self._heard)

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
        elapsed = self.elapsed(route, latency_s)
        return None if elapsed is None or self._take is None else route.position(elapsed) / self._take.song_rate

    def elapsed(self, route: PlayPath, latency_s: float) -> int | None:
        """How many frames of this route have been heard, each at the speed that it had."""
        block = self.delivered - latency_s * self.rate / BLOCK
        takes = [(first, take) for first, take in self._heard if take.request.route is route]
        if not takes:
            return None
        take = next((take for first, take in reversed(takes) if first <= block), takes[0][1])
        return max(take.elapsed(block, self.rate), 0)

    def has_drained(self, latency_s: float) -> bool:
        return (self.delivered - self._last) * BLOCK >= latency_s * self.rate

    def work(self, request: Request) -> bool:
        """Do one step towards playing this request. Return False if there is nothing to do for now."""
        if self._take is None or self._take.request is not request:
            self._change_to(request)
        elif self._filled < min(self._last, self.delivered + AHEAD_S * self.rate / BLOCK):
            self._fill(self._take)
        else:
            return False
        return True

    def _fill(self, take: Take) -> None:
        """A stretch is made seconds at a time, so on a thread of its own, where it cannot hold a change up."""
        if not take.request.stage.is_stretched:
            self._put(self._filled, self._render(take, self._filled))
            return
        self._coming = self._coming or _in_background(partial(self._render, take, self._filled))
        if wait([self._coming], GLANCE_S).done:
            self._put(self._filled, self._coming.result())

    def _change_to(self, request: Request) -> None:
        first = max(min(self.delivered + self._lead, self._filled), self.delivered)
        take = self._late if self._late and self._late.request is request else self._lay(request, first)
        samples = self._render(take, first)
        old = self._blocks.get(first)
        if self.delivered > first and not self.is_over:  # too slow this time; what it needs is now remembered
            is_carried_on = self._take is not None and self._take.request.route is request.route
            self._lead, self._late = self._lead + 1, take if is_carried_on else None
            return
        if self.is_over:  # the card has only been given silence, so the change can begin wherever it has got to
            self._last = 2**62
            take, first = replace(take, origin=take.origin + self.delivered - first), self.delivered
        stale = range(first + self._batch, self._filled)
        is_stretched = any(own.request.stage.is_stretched for own in (take, self._take or take))
        self._take, self._late, self._lead = take, None, max(1, self._lead - 1)
        self._heard = (*self._heard[-TAKES_KEPT:], (first, take))
        self._last = first + 1 if request.audio is None else take.origin - (-take.sound.frames // BLOCK)
        fade_s = STRETCHED_FADE_S if is_stretched and old is not None else FADE_S
        self._put(first, crossfade(np.zeros_like(samples) if old is None else old, samples, self.rate, fade_s))
        for number in stale:
            self._blocks.pop(number, None)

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

        def laid(audio: Audio) -> Audio:
            return in_channels(along(audio, route), self.channels, request.speakers)

        heard = stage.applied(laid(request.audio), request.singled.each(laid), route, start, is_live=True)
        return Take(request, origin, start, at_rate(heard, self.rate), song_rate)

    def _render(self, take: Take, first: int) -> Floats:
        return take.sound.read((first - take.origin) * BLOCK, (first - take.origin + self._batch) * BLOCK)

    def _put(self, first: int, samples: Floats) -> None:
        for number in range(self._batch):
            self._blocks[first + number] = samples[number * BLOCK : (number + 1) * BLOCK]
        self._filled, self._coming = first + self._batch, None


def _in_background(work: Callable[[], Floats]) -> Future[Floats]:
    future: Future[Floats] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, name="stretching", daemon=True).start()
    return future
