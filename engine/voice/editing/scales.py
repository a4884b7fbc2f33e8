"""The pitches that notes snap to, in the recording's own tuning."""

from dataclasses import dataclass

import numpy as np

from engine.errors import SettingError, check_range
from engine.voice.melody import Melody

SCALES = {
    "Chromatic": tuple(range(12)),
    "Major": (0, 2, 4, 5, 7, 9, 11),
    "Minor": (0, 2, 3, 5, 7, 8, 10),
    "Harmonic minor": (0, 2, 3, 5, 7, 8, 11),
    "Melodic minor": (0, 2, 3, 5, 7, 9, 11),
    "Dorian": (0, 2, 3, 5, 7, 9, 10),
    "Mixolydian": (0, 2, 4, 5, 7, 9, 10),
    "Major pentatonic": (0, 2, 4, 7, 9),
    "Minor pentatonic": (0, 3, 5, 7, 10),
    "Blues": (0, 3, 5, 6, 7, 10),
}


@dataclass(frozen=True)
class Key:
    """Its degrees are numbered without end, upwards from the tonic in MIDI's lowest octave."""

    tonic: int = 0  # semitones above C
    scale: str = "Chromatic"

    def __post_init__(self) -> None:
        check_range("The tonic", self.tonic, 0, 11)
        if self.scale not in SCALES:
            raise SettingError(f"There is no scale named {self.scale}.")

    def pitch_of(self, degree: int, tuning_cents: float) -> float:
        octave, step = divmod(degree, len(SCALES[self.scale]))
        return self.tonic + 12 * octave + SCALES[self.scale][step] + tuning_cents / 100

    def degree_near(self, midi_pitch: float, tuning_cents: float) -> int:
        steps = SCALES[self.scale]
        octave, within = divmod(midi_pitch - self.tonic - tuning_cents / 100, 12)
        return int(octave) * len(steps) + int(np.abs(np.array([*steps, 12]) - within).argmin())

    def nearest(self, midi_pitch: float, tuning_cents: float) -> float:
        return self.pitch_of(self.degree_near(midi_pitch, tuning_cents), tuning_cents)


SEMITONES = Key()


def note_and_cents(melody: Melody, midi_pitch: float) -> tuple[int, float]:
    """Return the MIDI number of the nearest note in the recording's tuning, and the cents above it."""
    tuned = midi_pitch - melody.tuning_cents / 100
    return round(tuned), 100 * (tuned - round(tuned))
