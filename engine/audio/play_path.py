"""The way that playback takes through a sound: from a start to its end, or round a loop."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats
from engine.audio.audio import Audio

FADE_S = 0.006
ENDLESS = 2**52


@dataclass(frozen=True)
class PlayPath:
    """In frames of the sound. With `loop_start`, reaching `stop` leads back there."""

    start: int
    stop: int
    loop_start: int | None = None

    @property
    def length(self) -> int:
        return max(self.stop - self.start, 0) if self.loop_start is None else ENDLESS

    def position(self, elapsed: int) -> int:
        """Return the frame that plays after this many have."""
        reached = self.start + elapsed
        if reached < self.stop or self.loop_start is None:
            return min(reached, self.stop)
        return self.loop_start + (reached - self.stop) % (self.stop - self.loop_start)

    def lap(self, elapsed: int) -> int:
        """Return how often the path has gone back to its loop's start after this many frames."""
        if self.loop_start is None:
            return 0
        return max((self.start + elapsed - self.loop_start) // (self.stop - self.loop_start), 0)

    def laps(self, first: int, last: int) -> list[tuple[int, int]]:
        """Return (frames elapsed, frame played) at the start of each lap that these elapsed frames touch."""
        again = self.loop_start or 0
        return [
            (again - self.start + lap * (self.stop - again), again) if lap else (0, self.start)
            for lap in range(self.lap(first), self.lap(last) + 1)
        ]


def along(audio: Audio, route: PlayPath) -> Audio:
    """Return the sound as it is played. A loop keeps its exact length, and its seam is crossfaded."""

    def read(start: int, stop: int) -> Floats:
        pieces = []
        while start < stop:
            first = route.position(start)
            last = min(first + stop - start, route.stop)
            pieces.append(_towards_seam(audio, route, first, last))
            start += last - first
        return np.concatenate(pieces)

    return replace(audio.derived(read, route), frames=route.length)


def _towards_seam(audio: Audio, route: PlayPath, first: int, last: int) -> Floats:
    """Just before its stop, a route turns into what leads up to the loop's start, or into silence."""
    samples, fade = audio.read(first, last), round(FADE_S * audio.rate)
    if last <= route.stop - fade or (route.loop_start is None and route.stop >= audio.frames):
        return samples
    back = ENDLESS if route.loop_start is None else route.stop - route.loop_start
    share = _rise((np.arange(first, last) - (route.stop - fade) + 1) / fade)
    return samples + share * (audio.read(first - back, last - back) - samples)


def crossfade(old: Floats, new: Floats, rate: int, fade_s: float = FADE_S) -> Floats:
    """Return `new`, with its first milliseconds coming out of `old`. After them it is exact."""
    fade = min(round(fade_s * rate), len(old), len(new))
    joined = new.copy()
    joined[:fade] = old[:fade] + _rise(np.arange(1, fade + 1) / fade) * (new[:fade] - old[:fade])
    return joined


def _rise(phase: np.ndarray) -> Floats:
    return (np.sin(np.pi / 2 * phase.clip(0, 1)) ** 2).astype(np.float32)[:, None]
