"""What is known of a recording's steady noise."""

from dataclasses import dataclass

from engine.arrays import Doubles, Floats
from engine.values import ArrayValue

DEEPEST_DB = 24.0  # at a setting of 1. What is left under that hides the specks that any noise filter makes


@dataclass(frozen=True, eq=False)
class NoiseProfile(ArrayValue):
    power: Floats  # (bins,): its mean in a cell of the filter's STFT, summed over the channels, without the hum
    hum_hz: Doubles  # the harmonics of the mains that stand out
    hum_amplitudes: Floats  # (harmonics, channels)
    mains_hz: float = 0.0  # 0 where there is no hum
