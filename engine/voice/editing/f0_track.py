"""A pitch on the fine frames that edits are rendered on, and the cycles that it goes through."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Doubles, Floats
from engine.lazy import lazy_property

FRAME_S = 0.004
LOWEST_HZ, HIGHEST_HZ = 25.0, 4000.0


@dataclass(frozen=True)
class F0Track:
    """A pitch at frames `first`, `first + 1` and so on. Frame `n` lies at `n * FRAME_S`."""

    first: int
    f0_hz: Doubles

    @property
    def time_s(self) -> Doubles:
        return (self.first + np.arange(len(self.f0_hz))) * FRAME_S

    @lazy_property
    def cycles(self) -> Doubles:
        """How many have gone by at each frame."""
        return np.append(0, np.cumsum(self.f0_hz[1:] + self.f0_hz[:-1])) * (FRAME_S / 2)

    def cycles_at(self, time_s: Doubles) -> Doubles:
        """Beyond the track's ends, the pitch holds."""
        place = time_s / FRAME_S - self.first
        frame = place.astype(int).clip(0, len(self.f0_hz) - 2)
        past = place - frame
        within = past.clip(0, 1)
        return self.cycles[frame] + FRAME_S * (
            past * self.f0_hz[frame] + within * (past - within / 2) * np.diff(self.f0_hz)[frame]
        )

    def count_below(self, top_hz: float) -> int:
        """How many harmonics lie below this frequency at some time."""
        return max(1, int(top_hz / self.f0_hz.min()))

    def frequencies_hz(self, count: int) -> Floats:
        """Return (frames, harmonics)."""
        return np.outer(self.f0_hz.astype(np.float32), np.arange(1, count + 1, dtype=np.float32))
