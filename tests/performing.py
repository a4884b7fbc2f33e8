"""Made-up pieces, and performances of them whose true times are known. The sound owes nothing to the engine."""

from dataclasses import dataclass, replace

import numpy as np

from engine.alignment.alignment import Alignment, Passage
from engine.alignment.onsets import played_onsets
from engine.audio.audio import Audio
from engine.score.score import Bar, Notes, Part, Score

RATE = 16000
BAR_S = 2.0


def compose(bars=10, seed=0):
    """A flute over piano chords, in 4/4 at 120 quarter notes a minute."""
    random, rows = np.random.default_rng(seed), []
    for start_s in np.arange(0, bars * BAR_S, 1.0):
        root = random.integers(43, 56)
        chord = root + np.array([0, random.integers(3, 5), 7])
        rows += [(start_s, start_s + 1, pitch, 80, 1, 0) for pitch in chord]
        edges_s = start_s + np.array([[0, 0.5, 1], [0, 0.25, 0.5, 1], [0, 0.5, 0.75, 1]][random.integers(3)])
        tune = random.choice(np.arange(67, 84), len(edges_s) - 1, replace=False)
        rows += [(edges_s[index], edges_s[index + 1], pitch, 80, 0, 0) for index, pitch in enumerate(tune)]
    lines = [Bar(n + 1, n * BAR_S, tuple(n * BAR_S + beat / 2 for beat in range(4))) for n in range(bars)]
    return Score("piece", (Part("Flute", 73), Part("Piano", 0)), Notes.of(rows), tuple(lines))


def at_tempo(score, stretch):
    notes = replace(score.notes, start_s=score.notes.start_s * stretch, end_s=score.notes.end_s * stretch)
    return replace(score, notes=notes, bars=())


@dataclass
class Performance:
    samples: np.ndarray
    score_s: np.ndarray  # each onset, in the order played
    audio_s: np.ndarray

    @property
    def audio(self):
        return Audio.of(self.samples[:, None], RATE)

    def between(self, before, after=()):
        samples = np.concatenate([before, self.samples, after])
        return Performance(samples, self.score_s, self.audio_s + len(before) / RATE)

    def share_right(self, score, alignment, within_s=0.05):
        """Onsets that are missing from the alignment count against it, and so do those that are not played."""
        found = played_onsets(score, alignment)
        same = abs(found.score_s - self.score_s[:, None]) < 0.03
        right = (same & (abs(found.audio_s - self.audio_s[:, None]) <= within_s)).any(axis=1)
        return right.sum() / max(len(right), len(found.audio_s))


def perform(score, spans_s=None, *, semitones=0.0, sinks=0.0, stretch=1.1):
    """Play these spans of the score one after another, with rubato. The pitch sinks by so many semitones in all."""
    notes, random = score.notes, np.random.default_rng(1)
    now_s, played = 0.5, []
    for from_s, to_s in spans_s or [(0, score.seconds)]:

        def when(score_s, now_s=now_s, from_s=from_s):
            return now_s + stretch * (score_s - from_s + 0.3 * (np.sin(score_s * 0.7) - np.sin(from_s * 0.7)))

        own = notes[(notes.start_s >= from_s) & (notes.start_s < to_s)]
        played += zip(own.start_s, when(own.start_s), when(own.end_s), own.midi_pitch, own.part, strict=True)
        now_s = when(to_s)
    samples = 1e-4 * random.standard_normal(round((now_s + 1) * RATE))
    for _, start_s, end_s, pitch, part in played:
        age_s = np.arange(round((end_s - start_s + 0.1) * RATE), dtype=np.float32) / RATE
        if score.parts[part].is_drums:
            sound = 2 * random.standard_normal(len(age_s)) * np.exp(-age_s / 0.03)
        else:
            hertz = float(440 * 2 ** ((pitch + semitones - sinks * start_s / now_s - 69) / 12))
            sound = sum(np.sin(2 * np.pi * n * hertz * age_s) / n for n in range(1, 6) if n * hertz < RATE / 2)
            sound *= np.exp(-age_s * 1.5 * (score.parts[part].program == 0)) * np.minimum(age_s / 0.01, 1)
            sound *= np.exp(-np.maximum(age_s - (end_s - start_s), 0) / 0.02)
        samples[round(start_s * RATE) :][: len(sound)] += 0.08 * sound
    onsets = np.array(sorted({(start_s, score_s) for score_s, start_s, *_ in played}))
    return Performance(samples, onsets[:, 1], onsets[:, 0])


def steady_alignment(score, spans_s=None, *, start_s=1.0, stretch=1.5, **found):
    """An alignment made without listening: these spans one after another, at one tempo."""
    passages = []
    for from_s, to_s in spans_s or [(0, score.seconds)]:
        onsets_s = np.unique(score.notes.start_s)
        points_s = np.append(onsets_s[(onsets_s >= from_s) & (onsets_s < to_s)], to_s)
        passages.append(Passage(points_s, start_s + (points_s - from_s) * stretch, np.ones(len(points_s))))
        start_s = passages[-1].audio_s[-1]
    return Alignment(tuple(passages), **found)
