"""What to tell the user about an alignment: where to look, what was found, and the tempo."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from engine.alignment.alignment import SAME_TIME_S, Alignment, bar_playings
from engine.alignment.smoothing import running_median, smoothed
from engine.arrays import Doubles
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
            place = _bars(*(score.bars[index].number for index in bars)) if score.bars else f"At {_clock(start_s)}"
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


def tempo_curves(score: Score, alignment: Alignment) -> tuple[tuple[Doubles, Doubles], ...]:
    """Return (audio_s, quarter notes a minute) for each passage of two beats or more, lightly smoothed."""
    curves = []
    for _, playings in groupby(bar_playings(score, alignment), lambda playing: playing.passage):
        beats = [(at_s, 4 / playing.bar.beat_unit) for playing in playings for at_s in playing.bar.beats_s]
        if len(beats) > 1:
            times_s, quarters = np.array(beats).T
            rates = np.log(60 * quarters[:-1] / np.maximum(np.diff(times_s), 1e-3))
            curves.append(((times_s[:-1] + times_s[1:]) / 2, np.exp(smoothed(running_median(rates, 1), 1))))
    return tuple(curves)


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
    """Compare how often each bar is played with how often the score, with its repeats played out, has it."""
    firsts = np.searchsorted(score.notes.start_s, [*(bar.start_s - SAME_TIME_S for bar in score.bars), np.inf])
    written: Counter[tuple[int, bytes]] = Counter()
    heard_s: dict[tuple[int, bytes], list[float]] = defaultdict(list)
    for bar, (first, stop) in zip(score.bars, pairwise(firsts), strict=True):
        if first < stop:  # a bar in which no note begins proves nothing
            # Movements reuse bar numbers, so a bar is known by its notes too.
            identity = bar.number, np.sort(score.notes.midi_pitch[first:stop]).tobytes()
            written[identity] += 1
            middle_s = score.notes.start_s[(first + stop - 1) // 2]
            heard_s[identity] += [
                float(own.played_at(bar.start_s)) for own in alignment.passages if own.holds(middle_s)
            ]

    def counts(identity: tuple[int, bytes]) -> tuple[int, int]:
        return (len(heard_s[identity]), written[identity]) if heard_s[identity] else (0, 1)

    found, last_heard_s = [], None
    for (played, wanted), group in groupby(written, counts):
        bars = list(group)
        if played != wanted:
            first, last = bars[0][0], bars[-1][0]
            text = f"{_bars(first, last)} {'is' if first == last else 'are'} {_how_often(played, wanted)}."
            found.append(Finding(text, max(heard_s[bars[0]]) if played else last_heard_s))
        if played:
            last_heard_s = max(heard_s[bars[-1]])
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


def _bars(first: int, last: int) -> str:
    return f"Bar {first}" if first == last else f"Bars {first} to {last}"


def _clock(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes}:{second:02}" if minutes < 60 else f"{minutes // 60}:{minutes % 60:02}:{second:02}"
