"""The Viterbi path of a performance through the cells of a score, with its jumps and its gaps."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from engine.alignment.templates import Templates
from engine.arrays import Doubles, Floats, Ints, spans
from engine.dsp.viterbi import REST, Moves, viterbi
from engine.progress import Progress

FIT_PER_S = 10.0  # what a second of frames with a fit of 1 is worth, in the units of the costs
ADVANCE_COSTS_PER_S = (3.0, 0.0, 3.0, 9.0)  # to go on by 0 to 3 cells in a step
JUMP_COST = 15.0
SKIP_COST, EXTRA_REPEAT_COST = 2.0, 5.0  # of a jump that the score's own repeat signs allow
BREAK_COST = 10.0  # for the music to start or stop anywhere but at an end of the score
EDGE_COST = 4.0  # for it to do so there
NO_MUSIC_FIT = 0.05
SILENCE_MISFIT = 0.25  # of notes to a frame in which nothing is heard
OTHER_MUSIC_SHARE = 0.25  # of the best fit anywhere in the score, which any music in that key gets by chance
CHORDS_COMPARED = 300
CHUNK_S, LOOK_AHEAD_S = 120.0, 30.0
JUMP_BACK_S, JUMP_ON_S = 0.5, 1.0  # less is taken for unsteady playing


@dataclass(frozen=True)
class ScoreGrid:
    """A score cut into cells that each last one step of the recording."""

    templates: Templates
    step_s: float
    first_s: float
    count: int
    turns_s: Doubles = field(default_factory=lambda: np.zeros((0, 2)))  # rows of (from, to): see `turns.py`

    @staticmethod
    def over(templates: Templates, step_s: float, first_s: float, last_s: float) -> "ScoreGrid":
        return ScoreGrid(templates, step_s, first_s, max(int(np.ceil((last_s - first_s) / step_s)), 1))

    def times_s(self, cells: Ints) -> Doubles:
        return self.first_s + cells * self.step_s

    def spectra(self, cells: Ints) -> Floats:
        return self.templates.sounding(self.times_s(cells), self.times_s(cells + 1))

    @property
    def links(self) -> Doubles:
        """Rows of (from, to, cost), in cells."""
        cells = self._turns[self._turns[:, 1] < self.count - 1]
        costs = np.where(cells[:, 1] > cells[:, 0], SKIP_COST, EXTRA_REPEAT_COST)
        return np.column_stack([cells.clip(0, self.count - 1), costs])

    @property
    def last_cells(self) -> Doubles:
        """Those at which the piece may end, since a last repeat may be left out."""
        return np.append(self._turns[self._turns[:, 1] >= self.count - 1, 0], self.count - 1)

    @property
    def _turns(self) -> Doubles:
        return ((self.turns_s - self.first_s) / self.step_s).round() - [1, 0]

    @property
    def advance_costs(self) -> tuple[float, ...]:
        return tuple(cost * self.step_s for cost in ADVANCE_COSTS_PER_S)


@dataclass(frozen=True)
class CoarsePath:
    grid: ScoreGrid
    cells: Ints  # for each step of the recording; REST where the score is not played
    gains: Doubles  # over no music, less the cost of getting there
    best_gains: Doubles  # with a free choice of cell or chord

    def match(self, steps: Ints) -> float:
        """Return the share of the best possible gain that these steps get."""
        return float(np.clip(self.gains[steps].sum() / (self.best_gains[steps].sum() + 1e-9), 0, 1))

    def runs(self) -> list[Ints]:
        """Return the steps of each stretch that is played straight through."""
        steps = np.flatnonzero(self.cells != REST)
        moves, step_s = np.diff(self.cells[steps]), self.grid.step_s
        is_jump = (moves * step_s < -JUMP_BACK_S) | (moves > max(JUMP_ON_S / step_s, len(ADVANCE_COSTS_PER_S)))
        pieces = np.split(steps, np.flatnonzero(is_jump | (np.diff(steps) > 1)) + 1)
        return [piece for piece in pieces if len(piece) > 1]


def find_route(
    frames: Floats, grid: ScoreGrid, progress: Progress, shortlist: Callable[[int, int], Ints] | None = None
) -> CoarsePath:
    """Decode a chunk at a time. `shortlist` gives the cells worth trying for a span of steps; all, by default."""
    cells = np.full(len(frames), REST)
    gains, best_gains = np.zeros((2, len(frames)))
    tried = np.arange(grid.count)
    spectra = grid.spectra(tried) if shortlist is None else None
    chords = grid.templates.chords(CHORDS_COMPARED)
    for start, stop in spans(len(frames), round(CHUNK_S / grid.step_s)):
        progress(start / len(frames))
        horizon = min(stop + round(LOOK_AHEAD_S / grid.step_s), len(frames))
        before = int(cells[start - 1]) if start else None
        if shortlist is not None:
            tried = shortlist(start, horizon)
            if not len(tried):
                continue
            spectra = grid.spectra(tried)
        assert spectra is not None
        fits = _fits(frames[start:horizon], spectra, grid.step_s)
        best = fits.max(axis=1).clip(0)
        fits -= OTHER_MUSIC_SHARE * best[:, None]
        path = _decode(fits, grid, tried, before, is_last=horizon == len(frames))[: stop - start]
        best, is_played = best[: len(path)], path != REST
        cells[start:stop] = np.where(is_played, tried[path], REST)
        gains[start:stop] = is_played * (fits[np.arange(len(path)), path] + OTHER_MUSIC_SHARE * best)
        # At a pace that is far too quick every cell is a blur, which suits any music a little. Chords are no blur.
        sharpest = _fits(frames[start:stop], chords, grid.step_s).max(axis=1)
        best_gains[start:stop] = is_played * np.maximum(best, sharpest)
    return CoarsePath(grid, cells, gains - _move_costs(cells, grid), best_gains)


def _fits(frames: Floats, spectra: Floats, step_s: float) -> Floats:
    """Return (steps, spectra): the gain of each over no music."""
    frames = frames.astype(np.float32)
    heard = np.column_stack([frames, 1 - frames.sum(axis=1), np.ones(len(frames), np.float32)])
    has_notes = spectra.max(axis=1) > 0.1  # a rest's is flat
    expected = np.column_stack([spectra, -SILENCE_MISFIT * has_notes, np.full(len(spectra), -NO_MUSIC_FIT)])
    return (heard * np.float32(FIT_PER_S * step_s)) @ expected.astype(np.float32).T


def _decode(fits: Floats, grid: ScoreGrid, tried: Ints, before: int | None, *, is_last: bool) -> Ints:
    entering = np.where(tried == 0, EDGE_COST, BREAK_COST)
    leaving = np.where(np.isin(tried, grid.last_cells), EDGE_COST, BREAK_COST)
    if before is None:
        start = np.where(tried == 0, 0, -BREAK_COST)
    elif before == REST:
        start = -entering
    else:  # beside the rest, which starts at 0 and so has paid for leaving
        goes_on = (tried >= before) & (tried < before + len(ADVANCE_COSTS_PER_S))
        start = BREAK_COST - np.where(goes_on, 0, JUMP_COST)
    end = np.where(np.isin(tried, grid.last_cells), 0, -BREAK_COST) * is_last
    links = grid.links[np.isin(grid.links[:, :2], tried).all(axis=1)]
    links[:, :2] = np.searchsorted(tried, links[:, :2])
    moves = Moves(grid.advance_costs, jump=JUMP_COST, from_rest=entering, to_rest=leaving, links=links)
    return viterbi(fits, moves, start=start, end=end)[0]


def _move_costs(cells: Ints, grid: ScoreGrid) -> Doubles:
    before = np.append(REST, cells[:-1])
    moves, table = cells - before, np.array([*grid.advance_costs, JUMP_COST])
    costs = table[np.where(moves < 0, -1, np.minimum(moves, len(table) - 1))]
    for source, target, cost in grid.links.tolist() if (costs == JUMP_COST).any() else ():
        costs[(before == source) & (cells == target)] = cost
    costs[before == REST] = BREAK_COST
    costs[np.argmax(cells != REST)] = EDGE_COST
    return costs * (cells != REST)


def route_between(frames: Floats, grid: ScoreGrid, *, held_start: bool, held_end: bool) -> Ints:
    """Return the cell at each step of a route with no jumps through all of the grid.

    An end that is held lies at that end of the frames. Beyond one that is not, there may be no music.
    """
    cells = np.arange(grid.count)
    fits = _fits(frames, grid.spectra(cells), grid.step_s)
    # Two more states, for before and after. Long strides let the route obey a pin that is far from the evidence.
    idle = [np.full((len(frames), 1), -1e3 if is_held else 0.0, np.float32) for is_held in (held_start, held_end)]
    stride = max(3 * grid.count // max(len(frames) - 1, 1) + 3, 12)
    costs = (*grid.advance_costs, *(grid.advance_costs[-1] * (step - 2) for step in range(4, stride)))
    for column in idle:
        column += costs[0]
    start, end = np.full((2, grid.count + 2), -1e6)
    start[:2] = end[-2:] = 0
    return viterbi(np.hstack([idle[0], fits, idle[1]]), Moves(costs), start=start, end=end)[0] - 1
