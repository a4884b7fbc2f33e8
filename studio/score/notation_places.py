"""Between the page and the recording. A written bar or note may be played once, several times or never."""

from dataclasses import dataclass

import numpy as np

from engine.alignment.alignment import SAME_TIME_S, Alignment, PlayedBar, written_indices
from engine.alignment.review import DOUBTFUL_BELOW
from engine.arrays import Doubles, Ints
from engine.score.engraving import Page
from engine.score.manuscript import note_keys
from engine.score.score import Notes, Score


@dataclass(frozen=True, eq=False)
class NotationPlaces:
    keys: Ints  # these two for each played note
    starts_s: Doubles
    bars: Ints  # these for each playing of a bar: its written index
    bar_starts_s: Doubles
    bar_ends_s: Doubles
    doubts_s: Doubles  # a row of (start_s, end_s) for each doubtful onset, until the next
    pins: tuple[tuple[int, float], ...]  # the playing of a bar, and the time

    @staticmethod
    def of(score: Score, alignment: Alignment, notes: Notes, playings: list[PlayedBar]) -> "NotationPlaces":
        starts_s, ends_s = np.array([(own.bar.start_s, own.end_s) for own in playings]).reshape(-1, 2).T

        def playing_at(times_s: Doubles) -> Ints:
            return (np.searchsorted(starts_s, times_s + SAME_TIME_S) - 1).clip(0)

        doubts_s = np.concatenate(
            [
                np.column_stack([own.audio_s[:-1], own.audio_s[1:]])[own.confidence[:-1] < DOUBTFUL_BELOW]
                for own in alignment.passages
            ]
        )
        pins_s = np.array([pin.audio_s for pin in alignment.pins if playings])
        return NotationPlaces(
            note_keys(score)[written_indices(score, alignment)],
            notes.start_s,
            score.written_bars[[own.index for own in playings]],
            starts_s,
            ends_s,
            doubts_s,
            tuple(zip(playing_at(pins_s).tolist(), pins_s.tolist(), strict=True)),
        )

    def playing_at(self, time_s: float) -> int | None:
        """The latest playing of a bar to have begun, or the first."""
        return max(int(np.searchsorted(self.bar_starts_s, time_s + SAME_TIME_S)) - 1, 0) if len(self.bars) else None

    def playing_of(self, bar: int, near_s: float) -> int | None:
        """The playing of a written bar that belongs with this time: in the same pass if it can, or else the nearest."""
        own, here = np.flatnonzero(self.bars == bar), self.playing_at(near_s)
        if here is None or not len(own):
            return None
        if len(own) == 1:
            return int(own[0])
        passes = np.cumsum(np.diff(self.bars, prepend=0) < 0)
        return int(own[np.lexsort((abs(own - here), passes[own] != passes[here]))[0]])

    def notes_in(self, playing: int) -> slice:
        edges_s = np.array([self.bar_starts_s[playing], self.bar_ends_s[playing]]) - SAME_TIME_S
        return slice(*np.searchsorted(self.starts_s, edges_s).tolist())

    def notes_at(self, page: Page, near_s: float) -> Ints:
        """Return the played note that each head stands for, or -1."""
        notes = np.full(len(page.keys), -1)
        latest: dict[int, int] = {}
        for bar in page.bars:
            if (playing := self.playing_of(bar, near_s)) is not None:
                own, heads = self.notes_in(playing), np.flatnonzero(page.head_bars == bar)
                latest |= dict(zip(self.keys[own].tolist(), range(own.start, own.stop), strict=True))
                notes[heads] = [latest.get(key, -1) for key in page.keys[heads].tolist()]
        return notes

    def course(self, page: Page, playing: int) -> tuple[Doubles, Doubles]:
        """Return times in one playing of a bar, and where across the page each lies."""
        own, bar = self.notes_in(playing), int(self.bars[playing])
        heads = np.flatnonzero((page.head_bars == bar) & ~page.is_tied_to)
        x_of = dict(zip(page.keys[heads].tolist(), page.heads[heads, 0].tolist(), strict=True))
        notes = zip(self.starts_s[own].tolist(), self.keys[own].tolist(), strict=True)
        points = {time_s: x_of[key] for time_s, key in notes if key in x_of}
        left, right = page.bars[bar]
        points = {float(self.bar_starts_s[playing]): left + 1} | points | {float(self.bar_ends_s[playing]): right}
        times_s, x = np.array(sorted(points.items())).T
        return times_s, np.maximum.accumulate(x)
