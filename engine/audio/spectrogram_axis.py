"""The axes of the spectrogram, apart from its maths so that the window can open before scipy has loaded."""

import math
from dataclasses import dataclass

LOWEST_PITCH, HIGHEST_PITCH = 20.5, 135.5  # A0 to 20 kHz
ROWS_PER_SEMITONE = 6


@dataclass(frozen=True)
class SpectrogramStyle:
    range_db: int = 60  # from the darkest colour to the brightest
    window_scale: float = 1.0  # longer windows part close pitches, and shorter ones close attacks


def nyquist_pitch(rate: int) -> float:
    return 69 + 12 * math.log2(rate / 2 / 440)


def top_pitch(rate: int) -> float:
    """Return where the picture of a sound at this rate ends."""
    return max(HIGHEST_PITCH, math.ceil(nyquist_pitch(rate) - 0.5) + 0.5)
