"""A song for voice and piano whose stems and score are known, for the tests of the mixer."""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy import signal

from engine.alignment.alignment import Alignment, Passage
from engine.audio.audio import Audio
from engine.audio.recording import Recording
from engine.mixer.strips import with_strip
from engine.project.edits import Edits
from engine.project.song import Song
from engine.project.stem_sources import stems_of
from engine.score.score import Notes, Part, Score

RATE, START_S, BEAT_S = 16000, 0.4, 0.8
PARTS = (Part("Voice", 53), Part("Piano", 0))
TUNE = (69, 71, 74, 69, 76, 73, 71, 69)
RIGHT_HAND, LEFT_HAND = (61, 62, 66, 64, 61, 65, 62, 61), (42, 43, 47, 49, 46, 44, 40, 42)


def hz(midi_pitch):
    return 440 * 2 ** ((midi_pitch - 69) / 12)


def score(repeats=1):
    rows = [
        (START_S + beat * BEAT_S, START_S + (beat + 0.85) * BEAT_S, pitch, 80, part, 0)
        for part, line in ((0, TUNE), (1, RIGHT_HAND), (1, LEFT_HAND))
        for beat, pitch in enumerate(line * repeats)
    ]
    return Score("Song", PARTS, Notes.of(rows), ())


def middle_of(beat, rate=RATE):
    start_s = START_S + beat * BEAT_S
    return slice(round((start_s + 0.2) * rate), round((start_s + 0.55) * rate))


@cache
def stems(repeats=1, rate=RATE, t60_s=0.0):
    """(3, frames, 2): the voice, the right hand and the left hand."""
    notes = score(repeats).notes
    sounds = np.zeros((3, round((notes.end_s.max() + 0.9) * rate)))
    for start_s, end_s, pitch, part in zip(notes.start_s, notes.end_s, notes.midi_pitch, notes.part, strict=True):
        time_s = np.arange(round((end_s - start_s) * rate)) / rate
        level = np.minimum(time_s, time_s[::-1]).clip(max=0.02) / 0.02 * (0.05 * np.exp(-2 * time_s) if part else 0.12)
        phase = 2 * np.pi * np.cumsum(hz(pitch + 0.15 * (part == 0) * np.sin(2 * np.pi * 6 * time_s))) / rate
        wave = sum(np.sin(k * phase) / k ** (1 + part / 2) for k in range(1, 9) if k * hz(pitch) < 0.45 * rate)
        sounds[part + (pitch < 60), round(start_s * rate) :][: len(wave)] += level * wave
    placed = sounds[:, :, None] * np.array([[1, 1], [0.7, 1], [1, 0.7]])[:, None]
    if t60_s:
        time_s = np.arange(round(t60_s * rate))[:, None] / rate
        tail = np.random.default_rng(0).normal(size=(len(time_s), 2)) * 10 ** (-3 * time_s / t60_s) * (time_s > 0.03)
        tail *= 0.6 / np.linalg.norm(tail, axis=0)
        placed += signal.fftconvolve(placed, tail[None], axes=1)[:, : placed.shape[1]]
    return placed.astype(np.float32)


def as_written(written):
    times_s = np.append(np.unique(written.notes.start_s), written.seconds)
    return Alignment((Passage(times_s, times_s, np.ones_like(times_s)),))


def song_of(samples, written=None, rate=RATE):
    edits = Edits().with_new_score(written).with_score(alignment=written and as_written(written))
    return Song(Recording(Audio.of(samples, rate)), edits=edits)


def with_setting(song, name, **changes):
    """Set a strip by the name on it."""
    edits = song.edits
    if name == "Room":
        return song.with_edits(edits.with_mix(room=replace(edits.mix.room, **changes)))
    (stem,) = (stem for stem in stems_of(edits) if stem.name == name)
    return song.with_edits(replace(edits, mix=with_strip(edits.mix, stem, **changes)))
