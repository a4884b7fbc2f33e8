"""An alignment as files for other programs."""

from dataclasses import replace
from pathlib import Path

from engine.alignment.alignment import Alignment, bar_playings, played_bars, played_notes
from engine.alignment.onsets import played_onsets
from engine.alignment.retimed_events import played_events
from engine.arrays import Ints
from engine.files import replacing
from engine.score.midi_writer import write_midi
from engine.score.score import Score
from engine.tables import write_table


def write_map(path: Path, score: Score, alignment: Alignment) -> None:
    onsets = played_onsets(score, alignment)
    write_table(path, {"score_s": onsets.score_s, "audio_s": onsets.audio_s, "confidence": onsets.confidence})


def write_retimed_midi(path: Path, score: Score, alignment: Alignment, velocities: Ints | None = None) -> None:
    """Write the score as it is played and in the key played, with a tempo map that makes its bars fit the recording.

    `velocities`, one for each of `played_notes`, stand in for the written ones.
    """
    on_the_keys = replace(alignment, tuning_cents=0.0, drift=(), part_octaves=())
    notes = played_notes(score, on_the_keys)
    if velocities is not None:
        notes = replace(notes, velocity=velocities)
    write_midi(
        path, replace(score, notes=notes, bars=played_bars(score, alignment), events=played_events(score, alignment))
    )


def write_labels(path: Path, score: Score, alignment: Alignment, *, bars_only: bool = False) -> None:
    """Write a label for each beat, such as `12:3`, or for each bar, such as `bar 12`.

    A `.csv` has a time and a label in each row, which Sonic Visualiser reads as time instants. Any other name gives
    Audacity's label track: start, end and label, with tabs between.
    """
    playings = bar_playings(score, alignment)
    if bars_only:
        labels = [(playing.bar.start_s, f"bar {playing.bar.name}") for playing in playings]
    else:
        labels = [
            (at_s, f"{playing.bar.name}:{beat}")
            for playing in playings
            for beat, at_s in enumerate(playing.bar.beats_s, playing.first_beat + 1)
        ]
    row = "{0:.6f},{1}\n" if path.suffix.lower() == ".csv" else "{0:.6f}\t{0:.6f}\t{1}\n"
    with replacing(path) as temporary:
        temporary.write_text("".join(row.format(*label) for label in labels), encoding="utf-8")
