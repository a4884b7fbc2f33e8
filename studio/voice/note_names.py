"""Pitches as a musician reads and types them, in the recording's own tuning."""

import re

from engine.voice.editing.scales import SEMITONES, Key
from engine.voice.melody import Melody
from studio.formatting import clock, count_of_notes

_PITCH = re.compile(r"([a-g])([#♯b♭]?)(\d)\s*([+-]\s*\d{1,3})?")
_STEPS = {"c": 0, "d": 2, "e": 4, "f": 5, "g": 7, "a": 9, "b": 11}
_ACCIDENTALS = {"": 0, "#": 1, "♯": 1, "b": -1, "♭": -1}


def signed(value: float, decimals: int = 0) -> str:
    return f"{value:+.{decimals}f}".replace("-", "−") if round(value, decimals) else f"{0:.{decimals}f}"


def name_and_cents(tuned_pitch: float, key: Key = SEMITONES) -> str:
    """Return "A3 +12", or "A3" for a pitch that is in tune. It is rounded to the cent first, and so has one name."""
    semitone, cents = divmod(round(100 * tuned_pitch) + 50, 100)
    return key.note_name(semitone) if cents == 50 else f"{key.note_name(semitone)} {signed(cents - 50)}"


def delay_words(delay_s: float) -> str:
    milliseconds = round(1000 * delay_s)
    return f"{abs(milliseconds)} ms {'later' if delay_s > 0 else 'earlier'}" if milliseconds else "as sung"


def pitch_words(melody: Melody, midi_pitch: float, key: Key) -> str:
    return name_and_cents(midi_pitch - melody.tuning_cents / 100, key)


def typed_pitch(text: str) -> float | None:
    """Read "A3", "f#4 -20" or a MIDI number."""
    text = text.strip().lower().replace("−", "-")
    if re.fullmatch(r"\d{1,3}(\.\d*)?", text):
        return float(text)
    if match := _PITCH.fullmatch(text):
        letter, accidental, octave, cents = match.groups("0")
        return 12 * (int(octave) + 1) + _STEPS[letter] + _ACCIDENTALS[accidental] + int("".join(cents.split())) / 100
    return None


def chosen_words(melody: Melody, chosen: tuple[int, ...]) -> str:
    if len(chosen) == 1:
        return f"Note at {clock(melody.notes[chosen[0]].start_s, 2)}"
    return count_of_notes(len(chosen)) if chosen else "No note chosen"
