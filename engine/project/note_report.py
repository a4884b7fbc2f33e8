"""How each note was played, against the score and its neighbours: as a table, and as a list of the furthest out."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from engine.alignment.alignment import Alignment, played_notes, written_indices
from engine.alignment.metric_places import bars_and_beats, due_times_s
from engine.arrays import Doubles, Ints
from engine.dsp.pitch import note_name
from engine.lazy import lazy_property
from engine.parts.performance import Performance
from engine.score.score import Notes, Score
from engine.score.sounding import are_freely_timed
from engine.tables import write_table

USUAL_VELOCITY, DB_PER_DECADE = 80, 40  # General MIDI's curve from velocity to level
MOST_LISTED, LEAST_CONFIDENCE = 50, 0.3


@dataclass(frozen=True)
class Quality:
    title: str
    below: str
    above: str
    unit: str
    notable: float  # what is less far out is not marked
    extreme: float

    def words(self, value: float) -> str:
        return f"{abs(value):.0f} {self.unit} {self.above if value > 0 else self.below}"


QUALITIES = {
    "pitch": Quality("Sharp or flat", "flat", "sharp", "cents", 8, 30),
    "timing": Quality("Early or late", "early", "late", "ms", 25, 90),
    "level": Quality("Loud or soft", "softer", "louder", "dB", 2.5, 9),
}


@dataclass(frozen=True, eq=False)
class NoteReport:
    """Its arrays have a row for each time that a note is played, as in `played_notes`."""

    score: Score
    alignment: Alignment
    performance: Performance

    @lazy_property
    def written(self) -> Ints:
        return written_indices(self.score, self.alignment)

    @lazy_property
    def expected(self) -> Notes:
        return played_notes(self.score, self.alignment)

    @lazy_property
    def keys(self) -> Doubles:
        """The pitches in the key and the octave played."""
        return played_notes(self.score, replace(self.alignment, tuning_cents=0.0, drift=())).midi_pitch

    @lazy_property
    def places(self) -> tuple[Ints, Doubles]:
        return bars_and_beats(self.score, self.score.notes.start_s[self.written])

    @lazy_property
    def deviations(self) -> dict[str, Doubles]:
        """By quality, and NaN where unknown: from the recording's tuning, the pulse, and the part's usual level."""
        played, parts = self.performance, self.expected.part
        is_there = ~played.is_missing & (played.wrong_by == 0)
        late_ms = 1000 * (played.start_s - due_times_s(self.score, self.alignment))
        louder_db = played.level_db.copy()
        for part in np.unique(parts[is_there]):
            louder_db[parts == part] -= np.median(played.level_db[is_there & (parts == part)])
        is_timed = is_there & ~are_freely_timed(self.expected, self.score.parts)
        return {
            "pitch": np.where(played.is_measured, played.cents, np.nan),
            "timing": np.where(is_timed, late_ms - (np.median(late_ms[is_timed]) if is_timed.any() else 0), np.nan),
            "level": np.where(is_there, louder_db, np.nan),
        }

    def furthest_out(self, quality: str, parts: frozenset[int]) -> list[int]:
        """Return those of these parts' notes that are notably out, the worst first."""
        sizes = abs(np.nan_to_num(self.deviations[quality])) * np.isin(self.expected.part, list(parts))
        sizes *= self.performance.confidence >= LEAST_CONFIDENCE
        order = np.argsort(-sizes, kind="stable")[:MOST_LISTED]
        return order[sizes[order] >= QUALITIES[quality].notable].tolist()

    @lazy_property
    def suspects(self) -> Ints:
        """The notes that seem wrong or missing."""
        return np.flatnonzero(self.performance.is_missing | (self.performance.wrong_by != 0))

    def name(self, note: int) -> str:
        """Such as "Bar 12, Viola, F♯4"."""
        bar = f"Bar {self.score.bars[self.places[0][note]].name}, " if self.score.bars else ""
        return f"{bar}{self.score.parts[self.expected.part[note]].name}, {note_name(self.keys[note])}"

    def words(self, note: int, quality: str | None = None) -> str:
        """Say how it was played, in one respect or in all."""
        if self.performance.is_missing[note]:
            return "seems to be missing"
        if wrong_by := self.performance.wrong_by[note]:
            return f"seems to be played as {note_name(self.keys[note] + wrong_by)}"
        values = ((QUALITIES[key], self.deviations[key][note]) for key in ([quality] if quality else QUALITIES))
        return ", ".join(own.words(value) for own, value in values if not np.isnan(value))

    def velocities(self) -> Ints:
        """Each part keeps its own dynamics, round a middling velocity: the balance is left to the instruments."""
        ratios = 10 ** (np.nan_to_num(self.deviations["level"]) / DB_PER_DECADE)
        return (USUAL_VELOCITY * ratios).round().clip(1, 127).astype(np.int64)

    def columns(self) -> dict[str, NDArray]:
        """The table of `align --notes`, in the order played. `cents` is against A = 440 Hz, and NaN where unknown."""
        score, played, (bars, beats) = self.score, self.performance, self.places
        columns = {
            "part": np.array([part.name for part in score.parts], str)[self.expected.part],
            "bar": np.array([bar.name for bar in score.bars] or [""], str)[bars],
            "beat": beats.round(3),
            "score_s": score.notes.start_s[self.written],
            "midi_pitch": self.keys,
            "start_s": played.start_s.round(3),
            "end_s": played.end_s.round(3),
            "cents": (self.deviations["pitch"] + 100 * (self.expected.midi_pitch - self.keys)).round(1),
            "level_db": played.level_db.round(1),
            "confidence": played.confidence.round(3),
        }
        order = np.lexsort((self.keys, self.expected.part, self.expected.start_s))
        return {name: values[order] for name, values in columns.items()}


def write_notes(path: Path, report: NoteReport) -> None:
    write_table(path, report.columns())
