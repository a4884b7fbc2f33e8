"""Breaths and sibilants as things with a level, and how they are told from a recording's noise and its contour."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np

from engine.arrays import Floats, runs
from engine.errors import SettingError, check_range
from engine.values import ArrayValue
from engine.voice.melody import LATEST_S, STEP_S, Contour

Kind = Literal["breath", "sibilant"]

LEVEL_RANGE_DB = (-40.0, 12.0)
# These were set by eye on the corpus's true voices and their mixes. Lengths are in frames of the contour.
SIBILANT_DB, SIBILANT_TILT_DB, SIBILANT_FRAMES, SIBILANT_REACH = 8.0, -4.0, (5, 45), 8
BREATH_DB, BREATH_FRAMES, BREATH_REACH = 4.0, (14, 120), 45
CLEAR_DB = 15.0  # of the singing above the backing; under a louder band a breath is lost, and a swell is the band's
STRUCK_DB = 6.0  # a drum's first third is this much louder than its last
FAINTEST_DB = -18.0  # of a sibilant against the loudest hiss near it


@dataclass(frozen=True)
class UnvoicedSound:
    kind: Kind
    start_s: float  # as sung
    end_s: float
    level_db: float = 0.0

    def __post_init__(self) -> None:
        if not 0 <= self.start_s < self.end_s <= min(self.start_s + 10, LATEST_S):
            raise SettingError(f"A {self.kind} cannot run from {self.start_s:g} to {self.end_s:g} seconds.")
        check_range(f"The level of a {self.kind} in decibels", self.level_db, *LEVEL_RANGE_DB)


@dataclass(frozen=True, eq=False)
class NoiseLevels(ArrayValue):
    """At the contour's frames. Air is the noise in the middle of the spectrum, and hiss that at its top."""

    air_db: Floats  # above the quiet moments nearby
    hiss_db: Floats
    tilt_db: Floats  # hiss against air


@lru_cache(maxsize=1)
def find_sounds(levels: NoiseLevels, contour: Contour) -> tuple[UnvoicedSound, ...]:
    """Return them in order. A sibilant touches the singing, and a breath comes shortly before it."""
    frames = min(len(contour), len(levels.air_db))
    voiced, air_db, hiss_db = contour.voiced[:frames], levels.air_db[:frames], levels.hiss_db[:frames]
    is_free, found = ~voiced, list[tuple[int, int, Kind]]()
    for first, last in runs((hiss_db > SIBILANT_DB) & (levels.tilt_db[:frames] > SIBILANT_TILT_DB)):
        if (
            SIBILANT_FRAMES[0] <= last - first <= SIBILANT_FRAMES[1]
            and voiced[first:last].mean() < 0.7
            and voiced[max(first - SIBILANT_REACH, 0) : last + SIBILANT_REACH].any()
            and hiss_db[first:last].max() > hiss_db[max(first - 200, 0) : last + 200].max() + FAINTEST_DB
            and not _is_struck(hiss_db[first:last])
        ):
            found.append((first, last, "sibilant"))
            is_free[first:last] = False
    for start, stop in runs(is_free):
        if stop - start > BREATH_FRAMES[0] and voiced[stop : stop + SIBILANT_FRAMES[1]].any():
            stands_out = np.percentile(air_db[stop : stop + 100], 80) > CLEAR_DB
            if stands_out and (span := _breath_in(air_db[start:stop])):
                found.append((start + span[0], start + span[1], "breath"))
    return tuple(UnvoicedSound(kind, first * STEP_S, last * STEP_S) for first, last, kind in sorted(found))


def with_changed(found: tuple[UnvoicedSound, ...], changed: tuple[UnvoicedSound, ...]) -> tuple[UnvoicedSound, ...]:
    """Return all there are. One whose level was changed stays, whatever is found in its place later."""
    starts_s, ends_s = np.array([(own.start_s, own.end_s) for own in changed]).reshape(-1, 2).T
    others = (own for own in found if not np.any((starts_s < own.end_s) & (ends_s > own.start_s)))
    return tuple(sorted((*others, *changed), key=lambda own: own.start_s))


def set_levels(
    sounds: tuple[UnvoicedSound, ...], chosen: Collection[int], level_db: float
) -> tuple[UnvoicedSound, ...]:
    """Give these a level, and return those of all that are changed, which is what the edits hold."""
    level_db = min(max(level_db, LEVEL_RANGE_DB[0]), LEVEL_RANGE_DB[1])
    every = (replace(own, level_db=level_db) if index in chosen else own for index, own in enumerate(sounds))
    return tuple(own for own in every if own.level_db)


def _is_struck(level_db: Floats) -> bool:
    third = len(level_db) // 3 + 1
    return bool(
        level_db[:third].mean() - level_db[-third:].mean() > STRUCK_DB or level_db.argmax() <= len(level_db) // 8
    )


def _breath_in(air_db: Floats) -> tuple[int, int] | None:
    """The last swell of a rest. The note before dies away into it, and the one after rises out of it."""
    level_db = np.convolve(np.pad(air_db, 2, "edge"), np.ones(5) / 5, "valid")
    troughs_db = np.maximum(np.minimum.accumulate(level_db), np.minimum.accumulate(level_db[::-1])[::-1] - BREATH_DB)
    threshold_db = np.maximum(troughs_db + BREATH_DB / 2, BREATH_DB)
    for first, last in reversed(runs(level_db > threshold_db)):
        if len(level_db) - last > BREATH_REACH:
            break
        swell_db = np.median(level_db[first:last] - troughs_db[first:last])
        is_long = BREATH_FRAMES[0] <= last - first <= BREATH_FRAMES[1]
        if is_long and swell_db > BREATH_DB and not _is_struck(level_db[first:last]):
            return first, last
    return None
