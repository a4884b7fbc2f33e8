"""A small additive synthesiser with clear attacks. Each sample is a formula of its time, so spans always agree."""

import math
from collections.abc import Sequence

import numpy as np

from engine.arrays import Doubles, Floats, Ints
from engine.dsp.kernel import kernel
from engine.dsp.pitch import to_hz
from engine.score.instruments import STRUCK_PROGRAMS
from engine.score.score import Notes, Part

HELD, STRUCK, DRUM = range(3)
LEVEL = 0.22
MOST_PARTIALS = 10
ATTACK_S, RELEASE_S, TAIL_S, DRUM_S = 0.004, 0.025, 0.2, 0.3
SKINS_HZ = {35: 55, 36: 60, 38: 190, 40: 210, 41: 85, 43: 100, 45: 115, 47: 135, 48: 155, 50: 180}  # by drum key
SNARES = (38, 40)


class Synthesiser:
    def __init__(self, notes: Notes, parts: Sequence[Part], hidden: Sequence[int], rate: int) -> None:
        # The level suits the usual number of notes at once, so that hiding a part leaves the others as they were.
        at_once = (notes.end_s - notes.start_s).sum() / max(np.ptp(notes.start_s), 1.0) if len(notes) else 1.0
        notes = notes[~np.isin(notes.part, hidden)]
        self._rate = rate
        by_part = [DRUM if part.is_drums else STRUCK if part.program in STRUCK_PROGRAMS else HELD for part in parts]
        self._kinds = np.array(by_part)[notes.part]
        is_drum = self._kinds == DRUM
        hertz, noise = to_hz(notes.midi_pitch), np.zeros(len(notes))
        hertz[is_drum] = [SKINS_HZ.get(round(key), 0) for key in notes.midi_pitch[is_drum]]
        noise[is_drum] = np.where((hertz == 0) | np.isin(notes.midi_pitch, SNARES), 0.7, 0.1)[is_drum]
        gains = LEVEL * (0.3 + 0.7 * notes.velocity / 100) / np.sqrt(max(at_once, 1.0))
        self._table = np.column_stack(
            [notes.start_s, np.where(is_drum, notes.start_s + DRUM_S, notes.end_s), hertz, gains, noise]
        )

    def play(self, start: int, stop: int) -> Floats:
        heard = (self._table[:, 0] < stop / self._rate) & (self._table[:, 1] + TAIL_S > start / self._rate)
        sound = np.zeros(stop - start)
        _add_notes(sound, start, float(self._rate), self._table[heard], self._kinds[heard])
        return np.tanh(sound).astype(np.float32)


@kernel
def _add_notes(sound: Doubles, origin: int, rate: float, table: Doubles, kinds: Ints) -> None:
    for note in range(len(kinds)):
        start_s, end_s, hertz, gain, noise = table[note]
        partials = min(int(0.45 * rate / max(hertz, 1.0)), MOST_PARTIALS)
        fade_s = 1.6 * (260 / max(hertz, 1.0)) ** 0.6  # high strings die away sooner
        first, last = max(math.ceil(start_s * rate), origin), min(int((end_s + TAIL_S) * rate), origin + len(sound))
        for place in range(first, last):
            age_s = place / rate - start_s
            level = gain * min(age_s / ATTACK_S, 1.0)
            if place / rate > end_s:
                level *= math.exp((end_s - place / rate) / RELEASE_S)
            phase = 2 * math.pi * (hertz * age_s % 1)
            if kinds[note] == DRUM:
                hiss = 2 * (math.sin(place * 12.9898) * 43758.5453 % 1) - 1
                value = 2 * (math.sin(phase) * math.exp(-age_s / 0.07) + noise * hiss * math.exp(-age_s / 0.03))
            else:
                bite = 1 / (1 + age_s / 0.08)  # the attack is louder and brighter, so that the ear can time it
                body = math.exp(-age_s / fade_s) if kinds[note] == STRUCK else 0.7
                value = (body + 0.3 * bite) * _harmonics(phase, 0.45 + 0.3 * body + 0.15 * bite, partials)
            sound[place - origin] += level * value


@kernel
def _harmonics(phase: float, brightness: float, count: int) -> float:
    """Sum sines by Chebyshev's recurrence. Each partial is weaker than the last by `brightness`, and by its number."""
    before, sine, twice_cosine, weight, total = 0.0, math.sin(phase), 2 * math.cos(phase), 1.0, 0.0
    for number in range(1, count + 1):
        total += weight * sine / number
        before, sine, weight = sine, twice_cosine * sine - before, weight * brightness
    return total
