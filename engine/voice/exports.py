"""The melody in files that other programs read and write."""

from pathlib import Path

import numpy as np

from engine.arrays import Doubles
from engine.dsp.pitch import to_hz
from engine.errors import FileError
from engine.score.instruments import VOICE
from engine.score.score import Notes, Part, Score
from engine.tables import read_table, write_table
from engine.voice.melody import HIGHEST_MIDI, LOWEST_MIDI, Contour, Melody

MIDI_EXTENSIONS = (".mid", ".midi")
VELOCITY = 90


def write_contour(path: Path, contour: Contour) -> None:
    columns = {"f0_hz": contour.f0_hz, "voiced": contour.voiced, "confidence": contour.confidence}
    write_table(path, {"time_s": contour.time_s, **columns})


def write_notes(path: Path, melody: Melody) -> None:
    """Write the notes as sung: as MIDI if the name ends so, with the recording's tuning taken out, or else as CSV."""
    if path.suffix.lower() not in MIDI_EXTENSIONS:
        names = ("start_s", "end_s", "midi_pitch")
        write_table(path, {name: [getattr(note, name) for note in melody.notes] for name in names})
        return
    from engine.score.midi_writer import write_midi

    tuning = melody.tuning_cents / 100
    notes = Notes.of([(note.start_s, note.end_s, note.midi_pitch - tuning, VELOCITY, 0, 0) for note in melody.notes])
    write_midi(path, Score(path.stem, (Part("Voice", VOICE),), notes, ()))


def read_contour(path: Path) -> tuple[Doubles, Doubles]:
    """Return (time_s, f0_hz) for `corrections.with_contour`. A rest is a pitch of 0 or less, or a `voiced` of 0."""
    table = read_table(path, ("time_s", "f0_hz"), optional=("voiced",))
    time_s = table["time_s"]
    if np.any(np.diff(time_s) <= 0):
        raise FileError(path, "its times must rise from row to row")
    f0_hz = np.maximum(table["f0_hz"], 0) * (table.get("voiced", 1) > 0)
    lowest_hz, highest_hz = to_hz(LOWEST_MIDI), to_hz(HIGHEST_MIDI)
    beyond = np.flatnonzero((f0_hz > highest_hz) | ((f0_hz > 0) & (f0_hz < lowest_hz)))
    if len(beyond):
        found = f"{f0_hz[beyond[0]]:g} Hz at {time_s[beyond[0]]:g} s"
        raise FileError(path, f"has a pitch of {found}, outside {lowest_hz:.0f} to {highest_hz:.0f} Hz")
    return time_s, f0_hz
