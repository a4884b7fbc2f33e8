"""The metronome. It is added after the stretch, so that it stays sharp at any speed."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Doubles, Flags, Floats
from engine.audio.audio import Audio
from engine.audio.play_path import PlayPath
from engine.practice.beat_grid import SAME_PLACE_S, BeatGrid
from engine.practice.edits import Click

LENGTH_S, DECAY_S = 0.05, 0.008
FIRST_HZ, OTHER_HZ, OTHER_GAIN = 1760.0, 1175.0, 0.6


@dataclass(frozen=True)
class Metronome:
    """The clicks along a path. Their places are frames of the recording since it began, negative in the count-in."""

    grid: BeatGrid | None
    click: Click
    path: PlayPath
    rate: int

    @property
    def lead_frames(self) -> int:
        """How long before the path's start the count-in begins."""
        return max(0, -int(np.floor(self._count_in()[0].min(initial=0))))

    def added_to(self, sound: Audio, start: int, speed: float) -> Audio:
        """Frame `n` of `sound` is frame `start + n * speed` of the path."""
        if self.grid is None or not self.click.is_heard:
            return sound
        tones = _tones(sound.rate) * np.float32(10 ** (self.click.level_db / 20))
        length = tones.shape[1]

        def read(first: int, last: int) -> Floats:
            places, are_first = self._between(start + (first - length - 1) * speed, start + (last + 1) * speed)
            clicks = np.zeros(last - first, np.float32)
            frames = np.rint((places - start) / speed).astype(int) - first
            for frame, is_first in zip(frames.tolist(), are_first.tolist(), strict=True):
                if -length < frame < len(clicks):
                    clicks[max(frame, 0) : frame + length] += tones[int(is_first), max(-frame, 0) : len(clicks) - frame]
            return sound.read(first, last) + clicks[:, None] * (np.arange(sound.channels) < 2)

        return sound.derived(read, "click", self, start, speed)

    def _between(self, first: float, last: float) -> tuple[Doubles, Flags]:
        assert self.grid is not None
        found, path, frames = [self._count_in()], self.path, self.grid.time_s * self.rate
        # A loop that was drawn round whole beats has its first and not the one at its end, however they are rounded.
        early = SAME_PLACE_S * self.rate
        for begun, start in path.laps(int(first), int(last + early) + 1) if self.click.is_on else ():
            own = slice(*np.searchsorted(frames, [start - early, path.stop - early]))
            found.append((begun + (frames[own] - start).clip(0), self.grid.beat[own] == 0))
        places, are_first = (np.concatenate(column) for column in zip(*found, strict=True))
        is_inside = (places >= first) & (places < last)
        return places[is_inside], are_first[is_inside]

    def _count_in(self) -> tuple[Doubles, Flags]:
        """Whole bars, and then the beats of the bar that come before the first one played."""
        grid, start_s = self.grid, self.path.start / self.rate
        if grid is None or len(grid) < 2 or not self.click.count_in_bars:
            return np.zeros(0), np.zeros(0, bool)
        index = min(int(np.searchsorted(grid.time_s, start_s - SAME_PLACE_S)), len(grid) - 1)
        period_s, meter = grid.period_s(grid.time_s[index]), grid.beats_per_bar
        skipped = int(np.floor((grid.time_s[index] - start_s + SAME_PLACE_S) / period_s))  # in a lead without beats
        count = self.click.count_in_bars * meter + (int(grid.beat[index]) - skipped) % meter
        times_s = grid.time_s[index] - start_s - (skipped + count - np.arange(count)) * period_s
        return times_s * self.rate, np.arange(count) % meter == 0


def _tones(rate: int) -> Floats:
    time_s = np.arange(round(LENGTH_S * rate)) / rate
    tones = np.sin(2 * np.pi * np.outer([OTHER_HZ, FIRST_HZ], time_s)) * np.exp(-time_s / DECAY_S)
    return (tones * [[OTHER_GAIN], [1]]).astype(np.float32)
