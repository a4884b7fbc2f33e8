"""What is learned of a room: small plain values that can be kept on disk."""

from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Complexes, Doubles, Floats
from engine.errors import SettingError, check_range
from engine.values import ArrayValue

T60_RANGE_S = (0.2, 4.0)


@dataclass(frozen=True, eq=False)
class Decay(ArrayValue):
    """How sound dies away, in each of a few bands."""

    centre_hz: Doubles
    t60_s: Doubles
    drop_db: Doubles  # how far the level can fall within 100 ms: the further, the less late sound there is

    def __post_init__(self) -> None:
        if not (self.centre_hz.ndim == 1 and self.centre_hz.shape == self.t60_s.shape == self.drop_db.shape != (0,)):
            raise SettingError("A room's decay needs one time and one drop for each band.")
        for centre_hz, t60_s, drop_db in zip(self.centre_hz, self.t60_s, self.drop_db, strict=True):
            check_range("A band's centre", centre_hz, 1, 1e6)
            check_range("A decay time", t60_s, *T60_RANGE_S)
            check_range("A drop in level", drop_db, -300, 300)

    @property
    def typical_t60_s(self) -> float:
        return float(np.median(self.t60_s))

    def t60_at(self, hertz: Doubles) -> Doubles:
        return np.interp(np.log(hertz + 1), np.log(self.centre_hz), self.t60_s)

    def drop_at(self, hertz: Doubles) -> Doubles:
        return np.interp(np.log(hertz + 1), np.log(self.centre_hz), self.drop_db)


@dataclass(frozen=True, eq=False)
class RoomModel(ArrayValue):
    """What a method has learned of one channel or a pair. Each method fills only the fields that it needs."""

    decay: Decay
    filters: tuple[Complexes, ...] = ()  # each (lags, channels out, channels in, bins): spectra from their past
    profile: Floats = field(default_factory=lambda: np.zeros((0, 0), np.float32))  # some figures for each bin
    scale: Floats = field(default_factory=lambda: np.zeros(0, np.float32))  # (bins,): the levels it was learned at
    echoes: Floats = field(default_factory=lambda: np.zeros((0, 0), np.float32))  # (taps, channels), in samples
    pan: Floats = field(default_factory=lambda: np.zeros(0, np.float32))  # of a pair that holds only one signal
    wetness: float = 1.0  # of what the echoes leave
    solo: float = 0.0  # how surely a pair hears only one player
    is_silent: bool = False  # there was nothing to learn from, so these channels pass through
