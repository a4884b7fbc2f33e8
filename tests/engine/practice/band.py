"""A drummer, a bass and chords as notes with known beats, and a plain synthesiser for them."""

from dataclasses import dataclass

import numpy as np

KICK, SNARE, HAT = 36, 38, 42
DRUMS = 9  # MIDI's channel
# Beats in a bar, and where in it the kick, the snare, the hi-hat and the chords fall.
GROOVES = {
    "rock": (4, [0, 2, 2.5], [1, 3], np.arange(8) / 2, [0, 2]),
    "funk": (4, [0, 0.75, 2.5], [1, 3, 3.75], np.arange(16) / 4, [0, 1.5, 2.75]),
    "disco": (4, [0, 1, 2, 3], [1, 3], [0.5, 1.5, 2.5, 3.5], [0, 1.5, 3]),
    "shuffle": (4, [0, 2], [1, 3], [0, 2 / 3, 1, 5 / 3, 2, 8 / 3, 3, 11 / 3], [0, 5 / 3]),
    "waltz": (3, [0], [1, 2], [0, 1, 1.5, 2], [1, 2]),
    "ballad": (4, [0, 1.5, 2], [1, 3], np.arange(8) / 2, [0]),
}
TEMPI_BPM = {
    "rock": (90, 160),
    "funk": (88, 116),
    "disco": (108, 132),
    "shuffle": (84, 140),
    "waltz": (90, 160),
    "ballad": (68, 88),
}
CHORDS = [(0, 4, 7), (7, 11, 2), (9, 0, 4), (5, 9, 0), (2, 5, 9)]


@dataclass
class Take:
    notes: list  # of (start_s, end_s, channel, midi_pitch, velocity)
    beats_s: np.ndarray
    meter: int

    @property
    def seconds(self):
        return self.beats_s[-1] + 1.5


def perform(groove, seed, *, seconds=30.0, drift=0.0, bpm=None, tonic=0):
    """The tempo swells and sags by `drift`, as a share. Every note is a few milliseconds off, as a player's is."""
    rng, (meter, *places) = np.random.default_rng(seed), GROOVES[groove]
    bpm = bpm or rng.uniform(*TEMPI_BPM[groove])
    count = meter * round(seconds * bpm / 60 / meter)
    tempo = bpm * (1 + drift * np.sin(2 * np.pi * (np.arange(count) / rng.uniform(40, 90) + rng.random())))
    lines_s = rng.uniform(0.3, 1) + np.append(0, np.cumsum(60 / tempo))
    notes, chord = [], 0

    def play(beat, length, channel, pitch, velocity):
        start_s, end_s = np.interp([beat, beat + length], np.arange(count + 1), lines_s) + rng.normal(0, 0.006)
        notes.append((start_s, end_s, channel, pitch, int(np.clip(velocity + rng.normal(0, 8), 20, 127))))

    for bar in range(0, count, meter):
        chord = 0 if bar % (4 * meter) == 0 else (chord + rng.integers(1, len(CHORDS))) % len(CHORDS)
        steps = [(step + tonic) % 12 for step in CHORDS[chord]]
        for drum, velocity, own in zip((KICK, SNARE, HAT), (105, 100, 70), places, strict=False):
            for place in own:
                play(bar + place, 0.1, DRUMS, drum, velocity)
        for place in places[0]:
            play(bar + place, 0.5, 0, 36 + steps[0], 90)
        for place, end in zip(places[3], [*places[3][1:], meter], strict=True):
            for step in steps:
                play(bar + place, 0.9 * (end - place), 1, 55 + (step - 7) % 12, 70)
        for place in np.flatnonzero(rng.random(meter * 2) < 0.5) / 2:
            play(bar + place, 0.45, 2, 72 + rng.choice(steps), 80)
    return Take(notes, lines_s[:-1], meter)


def synthesise(take, rate=16000, cents=0.0):
    mono, rng = np.zeros(round(take.seconds * rate)), np.random.default_rng(0)
    for start_s, end_s, channel, pitch, velocity in take.notes:
        time_s = np.arange(round((0.2 if channel == DRUMS else end_s - start_s) * rate)) / rate
        if channel != DRUMS:
            hz = 440 * 2 ** ((pitch - 69 + cents / 100) / 12)
            sound = sum(np.sin(2 * np.pi * n * hz * time_s) / n for n in (1, 2, 3)) * 0.3 * np.exp(-2 * time_s)
            sound *= np.minimum(1, np.minimum(time_s, time_s[::-1]) / 0.01)
        elif pitch == KICK:
            sound = np.sin(2 * np.pi * (55 * time_s - 2 * np.exp(-40 * time_s))) * np.exp(-20 * time_s)
        else:
            noise = rng.normal(0, 0.4, len(time_s))
            sound = noise * np.exp(-25 * time_s) if pitch == SNARE else np.gradient(noise) * np.exp(-70 * time_s)
        room = mono[round(start_s * rate) :][: len(sound)]
        room += 0.25 * (velocity / 127) ** 2 * sound[: len(room)]
    return mono[:, None].astype(np.float32)


def f_measure(found_s, true_s, within_s=0.07):
    """No beat is matched twice, since beats lie further apart than twice the tolerance."""
    if not len(found_s):
        return 0.0
    hits = np.sum(np.abs(np.subtract.outer(true_s, found_s)).min(axis=1) <= within_s)
    return 2 * hits / (len(found_s) + len(true_s))
