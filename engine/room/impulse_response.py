"""Another room to add: from an impulse response's file, or as it was measured in another recording."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.errors import SettingError, check_range
from engine.values import ArrayValue

LONGEST_S = 20.0


@dataclass(frozen=True, eq=False)
class ImpulseResponse(ArrayValue):
    """A room's answer to a click, without the click. The project holds it, so its file is not needed again."""

    name: str
    rate: int
    samples: Floats  # (frames, channels), from the moment of the click

    def __post_init__(self) -> None:
        check_range("An impulse response's rate", self.rate, 8000, 384000)
        if self.samples.ndim != 2 or not 1 <= self.samples.shape[1] <= 8 or not np.any(self.samples):
            raise SettingError("An impulse response needs 1 to 8 channels, and must not be silent.")
        check_range("An impulse response's length in seconds", len(self.samples) / self.rate, 0, LONGEST_S)
