"""Pitch in hertz, as a MIDI number and by name."""

from typing import Any

import numpy as np

NOTE_NAMES = ("C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B")


def to_hz(midi_pitch: Any) -> Any:
    """For a number or an array."""
    return 440 * 2 ** ((midi_pitch - 69) / 12)


def to_midi(frequency_hz: Any) -> Any:
    """For a number or an array."""
    return 69 + 12 * np.log2(frequency_hz / 440)


def note_name(midi_pitch: float) -> str:
    """Return the nearest note's name, with middle C as C4."""
    octave, step = divmod(round(midi_pitch), 12)
    return f"{NOTE_NAMES[step]}{octave - 1}"
