"""A short duet, as a MIDI file and as a performance whose timing is known."""

import numpy as np

from engine.score.midi_writer import write_midi
from engine.score.score import Bar, Notes, Part, Score

RATE, BARS, BEAT_S, LEAD_S = 16000, 6, 0.5, 1.0
STRAIGHT = tuple(range(BARS))
SCALE = np.array([0, 2, 4, 5, 7, 9, 11])


def duet(seed=0):
    """The flute has a note on each beat, and the cello one on each bar."""
    random = np.random.default_rng(seed)
    tune = 67 + np.concatenate([random.permutation(SCALE) for _ in range(BARS)])[: 4 * BARS]
    bass = 43 + random.permutation(SCALE)[:BARS]
    rows = [(beat * BEAT_S, (beat + 1) * BEAT_S, pitch, 90, 0, 0) for beat, pitch in enumerate(tune)]
    rows += [(4 * bar * BEAT_S, 4 * (bar + 1) * BEAT_S, pitch, 90, 1, 0) for bar, pitch in enumerate(bass)]
    bars = (Bar(bar + 1, 4 * bar * BEAT_S, tuple((4 * bar + np.arange(4)) * BEAT_S)) for bar in range(BARS))
    return Score("Duet", (Part("Flute", 73), Part("Cello", 42)), Notes.of(rows), tuple(bars))


def saved(score, path):
    write_midi(path, score)
    return path


def played_s(beat):
    """The players slow down from 120 beats a minute to about 90."""
    return LEAD_S + BEAT_S * beat + 0.0035 * np.square(beat)


def performance(bars=STRAIGHT, semitones=0):
    notes, sound = duet().notes, np.zeros(round((played_s(4 * len(bars)) + 1) * RATE))
    for count, bar in enumerate(bars):
        own = notes[notes.start_s // (4 * BEAT_S) == bar]
        starts_s, ends_s = (played_s(edge_s / BEAT_S + 4 * (count - bar)) for edge_s in (own.start_s, own.end_s))
        for start_s, end_s, pitch in zip(starts_s, ends_s, own.midi_pitch + semitones, strict=True):
            age_s = np.arange(round((end_s - start_s) * RATE)) / RATE
            tone = sum(np.sin(2 * np.pi * 440 * 2 ** ((pitch - 69) / 12) * n * age_s) / n for n in range(1, 6))
            shape = np.minimum(np.minimum(age_s, age_s[::-1]) / 0.01, 1) * np.exp(-age_s)
            sound[round(start_s * RATE) :][: len(tone)] += 0.15 * tone * shape
    return sound.astype(np.float32)[:, None]
