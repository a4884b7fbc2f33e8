"""What a score should sound like, beyond its written notes: pedals hold them, and ornaments add their neighbours."""

from dataclasses import replace

import numpy as np

from engine.arrays import Doubles, Flags, Ints
from engine.score.events import SOSTENUTO, SUSTAIN
from engine.score.score import ARPEGGIO, GRACE, HIGHEST_MIDI, LOWEST_MIDI, RESTRUCK, Notes, Part, Score

LONGEST_PEDAL_S = 10.0  # by then a string has died away
SHORT_ORNAMENT_S = 0.25  # a mordent or a turn
BOWED, MOST_BOWED_AT_ONCE = range(40, 44), 2
JUST_BEFORE_S = 1e-3  # a pedal that goes down as a key comes up does not catch it


def as_sounded(score: Score) -> tuple[Score, Ints]:
    """Return the score with the notes that are heard, and the written note of each. It has the same onsets."""
    notes, ends_s = score.notes, _pedalled_ends_s(score)
    ornamented = np.flatnonzero(notes.neighbour)
    if not len(ornamented) and (ends_s == notes.end_s).all():
        return score, np.arange(len(notes))
    written = np.sort(np.append(np.arange(len(notes)), ornamented))
    heard, is_added = notes[written], np.diff(written, prepend=-1) == 0
    is_short = is_added & (heard.marks & RESTRUCK == 0)
    end_s = np.where(is_short, np.minimum(heard.end_s, heard.start_s + SHORT_ORNAMENT_S), ends_s[written])
    midi_pitch = (heard.midi_pitch + is_added * heard.neighbour).clip(LOWEST_MIDI, HIGHEST_MIDI)
    heard = replace(heard, end_s=end_s, midi_pitch=midi_pitch, neighbour=np.zeros_like(written))
    return replace(score, notes=heard), written


def are_freely_timed(notes: Notes, parts: tuple[Part, ...]) -> Flags:
    """Whether each note's start is the player's choice: in an arpeggio, a grace, or a chord that a bow must break."""
    _, chord, sizes = np.unique(notes.start_s + 1j * notes.part, return_inverse=True, return_counts=True)
    is_bowed = np.array([part.program in BOWED and not part.is_drums for part in parts])[notes.part]
    return (notes.marks & (ARPEGGIO | GRACE) > 0) | (is_bowed & (sizes[chord] > MOST_BOWED_AT_ONCE))


def _pedalled_ends_s(score: Score) -> Doubles:
    notes = score.notes
    ends_s = notes.end_s.copy()
    for part in np.unique(score.events.part[score.events.part >= 0]).tolist():
        own = np.flatnonzero(notes.part == part)
        for controller in () if score.parts[part].is_drums else (SUSTAIN, SOSTENUTO):
            moved_s, is_down = score.events.pedal(part, controller)
            changes_s = moved_s[np.diff(is_down, prepend=False)]  # down, up, down and so on
            if not len(changes_s):
                continue
            following = np.searchsorted(changes_s, notes.end_s[own] - JUST_BEFORE_S)
            is_held = following % 2 == 1
            if controller == SOSTENUTO:  # it catches only what sounds as it goes down
                is_held &= notes.start_s[own] <= changes_s[following - 1]
            lifted_s = np.append(changes_s, np.inf)[following]
            again_s = played_again_s(notes.start_s[own], notes.midi_pitch[own])
            lifted_s = np.minimum(lifted_s, np.minimum(notes.end_s[own] + LONGEST_PEDAL_S, again_s))
            ends_s[own] = np.maximum(ends_s[own], is_held * lifted_s)
    return np.minimum(ends_s, score.seconds)


def played_again_s(start_s: Doubles, tones: Doubles | Ints) -> Doubles:
    """Return when each note's tone is next played, or infinity. The notes are in order of start."""
    order, again_s = np.argsort(tones, kind="stable"), np.full(len(tones), np.inf)
    is_followed = np.diff(tones[order]) == 0
    again_s[order[:-1][is_followed]] = start_s[order[1:][is_followed]]
    return again_s
