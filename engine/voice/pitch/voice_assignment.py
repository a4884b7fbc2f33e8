"""Which of two singers each stretch of two contours belongs to. The tracker follows whoever is plainer, and so hops."""

from itertools import pairwise

import numpy as np

from engine.arrays import Doubles, Flags, runs
from engine.dsp.pitch import to_midi
from engine.voice.melody import Contour

LEAP_SEMITONES = 1.5  # in one frame, which no voice does
SHORTEST_FRAMES, EDGE_FRAMES = 6, 8  # of a stretch that both sing; and how much of it gives the pitch at each end
LONGEST_GAP_FRAMES = 150
PLAINLY_SEMITONES = 1.5  # one pairing of two stretches' voices must save this much movement over the other
FEWEST_TOGETHER = 50  # frames, to say who is the higher singer
REGISTERS_APART = 7.0  # semitones: then a passage for one voice is told by its height


def strands(contour: Contour) -> list[slice]:
    """Return the sung runs, cut wherever the pitch leaps."""
    return _cut(contour.voiced, _leaps(contour))


def untangled(main: Contour, other: Contour) -> tuple[Contour, Contour]:
    """Undo each hop, which shows as two lines that trade pitches. The singer who was followed most stays the first."""
    pitches = to_midi(np.array([main.f0_hz, other.f0_hz], float))
    stretches = _cut(main.voiced & other.voiced, _leaps(main) | _leaps(other))
    chains: list[list[tuple[slice, bool]]] = []
    for stretch in (each for each in stretches if each.stop - each.start >= SHORTEST_FRAMES):
        if chains:
            before, is_crossed = chains[-1][-1]
            left = np.median(pitches[:, before][:, -EDGE_FRAMES:], axis=1)
            right = np.median(pitches[:, stretch][:, :EDGE_FRAMES], axis=1)
            saved = np.abs(right - left).sum() - np.abs(right[::-1] - left).sum()
            if stretch.start - before.stop <= LONGEST_GAP_FRAMES and abs(saved) >= PLAINLY_SEMITONES:
                chains[-1].append((stretch, is_crossed != (saved > 0)))
                continue
        chains.append([(stretch, False)])
    swapped = np.zeros(len(main), bool)
    for chain in chains:
        usual = sum((each.stop - each.start) * (1 if is_crossed else -1) for each, is_crossed in chain) > 0
        for each, is_crossed in chain:
            swapped[each] = is_crossed != usual
    return _exchanged(main, other, swapped)


def by_singer(main: Contour, other: Contour) -> tuple[Contour, Contour]:
    """Return a line for each singer of a duet, taking it that they keep to their sides of each other."""
    main, other = untangled(main, other)
    pitch, other_pitch = to_midi(main.f0_hz), to_midi(other.f0_hz)
    together, is_above = main.voiced & other.voiced, pitch > other_pitch
    if not main.voiced.any():
        return other, main
    if together.sum() >= FEWEST_TOGETHER:
        lower, upper = np.median(np.sort([pitch[together], other_pitch[together]], axis=0), axis=1)
        main_is_upper = is_above[together].mean() > 0.5
    else:
        lower, upper = _two_registers(pitch[main.voiced])
        main_is_upper = np.median(pitch[main.voiced]) > (lower + upper) / 2
    swapped = np.zeros(len(main), bool)
    for strand in strands(main):
        if together[strand].sum() >= SHORTEST_FRAMES:
            swapped[strand] = (is_above[strand][together[strand]].mean() > 0.5) != main_is_upper
        elif upper - lower >= REGISTERS_APART:
            swapped[strand] = (np.median(pitch[strand]) > (lower + upper) / 2) != main_is_upper
    for strand in strands(other):  # what one sings on alone is still theirs
        if len(shared := np.flatnonzero(together[strand])):
            alone = np.flatnonzero(~together[strand])
            swapped[strand][alone] = np.interp(alone, shared, swapped[strand][shared]) > 0.5
    return _exchanged(main, other, swapped)


def _two_registers(midi_pitch: Doubles) -> tuple[float, float]:
    """The centres that 2-means finds."""
    lower, upper = np.quantile(midi_pitch, [0.05, 0.95])
    for _ in range(5):
        is_high = midi_pitch > (lower + upper) / 2
        if is_high.any() and not is_high.all():
            lower, upper = midi_pitch[~is_high].mean(), midi_pitch[is_high].mean()
    return float(lower), float(upper)


def _leaps(contour: Contour) -> Flags:
    return np.abs(np.diff(to_midi(contour.f0_hz), prepend=0)) > LEAP_SEMITONES


def _cut(among: Flags, starts_anew: Flags) -> list[slice]:
    return [
        slice(*edges)
        for first, last in runs(among)
        for edges in pairwise([first, *(first + 1 + np.flatnonzero(starts_anew[first + 1 : last])).tolist(), last])
    ]


def _exchanged(main: Contour, other: Contour, swapped: Flags) -> tuple[Contour, Contour]:
    pairs = list(zip(main.columns, other.columns, strict=True))
    return (
        Contour(*(np.where(swapped, theirs, own) for own, theirs in pairs)),
        Contour(*(np.where(swapped, own, theirs) for own, theirs in pairs)),
    )
