"""Voices that share a staff, as in a hymn or a fugue, as parts of their own."""

from dataclasses import replace
from functools import lru_cache
from itertools import combinations, groupby

import numpy as np

from engine.arrays import Ints
from engine.score.events import ALL_PARTS, Events
from engine.score.instruments import voice_names, with_distinct_names
from engine.score.score import Notes, Part, Score

OF_PART = "part "  # and its name, the id of a part as a line to edit
MOST_VOICES = 4  # on a staff whose file does not tell them apart; thicker chords are no voices
OVERLAP_S, OVERLAP_SHARE = 0.06, 0.25  # a legato in a performed MIDI file is no chord
MOST_IN_CHORDS = 0.1  # the share of a line's notes that may be double stops


@lru_cache(maxsize=4)
def single_lines(score: Score) -> tuple[int, ...]:
    """Return the parts that play one note at a time."""
    pitched = (number for number, part in enumerate(score.parts) if not part.is_drums)
    return tuple(number for number in pitched if is_single_line(score.notes[score.notes.part == number]))


def is_single_line(notes: Notes) -> bool:
    return len(notes) > 0 and bool(np.mean(_sounding_counts(notes) > 1) <= MOST_IN_CHORDS)


def are_apart(score: Score) -> bool:
    return any(part.voice for part in score.parts)


@lru_cache(maxsize=2)
def with_voices_apart(score: Score) -> Score:
    """Return the score with a part for each voice. The notes keep their order, so an alignment holds for both."""
    if are_apart(score):
        return score
    parts: list[Part] = []
    owners: list[list[int]] = []
    part_of = np.zeros(len(score.notes), np.int64)
    for number, part in enumerate(score.parts):
        own = np.flatnonzero(score.notes.part == number)
        voices = np.zeros_like(own) if part.is_drums else _voices(score.notes[own], len(voice_names(part.name)))
        count, names = int(voices.max(initial=0)) + 1, voice_names(part.name)
        if len(names) != count:
            names = [f"{part.name} (voice {voice + 1})" for voice in range(count)]
        part_of[own] = len(parts) + voices
        owners.append(list(range(len(parts), len(parts) + count)))
        each = [replace(part, name=name, voice=voice, whole=part.name) for voice, name in enumerate(names, 1)]
        parts += each if count > 1 else [part]
    if len(parts) == len(score.parts):
        return score
    # Each voice gets a channel of its own in a MIDI file, and so needs the pedal too.
    events = Events.of(
        (at_s, new, kind, data)
        for at_s, part, kind, data in score.events.rows()
        for new in ([ALL_PARTS] if part == ALL_PARTS else owners[part][: None if kind >= 0x80 else 1])
    )
    named = with_distinct_names(parts, [-float(number) for number in range(len(parts))])
    return replace(score, parts=named, notes=replace(score.notes, part=part_of), events=events)


def with_voices_joined(score: Score) -> Score:
    if not are_apart(score):
        return score
    wholes = whole_parts(score)
    parts = tuple(
        replace(part, name=part.whole or part.name, voice=0, whole="") for part in score.parts if part.voice < 2
    )
    events = Events.of(
        (at_s, part if part == ALL_PARTS else int(wholes[part]), kind, data)
        for at_s, part, kind, data in score.events.rows()
        if part == ALL_PARTS or score.parts[part].voice < 2
    )
    return replace(score, parts=parts, notes=replace(score.notes, part=wholes[score.notes.part]), events=events)


def whole_parts(score: Score) -> Ints:
    """Return the index that each part has once the voices are joined."""
    return np.cumsum([part.voice < 2 for part in score.parts]).clip(1) - 1


def _voices(notes: Notes, named: int) -> Ints:
    """Number a part's voices from 0: staff by staff, and from the highest down."""
    voices, count = np.zeros(len(notes), np.int64), 0
    staves = np.unique(notes.staff).tolist()
    for staff in staves:
        own = np.flatnonzero(notes.staff == staff)
        found = _voices_of_staff(notes[own], named if len(staves) == 1 else 0)
        voices[own], count = count + found, count + int(found.max()) + 1
    return voices


def _voices_of_staff(notes: Notes, named: int) -> Ints:
    written = np.unique(notes.voice, return_inverse=True)[1]
    count = int(written.max()) + 1
    are_lines = all(is_single_line(notes[written == voice]) for voice in range(count))
    if named > 1 and not (are_lines and count == named):
        written = _by_pitch(notes, min(named, 2 * MOST_VOICES))
    elif not are_lines and 1 < (at_once := int(np.quantile(_sounding_counts(notes), 0.95).round())) <= MOST_VOICES:
        written = _by_pitch(notes, at_once)  # voices in one rhythm are often written as chords
    written = np.unique(written, return_inverse=True)[1]
    heights = np.bincount(written, notes.midi_pitch) / np.bincount(written)
    return np.argsort(np.argsort(-heights, kind="stable"))[written]


def _by_pitch(notes: Notes, count: int) -> Ints:
    """Deal each chord out, in order of pitch, to the voices that are free and have the least way to go."""
    pitches, starts_s, ends_s = notes.midi_pitch.tolist(), notes.start_s.tolist(), _held_until_s(notes).tolist()
    latest = np.quantile(notes.midi_pitch, 1 - (np.arange(count) + 0.5) / count).tolist()
    busy_until_s, voices = [-np.inf] * count, np.full(len(notes), count - 1)
    for start_s, together in groupby(range(len(notes)), starts_s.__getitem__):
        chord = sorted(together, key=lambda note: -pitches[note])[:count]
        costs = [
            [abs(pitches[note] - latest[voice]) + 100 * (busy_until_s[voice] > start_s) for voice in range(count)]
            for note in chord
        ]
        ways = combinations(range(count), len(chord))
        _, best = min((sum(own[voice] for own, voice in zip(costs, way, strict=True)), way) for way in ways)
        for note, voice in zip(chord, best, strict=True):
            voices[note], latest[voice], busy_until_s[voice] = voice, pitches[note], ends_s[note]
    return voices


def _held_until_s(notes: Notes) -> np.ndarray:
    return notes.end_s - np.maximum(OVERLAP_SHARE * (notes.end_s - notes.start_s).clip(max=4 * OVERLAP_S), 1e-6)


def _sounding_counts(notes: Notes) -> Ints:
    """How many notes sound as each begins."""
    ended = np.searchsorted(np.sort(_held_until_s(notes)), notes.start_s, "right")
    return np.searchsorted(notes.start_s, notes.start_s, "right") - ended
