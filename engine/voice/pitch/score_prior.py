"""Following a score: which of its parts is sung, and how its notes sway the search."""

import re

import numpy as np

from engine.arrays import Doubles, Floats
from engine.errors import SeccoError
from engine.score.instruments import SUNG_PROGRAMS
from engine.score.score import Notes, Score

PULL, REACH_SEMITONES = 5.0, 0.8  # in log probability, at a written pitch, and how far from it
OCTAVE_SHARE = 0.7  # a man sings a treble-clef tune an octave down
SLACK_S = 0.08  # an alignment is not exact, nor is a singer
NOTE_ODDS, REST_ODDS = 1.0, -2.5
SUNG_NAMES = re.compile(
    r"\b(voi[cx]|vocal|vox|voce|voz|sing|sung|gesang|stimme|chant|cant[ou]|lyric|melod|sopran|mezzo|alto?\b|contralt"
    r"|t[eé]nor|bar[iy]ton|歌|ボーカル)",
    re.IGNORECASE,
)
PLAYED_NAMES = re.compile(r"sax|tromb|horn|flute|recorder|clarinet|guitar|banjo|viol|back|bgv|harmon", re.IGNORECASE)


def favour_of(guide: Notes, time_s: Doubles, pitch_midi: Doubles) -> tuple[Floats, Floats]:
    """Return what to add to the log probability of each (frame, pitch), and to each frame's log odds of singing."""
    favour, odds = np.zeros((len(time_s), len(pitch_midi)), np.float32), np.full(len(time_s), REST_ODDS, np.float32)
    near = guide[(guide.end_s + SLACK_S > time_s[0]) & (guide.start_s - SLACK_S <= time_s[-1])]
    for start_s, end_s, midi_pitch in zip(near.start_s, near.end_s, near.midi_pitch, strict=True):
        frames = slice(*np.searchsorted(time_s, [start_s - SLACK_S, end_s + SLACK_S]))
        distances = (pitch_midi - midi_pitch + np.array([[-12], [0], [12]])) / REACH_SEMITONES
        bump = PULL * np.array([OCTAVE_SHARE, 1, OCTAVE_SHARE]) @ np.exp(-np.minimum(distances**2 / 2, 20))
        favour[frames], odds[frames] = np.maximum(favour[frames], bump), NOTE_ODDS
    return favour, odds


def sung_part(score: Score) -> int:
    """Return the index of the part that is most plainly sung: by its name, its sound, and then by its one high line."""
    merits = {}
    for index, part in enumerate(score.parts):
        notes = score.notes[score.notes.part == index]
        if part.is_drums or not len(notes):
            continue
        is_named = bool(SUNG_NAMES.search(part.name)) and not PLAYED_NAMES.search(part.name)
        is_chord = notes.start_s[1:] < (notes.start_s[:-1] + notes.end_s[:-1]) / 2
        singable = np.mean((notes.midi_pitch >= 40) & (notes.midi_pitch <= 84))
        presence = min((notes.end_s - notes.start_s).sum() / (0.3 * score.seconds + 1e-9), 1)
        line = singable + presence - 3 * is_chord.sum() / len(notes) + np.median(notes.midi_pitch) / 60
        merits[index] = 8 * is_named + 4 * (part.program in SUNG_PROGRAMS) + line
    if not merits:
        raise SeccoError("The score has no pitched part that could be sung.")
    return max(merits, key=merits.__getitem__)
