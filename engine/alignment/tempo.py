"""The tempo as it is played, beat by beat or smoothed."""

from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import numpy as np

from engine.alignment.alignment import Alignment, bar_playings
from engine.alignment.smoothing import smoothed
from engine.arrays import Doubles
from engine.errors import check_method
from engine.score.score import Score
from engine.tables import write_table

SMOOTHINGS = {"beat": "Each beat", "bar": "Each bar", "phrase": "Four bars"}
PHRASE_BARS = 4
JOINED_S = 0.05  # passages this close have no pause between them


@dataclass(frozen=True, eq=False)
class TempoCurve:
    """A row for each beat that has another after it, or for each bar, in the order played."""

    start_s: Doubles
    end_s: Doubles
    per_minute: Doubles  # in quarter notes, whatever the metre
    bar: tuple[str, ...]
    beat: tuple[int, ...]


def tempo_curve(score: Score, alignment: Alignment, smoothing: str = "beat") -> TempoCurve:
    check_method("smoothing", smoothing, SMOOTHINGS)
    beats = [
        (at_s, 4 / own.bar.beat_unit, own.passage, number, own.bar.name, beat)
        for number, own in enumerate(bar_playings(score, alignment))
        for beat, at_s in enumerate(own.bar.beats_s, own.first_beat + 1)
    ]
    pauses_s = [b.audio_s[0] - a.audio_s[-1] for a, b in zip(alignment.passages, alignment.passages[1:], strict=False)]
    stretches = np.cumsum([0, *(pause_s > JOINED_S for pause_s in pauses_s)])
    rows = []
    for _, group in groupby(beats, lambda beat: stretches[beat[2]]):
        own = list(group)
        times_s, quarters, _, bars = np.array([beat[:4] for beat in own]).T
        if len(own) < 2:
            continue
        lengths_s, quarters, firsts = np.diff(times_s).clip(1e-3), quarters[:-1], np.arange(len(own) - 1)
        if smoothing == "bar":
            firsts = np.flatnonzero(np.diff(bars[:-1], prepend=-1))
            lengths_s, quarters = np.add.reduceat(lengths_s, firsts), np.add.reduceat(quarters, firsts)
        elif smoothing == "phrase":
            deviation = PHRASE_BARS * len(own) / len(np.unique(bars)) / np.sqrt(12)  # that of a flat window so long
            lengths_s, quarters = smoothed(lengths_s, deviation), smoothed(quarters, deviation)
        ends_s = times_s[np.append(firsts[1:], len(own) - 1)]
        rows += [
            (times_s[first], end_s, tempo, *own[first][4:])
            for first, end_s, tempo in zip(firsts, ends_s, 60 * quarters / lengths_s, strict=True)
        ]
    start_s, end_s, per_minute = np.array([row[:3] for row in rows]).reshape(-1, 3).T.copy()
    return TempoCurve(start_s, end_s, per_minute, tuple(row[3] for row in rows), tuple(row[4] for row in rows))


def write_tempo(path: Path, score: Score, alignment: Alignment, smoothing: str = "beat") -> None:
    curve = tempo_curve(score, alignment, smoothing)
    write_table(
        path,
        {
            "bar": np.array(curve.bar, str),
            "beat": curve.beat,
            "start_s": curve.start_s,
            "end_s": curve.end_s,
            "quarters_per_minute": curve.per_minute.round(2),
        },
    )
