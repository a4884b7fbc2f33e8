"""The pitches that notes snap to, in the recording's own tuning."""

import re
from dataclasses import dataclass

import numpy as np

from engine.dsp.pitch import NOTE_NAMES, note_name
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

    @property
    def name(self) -> str:
        return self.scale.lower() if self.scale == "Chromatic" else f"{NOTE_NAMES[self.tonic]} {self.scale.lower()}"

    def note_name(self, midi_pitch: int) -> str:
        """Spell a black key as this key would: G♯ in E major, and A♭ in E♭ major."""
        octave, step = divmod(midi_pitch, 12)
        if self.scale == "Chromatic" or len(NOTE_NAMES[step]) == 1:
            return note_name(midi_pitch)
        is_minor = 4 not in SCALES[self.scale]
        middle = _fifths(NOTE_NAMES[self.tonic]) - 3 * is_minor + 2.5  # of its notes, on the line of fifths
        names = f"{NOTE_NAMES[step - 1]}♯", f"{NOTE_NAMES[step + 1]}♭"
        return f"{min(names, key=lambda name: abs(_fifths(name) - middle))}{octave - 1}"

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


def _fifths(name: str) -> int:
    return "FCGDAEB".index(name[0]) - 1 + 7 * (name.count("♯") - name.count("♭"))


def key_named(name: str) -> Key:
    """Read a key such as "Bb major", "F# dorian", "Am" or "chromatic". A note alone means its major."""
    text, scales = " ".join(name.lower().split()), {scale.lower(): scale for scale in SCALES}
    if text == "chromatic":
        return SEMITONES
    scales |= {"": "Major", "maj": "Major", "m": "Minor", "min": "Minor"}
    match = re.fullmatch(rf"([a-g])[ -]?([#♯b♭]|sharp|flat)?[ -]?({'|'.join(scales)})", text)
    if not match:
        known = ", ".join(scale.lower() for scale in SCALES)
        raise SettingError(f"{name!r} is not a key. Give a note and a scale, as in 'Bb major'. The scales are {known}.")
    accidental = 0 if not match[2] else 1 if match[2] in ("#", "♯", "sharp") else -1
    return Key((NOTE_NAMES.index(match[1].upper()) + accidental) % 12, scales[match[3]])


def note_and_cents(melody: Melody, midi_pitch: float) -> tuple[int, float]:
    """Return the MIDI number of the nearest note in the recording's tuning, and the cents above it."""
    tuned = midi_pitch - melody.tuning_cents / 100
    return round(tuned), 100 * (tuned - round(tuned))
