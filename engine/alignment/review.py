"""What to tell the user about an alignment: where to look, and what was found."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from engine.alignment.alignment import SAME_TIME_S, Alignment, bar_playings
from engine.alignment.form import bars_named, ending_named
from engine.score.score import Score

DOUBTFUL_BELOW = 0.5
DOUBT_GAP_S = 1.5  # doubtful onsets this close are one place
NOTABLE_CENTS, NOTABLE_DRIFT_CENTS, NOTABLE_GAP_S, POOR_MATCH = 10, 30, 3.0, 0.6
INTERVALS = (
    *("a semitone", "a tone", "a minor third", "a major third", "a fourth", "a tritone", "a fifth"),
    *("a minor sixth", "a major sixth", "a minor seventh", "a major seventh", "an octave"),
)


@dataclass(frozen=True)
class Doubt:
    """A stretch of the recording that is worth checking."""

    start_s: float
    end_s: float
    confidence: float  # its lowest
    place: str  # such as "Bars 9 to 11"


@dataclass(frozen=True)
class Finding:
    text: str
    audio_s: float | None = None  # where to go to hear it


def doubtful_stretches(score: Score, alignment: Alignment) -> tuple[Doubt, ...]:
    """In the order played."""
    starts_s = np.array([bar.start_s for bar in score.bars])
    doubts = []
    for passage in alignment.passages:
        low = np.flatnonzero(passage.confidence[:-1] < DOUBTFUL_BELOW)
        is_apart = passage.audio_s[low[1:]] - passage.audio_s[low[:-1] + 1] > DOUBT_GAP_S
        for group in np.split(low, np.flatnonzero(is_apart) + 1) if len(low) else ():
            start_s, end_s = passage.audio_s[[group[0], group[-1] + 1]].tolist()
            bars = np.searchsorted(starts_s, passage.score_s[group[[0, -1]]] + SAME_TIME_S).clip(1) - 1
            place = bars_named(*(score.bars[index] for index in bars)) if score.bars else f"At {_clock(start_s)}"
            doubts.append(Doubt(start_s, end_s, float(passage.confidence[group].min()), place))
    return tuple(doubts)


def findings(score: Score, alignment: Alignment, recording_s: float = 0.0) -> tuple[Finding, ...]:
    """Say how the performance departs from the score. With the recording's length, say what follows the music too."""
    found = [*map(Finding, _pitch_findings(score, alignment)), *_form_findings(score, alignment)]
    ends_s = [0.0, *(float(at_s) for passage in alignment.passages for at_s in passage.audio_s[[0, -1]]), recording_s]
    for start_s, end_s in zip(ends_s[::2], ends_s[1::2], strict=True):
        if end_s - start_s >= NOTABLE_GAP_S:
            found.append(Finding(f"Nothing of the score is played from {_clock(start_s)} to {_clock(end_s)}.", start_s))
    if alignment.match < POOR_MATCH:
        found.insert(0, Finding("The score matches the recording poorly. It may be another arrangement."))
    return tuple(found)


def _pitch_findings(score: Score, alignment: Alignment) -> list[str]:
    texts = []
    if alignment.transposition:
        texts.append(f"It is played {_interval(alignment.transposition)} than written.")
    if abs(cents := alignment.tuning_cents) >= NOTABLE_CENTS:
        way = "sharp" if cents > 0 else "flat"
        texts.append(f"It is tuned {abs(cents):.0f} cents {way}, to A = {440 * 2 ** (cents / 1200):.0f} Hz.")
    if alignment.drift:
        opening_cents = alignment.drift[0][1] if alignment.drift[0][0] == 0 else 0.0
        if abs(moved := alignment.drift[-1][1] - opening_cents) >= NOTABLE_DRIFT_CENTS:
            texts.append(f"The pitch {'rises' if moved > 0 else 'sinks'} by {abs(moved):.0f} cents from start to end.")
    for part, octaves in zip(score.parts, alignment.part_octaves, strict=False):
        if octaves:
            texts.append(f"{part.name} is sung {_interval(12 * octaves)} than written.")
    return texts


def _form_findings(score: Score, alignment: Alignment) -> list[Finding]:
    """Compare how often each bar is shown as played with how often the score, with its repeats played out, has it."""
    firsts = np.searchsorted(score.notes.start_s, [*(bar.start_s - SAME_TIME_S for bar in score.bars), np.inf])
    # Without its source a bar is known by its number and, since movements reuse the numbers, by its notes.
    identities = [
        (bar.number, np.sort(score.notes.midi_pitch[first:stop]).tobytes()) if bar.written is None else bar.written
        for bar, (first, stop) in zip(score.bars, pairwise(firsts), strict=True)
    ]
    heard_s: dict[object, list[float]] = defaultdict(list)
    touched = set()
    for own in bar_playings(score, alignment):
        first, stop = firsts[own.index : own.index + 2]
        touched.add(identities[own.index])
        if first < stop and alignment.passages[own.passage].holds(score.notes.start_s[(first + stop - 1) // 2]):
            heard_s[identities[own.index]].append(own.bar.start_s)
    # A bar in which no note begins proves nothing, and nor does one that a jump leaves only a little of.
    telling = [
        index
        for index in np.argsort(score.written_bars, kind="stable").tolist()
        if firsts[index] < firsts[index + 1] and (heard_s[identities[index]] or identities[index] not in touched)
    ]
    wanted_counts = Counter(identities[index] for index in telling)
    bars = {identities[index]: score.bars[index] for index in telling}

    def counts(identity: Any) -> tuple[int, int, int]:
        played = len(heard_s[identity])
        return (played, wanted_counts[identity], 0) if played else (0, 1, bars[identity].ending)

    found, last_heard_s = [], None
    for (played, wanted, ending), group in groupby(bars, counts):
        own_bars = list(group)
        if played != wanted:
            first_bar, last_bar = bars[own_bars[0]], bars[own_bars[-1]]
            subject = bars_named(first_bar, last_bar) + (f", {ending_named(first_bar)}," if ending else "")
            text = f"{subject} {'is' if first_bar.name == last_bar.name else 'are'} {_how_often(played, wanted)}."
            found.append(Finding(text, max(heard_s[own_bars[0]]) if played else last_heard_s))
        if played:
            last_heard_s = max(heard_s[own_bars[-1]])
    return found


def _how_often(played: int, wanted: int) -> str:
    def times(count: int) -> str:
        return {1: "once", 2: "twice"}.get(count, f"{count} times")

    if not played:
        return "not played"
    if played < wanted:
        return f"played {times(played)}, not {times(wanted)}: a repeat is left out"
    return f"played {times(played)}" + (f", not {times(wanted)}" if wanted > 1 else "")


def _interval(semitones: int) -> str:
    size = INTERVALS[abs(semitones) - 1] if abs(semitones) <= len(INTERVALS) else f"{abs(semitones)} semitones"
    return f"{size} {'higher' if semitones > 0 else 'lower'}"


def _clock(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes}:{second:02}" if minutes < 60 else f"{minutes // 60}:{minutes % 60:02}:{second:02}"
