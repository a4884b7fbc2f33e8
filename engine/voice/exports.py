"""The melody in files that other programs read and write."""

from pathlib import Path

import numpy as np

from engine.arrays import Doubles, Ints
from engine.dsp.pitch import to_hz
from engine.errors import FileError
from engine.score.instruments import VOICE
from engine.score.score import Bar, Notes, Part, Score
from engine.tables import read_table, write_table
from engine.voice.melody import HIGHEST_MIDI, LOWEST_MIDI, Contour, Melody

MIDI_EXTENSIONS = (".mid", ".midi")
LOUD_VELOCITY = 100  # of a loud note of this singer's


def write_contour(path: Path, contour: Contour) -> None:
    columns = {"f0_hz": contour.f0_hz, "voiced": contour.voiced, "confidence": contour.confidence}
    write_table(path, {"time_s": contour.time_s, **columns})


def is_midi(path: Path) -> bool:
    return path.suffix.lower() in MIDI_EXTENSIONS


def write_notes(path: Path, melody: Melody, bars: tuple[Bar, ...] = ()) -> None:
    """Write the notes as CSV, or if the name ends so as MIDI: in tune, as loud as sung, and in these bars."""
    if not is_midi(path):
        names = ("start_s", "end_s", "midi_pitch")
        write_table(path, {name: [getattr(note, name) for note in melody.notes] for name in names})
        return
    from engine.score.midi_writer import write_midi

    tuning = melody.tuning_cents / 100
    rows = [
        (note.start_s, note.end_s, note.midi_pitch - tuning, velocity, 0, 0)
        for note, velocity in zip(melody.notes, _velocities(melody).tolist(), strict=True)
    ]
    write_midi(path, Score(path.stem, (Part("Voice", VOICE),), Notes.of(rows), bars))


def _velocities(melody: Melody) -> Ints:
    """General MIDI plays a velocity at 40 log10(velocity / 127) decibels."""
    spans = (melody.contour.frames_in(note.start_s, note.end_s) for note in melody.notes)
    levels_db = np.array([melody.contour.level_db[max(first - 1, 0) : last + 1].max() for first, last in spans])
    loud_db = np.percentile(levels_db, 90) if len(levels_db) else 0
    return np.rint(LOUD_VELOCITY * 10 ** ((levels_db - loud_db).clip(max=10) / 40)).clip(1, 127).astype(int)


def read_contour(path: Path) -> tuple[Doubles, Doubles]:
    """Return (time_s, f0_hz) for `corrections.with_contour`. A rest is a pitch of 0 or less, or a `voiced` of 0."""
    table = read_table(path, ("time_s", "f0_hz"), optional=("voiced",), one_row_a_time=True)
    time_s = table["time_s"]
    f0_hz = np.maximum(table["f0_hz"], 0) * (table.get("voiced", 1) > 0)
    lowest_hz, highest_hz = to_hz(LOWEST_MIDI), to_hz(HIGHEST_MIDI)
    beyond = np.flatnonzero((f0_hz > highest_hz) | ((f0_hz > 0) & (f0_hz < lowest_hz)))
    if len(beyond):
        found = f"{f0_hz[beyond[0]]:g} Hz at {time_s[beyond[0]]:g} s"
        raise FileError(path, f"has a pitch of {found}, outside {lowest_hz:.0f} to {highest_hz:.0f} Hz")
    return time_s, f0_hz
