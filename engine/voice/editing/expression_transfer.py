"""Putting the singer's own vibrato, scoop and fall from one note on another."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from engine.arrays import Doubles
from engine.voice.editing.curves import DRAWN_STEP_S, centre_pitch, edited_pitch, length_s
from engine.voice.editing.heard_melody import as_heard, in_heard_time
from engine.voice.editing.operations import set_values
from engine.voice.editing.vibrato_rate import rerating
from engine.voice.expression import WIDEST_CENTS, Stroke
from engine.voice.melody import Melody

BEND_S = 0.15  # a scoop or a fall lies within this of its edge, and keeps its speed
LEGATO_S, SLIDE_S = 0.03, 0.05  # a neighbour this near is slid to, which takes this much of the note


@dataclass(frozen=True, eq=False)
class SungShape:
    cents: Doubles  # from the note's centre, every `DRAWN_STEP_S`


def take_expression(melody: Melody, index: int) -> SungShape:
    """Return a note's line as it is heard. A slide to a neighbour belongs to the tune, and is left out."""
    heard = as_heard(melody)
    time_s, midi_pitch = edited_pitch(heard, index)
    cents = 100 * (midi_pitch - centre_pitch(heard.notes[index]))
    for is_legato, inside_s in zip(_legato(heard, index), (time_s - time_s[0], time_s[-1] - time_s), strict=True):
        cents *= (inside_s / SLIDE_S - 0.6).clip(0, 1) if is_legato else 1
    return SungShape(cents.clip(-WIDEST_CENTS, WIDEST_CENTS))


def give_expression(melody: Melody, chosen: Collection[int], shape: SungShape) -> Melody:
    """Make these notes follow the shape, as a pencil line. Its ends keep their speed, and its vibrato its rate."""

    def give(heard: Melody) -> Melody:
        for index in chosen:
            note_s = length_s(heard.notes[index])
            cents = _fitted(shape.cents, max(round(note_s / DRAWN_STEP_S), 4) + 1)
            positions = np.linspace(0, 1, len(cents))
            first, last = (is_legato * min(SLIDE_S / note_s, 0.25) for is_legato in _legato(heard, index))
            kept = (positions >= first) & (positions <= 1 - last)
            pencil = (Stroke(positions[kept], cents[kept]),)
            heard = set_values(heard, [index], pencil=pencil, vibrato=None, scoop=None, fall=None)
        return heard

    return in_heard_time(melody, give)


def _fitted(cents: Doubles, count: int) -> Doubles:
    last, new_last = len(cents) - 1, count - 1
    bend = min(BEND_S / DRAWN_STEP_S, last / 3, new_last / 3)
    places = np.interp(np.arange(count), [0, bend, new_last - bend, new_last], [0, bend, last - bend, last])
    return np.interp(places, np.arange(len(cents)), cents) + rerating(cents, DRAWN_STEP_S, places)


def _legato(melody: Melody, index: int) -> tuple[bool, bool]:
    notes = melody.notes
    return (
        index > 0 and notes[index].start_s - notes[index - 1].end_s < LEGATO_S,
        index + 1 < len(notes) and notes[index + 1].start_s - notes[index].end_s < LEGATO_S,
    )
