"""The speed and key that the user has chosen, with their click, markers and corrected beats."""

from dataclasses import dataclass, replace

from engine.errors import SettingError, check_range
from engine.practice.beat_grid import LATEST_S, BeatGrid

SPEED_RANGE = (0.25, 2.0)
SEMITONE_RANGE = (-12.0, 12.0)
CLICK_RANGE_DB = (-40.0, 0.0)
MOST_COUNT_IN_BARS = 4
MOST_MARKERS = 10_000


@dataclass(frozen=True)
class Marker:
    """A named place in the recording or, with an end, a named section."""

    start_s: float
    name: str = ""
    end_s: float | None = None

    def __post_init__(self) -> None:
        check_range("A marker's time", self.start_s, 0, LATEST_S)
        if self.end_s is not None:
            check_range("A section's end", self.end_s, self.start_s, LATEST_S)


@dataclass(frozen=True)
class Click:
    is_on: bool = False
    level_db: float = -9.0  # the peak of a bar's first click, from full scale
    count_in_bars: int = 0
    is_exported: bool = False  # the click and the count-in both

    def __post_init__(self) -> None:
        check_range("The click's level in decibels", self.level_db, *CLICK_RANGE_DB)
        check_range("The count-in in bars", self.count_in_bars, 0, MOST_COUNT_IN_BARS)

    @property
    def is_heard(self) -> bool:
        return self.is_on or self.count_in_bars > 0


@dataclass(frozen=True)
class PracticeEdits:
    speed: float = 1.0
    semitones: float = 0.0
    keeps_formants: bool = True
    click: Click = Click()
    markers: tuple[Marker, ...] = ()  # in order of start, in the recording's time
    holds_cues: bool = False  # whether the file's own cues became markers, so that one which is gone was removed
    grid: BeatGrid | None = None  # once the user has corrected the beats that were found

    def __post_init__(self) -> None:
        check_range("The speed", self.speed, *SPEED_RANGE)
        check_range("The change of key in semitones", self.semitones, *SEMITONE_RANGE)
        if len(self.markers) > MOST_MARKERS:
            raise SettingError(f"There can be up to {MOST_MARKERS:,} markers, not {len(self.markers):,}.")
        object.__setattr__(self, "markers", tuple(sorted(self.markers, key=lambda marker: marker.start_s)))

    @property
    def is_stretched(self) -> bool:
        return self.speed != 1 or self.semitones != 0

    @property
    def exported_click(self) -> Click:
        return self.click if self.click.is_exported else replace(self.click, is_on=False, count_in_bars=0)
