"""Sung tunes and a band, made from sines, for the tests of finding the singer."""

import numpy as np

from engine.audio.audio import Audio
from engine.voice.expression import NoteEdit
from engine.voice.melody import STEP_S, Contour, Melody, Note

NOTE_S, REST_S = 0.5, 0.2


def tune(midi_pitches, rate=16000, vibrato_cents=25.0):
    """Note `n` starts at `REST_S + n * (NOTE_S + REST_S)`."""
    time_s = np.arange(round(NOTE_S * rate)) / rate
    fade = np.minimum(time_s, NOTE_S - time_s).clip(max=0.02) / 0.02
    rest = np.zeros(round(REST_S * rate))
    pieces = [rest]
    for midi_pitch in midi_pitches:
        f0_hz = 440 * 2 ** ((midi_pitch - 69 + vibrato_cents / 100 * np.sin(2 * np.pi * 6 * time_s)) / 12)
        phase = 2 * np.pi * np.cumsum(f0_hz) / rate
        numbers = range(1, int(min(0.45 * rate, 5000) / f0_hz.max()) + 1)
        pieces += [0.1 * fade * sum(np.sin(number * phase) / number for number in numbers), rest]
    return np.concatenate(pieces)


def band(length, rate=16000):
    """A struck chord twice a second."""
    time_s = np.arange(length) / rate
    partials = (np.sin(2 * np.pi * k * f0_hz * time_s) / k**2 for f0_hz in (98, 147, 247) for k in range(1, 7))
    return 0.06 * sum(partials) * np.exp(-3 * (time_s % 0.5))


def sound(samples, rate=16000):
    return Audio.of(np.reshape(samples, (len(samples), -1)), rate)


def written_melody(*notes, seconds=4.0):
    """From (start_s, end_s, midi_pitch, shift_cents) rows."""
    frames = round(seconds / STEP_S)
    f0_hz, voiced = np.full(frames, 220, np.float32), np.zeros(frames, bool)
    for start_s, end_s, midi_pitch, _ in notes:
        span = slice(round(start_s / STEP_S), round(end_s / STEP_S))
        f0_hz[span], voiced[span] = 440 * 2 ** ((midi_pitch - 69) / 12), True
    contour = Contour(f0_hz, voiced, voiced * np.float32(0.9), np.zeros(frames, np.float32))
    return Melody(contour, tuple(Note(*row[:3], NoteEdit(shift_cents=row[3])) for row in notes))


def rows(melody):
    return [
        (round(note.start_s, 3), round(note.end_s, 3), round(note.midi_pitch, 1), note.edit.shift_cents)
        for note in melody.notes
    ]
