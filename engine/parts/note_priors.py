"""What the score alone says of each note: when it may sound, and where its partials should lie."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Doubles, Floats, Ints
from engine.dsp.pitch import to_hz
from engine.score.instruments import STRUCK_PROGRAMS, SUNG_PROGRAMS
from engine.score.score import ARPEGGIO, GRACE, RESTRUCK, Notes, Part
from engine.score.sounding import played_again_s

PARTIALS = np.arange(1, 49)
LEAD_S, RING_S = 0.25, 2.5  # a note claims nothing earlier than this before its start, or later after its end
EARLY_S, RISE_S = 0.04, 0.04  # the aligner's doubt about a start
SPREAD_RISE_S = 0.12  # the same, where an arpeggio or a grace note leaves the start to the player
ROOM_LEVEL, ROOM_S = 0.05, 0.4  # a slow tail after each release
FAINTEST = 0.01  # of the likeliest note's gate; in a rest, the last notes so keep their own reverb
HIT_S, DRUM_BAND_HZ = 0.03, 100.0
PIANOS = range(4)
STIFFNESS, STIFFNESS_DOUBLES = 3e-4, 8  # a piano string's inharmonicity at middle C; semitones in which it doubles


@dataclass(frozen=True)
class Family:
    fade_per_s: float
    release_s: float
    width: float  # of a partial, as a share of its frequency
    skirt: float  # the sound between partials, against their peaks
    tilt: float  # partials start at their number to minus this power
    pitch_step: float  # how far each round follows the pitch that is heard
    level_trust: float  # the weight of the expected course of the level, against what is heard


HELD = Family(fade_per_s=0.0, release_s=0.08, width=0.006, skirt=0.005, tilt=1.2, pitch_step=2.0, level_trust=0.1)
SUNG = Family(fade_per_s=0.0, release_s=0.08, width=0.018, skirt=0.005, tilt=1.2, pitch_step=1.0, level_trust=0.1)
STRUCK = Family(fade_per_s=0.5, release_s=0.2, width=0.004, skirt=0.005, tilt=1.2, pitch_step=0.0, level_trust=0.6)
DRUM = Family(fade_per_s=0.0, release_s=0.12, width=0.004, skirt=3.0, tilt=0.7, pitch_step=0.0, level_trust=0.6)
FAMILIES = dict.fromkeys(STRUCK_PROGRAMS, STRUCK) | dict.fromkeys(SUNG_PROGRAMS, SUNG)


class NotePriors:
    """A cell is one note in one frame. Cells are in order of note, then of frame.

    A tone is one pitch of one part. A drum is a comb so wide that it is a row of bands, and has no neighbours.
    """

    def __init__(self, notes: Notes, parts: Sequence[Part], time_s: Doubles) -> None:
        self._notes, self.part = notes, notes.part
        self._families = [DRUM if part.is_drums else FAMILIES.get(part.program, HELD) for part in parts]
        is_drum = np.array([part.is_drums for part in parts])[notes.part]
        is_piano = np.array([part.program in PIANOS for part in parts])[notes.part] & ~is_drum
        self.f0_hz = np.where(is_drum, DRUM_BAND_HZ, to_hz(notes.midi_pitch))
        stiffness = is_piano * STIFFNESS * 2 ** ((notes.midi_pitch - 60).clip(-18, 48) / STIFFNESS_DOUBLES)
        self.multiples = (PARTIALS * np.sqrt(1 + stiffness[:, None] * (PARTIALS**2 - 1))).astype(np.float32)
        peak = np.where(is_drum, 0.1 / DRUM.skirt, 1)
        self.spectra = (peak[:, None] * PARTIALS ** -self.trait("tilt")[:, None]).astype(np.float32)
        places = notes.part + 1j * (notes.midi_pitch - notes.midi_pitch[0]).round() * np.where(is_drum, 100, 1)
        tones, self.tone = np.unique(places, return_inverse=True)
        self.semitones_apart = np.where(tones.real[:, None] == tones.real, abs(tones[:, None] - tones), np.inf)
        self.note, self.frame, self.gate = self._cells(time_s, np.where(is_drum, notes.start_s + HIT_S, notes.end_s))

    def trait(self, name: str) -> Floats:
        """Return a field of `Family` for each note."""
        return np.array([getattr(family, name) for family in self._families], np.float32)[self._notes.part]

    def _cells(self, time_s: Doubles, end_s: Doubles) -> tuple[Ints, Ints, Floats]:
        start_s = self._notes.start_s
        first = np.searchsorted(time_s, start_s - LEAD_S)
        again_s = played_again_s(start_s, self.tone)  # the new note takes over the tail, which saves much work
        last = np.searchsorted(time_s, np.minimum(end_s + RING_S, np.maximum(end_s, again_s) + LEAD_S))
        note = np.repeat(np.arange(len(first)), last - first)
        frame = np.arange(len(note)) + (last - np.cumsum(last - first))[note]
        age_s, late_s = time_s[frame] - start_s[note], (time_s[frame] - end_s[note]).clip(0)
        gate = np.exp(-late_s / self.trait("release_s")[note]) + ROOM_LEVEL * np.exp(-late_s / ROOM_S)
        fade_per_s = self.trait("fade_per_s") * (self._notes.marks & RESTRUCK == 0)
        rise_s = np.where(self._notes.marks & (ARPEGGIO | GRACE), SPREAD_RISE_S, RISE_S)
        gate *= np.exp(-fade_per_s[note] * age_s.clip(0, 6)) / (1 + np.exp(-(age_s + EARLY_S) / rise_s[note]))
        likeliest = np.zeros(len(time_s))
        np.maximum.at(likeliest, frame, gate)
        kept = gate > FAINTEST * likeliest[frame]
        return note[kept], frame[kept], gate[kept].astype(np.float32)
