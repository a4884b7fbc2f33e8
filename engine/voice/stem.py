"""A vocal stem that the user brings, and how it lies against the mix."""

from dataclasses import dataclass

from engine.audio.recording import FileReference
from engine.errors import check_range

LONGEST_OFFSET_S = 3 * 3600.0
LARGEST_GAIN = 1e6


@dataclass(frozen=True)
class VocalStem:
    file: FileReference
    offset_s: float  # where in the mix the stem's first sample falls
    gains: tuple[float, ...]  # for each channel of the mix; negative where the stem is upside down

    def __post_init__(self) -> None:
        check_range("The stem's offset in seconds", self.offset_s, -LONGEST_OFFSET_S, LONGEST_OFFSET_S)
        check_range("The number of the stem's gains", len(self.gains), 1, 8)
        for gain in self.gains:
            check_range("The stem's gain", gain, -LARGEST_GAIN, LARGEST_GAIN)
