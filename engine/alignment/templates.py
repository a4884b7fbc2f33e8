"""What the aligner expects to hear: the spectrum of a score, for any stretches of it."""

import math
from collections.abc import Sequence

import numba
import numpy as np

from engine.alignment.features import BAND_PITCHES
from engine.arrays import Doubles, Floats, Ints
from engine.dsp.pitch import to_hz
from engine.score.score import Notes, Part

# General MIDI programs
FADING = frozenset([*range(16), *range(24, 38), 45, 46, 47, *range(104, 109)])  # struck or plucked
SUNG = frozenset([52, 53, 54, 85])

PARTIALS = np.arange(1, 13)
PLAYED_WIDTH, SUNG_WIDTH, LEAST_WIDTH_HZ = 0.3, 0.6, 3.0  # of a partial; the first two in semitones
FADE_S = 1.0
RELEASE_LEVEL, RELEASE_S = 0.5, 0.3
SOUNDING_TRUST, BEGINNING_TRUST = 0.8, 0.5  # the share of what is heard that a template should explain


class Templates:
    """Log spectra, (stretches, bands), against a flat one. A frame's product with one is its fit.

    The notes' times should be at about the pace of the performance, since fades and releases are in seconds.
    """

    def __init__(self, notes: Notes, parts: Sequence[Part]) -> None:
        self.notes = notes[np.array([not part.is_drums for part in parts])[notes.part]]
        is_sung = np.array([part.program in SUNG for part in parts])[self.notes.part]
        self._fade_rates = np.array([(part.program in FADING) / FADE_S for part in parts])[self.notes.part]
        tones, self._tones = np.unique(self.notes.midi_pitch + 1j * is_sung, return_inverse=True)
        self._combs = _combs(tones.real, np.where(tones.imag, SUNG_WIDTH, PLAYED_WIDTH))

    def sounding(self, from_s: Doubles, to_s: Doubles) -> Floats:
        """Return what sounds, on average, during each stretch. The stretches are in order."""
        levels = np.zeros((len(from_s), len(self._combs)), np.float32)
        _add_levels(levels, from_s, to_s, self.notes.start_s, self.notes.end_s, self._fade_rates, self._tones)
        return _against_flat(levels @ self._combs, SOUNDING_TRUST)

    def beginning(self, edges_s: Doubles) -> Floats:
        """Return what begins between each edge and the next."""
        levels = np.zeros((len(edges_s) - 1, len(self._combs)), np.float32)
        own = slice(*np.searchsorted(self.notes.start_s, edges_s[[0, -1]]))
        np.add.at(levels, (np.searchsorted(edges_s, self.notes.start_s[own], "right") - 1, self._tones[own]), 1)
        return _against_flat(levels @ self._combs, BEGINNING_TRUST)


def _combs(midi_pitch: Doubles, width: Doubles) -> Floats:
    places = (midi_pitch[:, None] + 12 * np.log2(PARTIALS))[..., None]
    widths = np.maximum(width[:, None, None], 12 * np.log2(1 + LEAST_WIDTH_HZ / to_hz(places)))
    peaks = np.exp(-0.5 * np.minimum(((BAND_PITCHES - places) / widths) ** 2, 60)) / widths
    return ((1 / PARTIALS) @ peaks).astype(np.float32)


def _against_flat(spectra: Floats, trust: float) -> Floats:
    spectra += 1e-3  # so that a rest is flat
    spectra *= trust / spectra.mean(axis=1, keepdims=True)
    return np.log(spectra + (1 - trust), out=spectra)


@numba.njit(nogil=True, cache=True)
def _add_levels(
    levels: Floats, from_s: Doubles, to_s: Doubles, start_s: Doubles, end_s: Doubles, fade_rates: Doubles, tones: Ints
) -> None:
    """Add each note's mean level in each stretch to its tone's column."""
    first = 0
    for note in range(len(tones)):
        start, end, fade = start_s[note], end_s[note], fade_rates[note]
        while first < len(to_s) and to_s[first] <= start:
            first += 1
        for stretch in range(first, len(from_s)):
            low, high = max(from_s[stretch], start), to_s[stretch]
            if low > end + 4 * RELEASE_S:
                break
            area = 0.0
            if low < end:
                area += _area(low - start, min(high, end) - start, fade)
            if high > end:
                left = RELEASE_LEVEL * math.exp(-fade * (end - start))
                area += left * _area(max(low - end, 0.0), high - end, fade + 1 / RELEASE_S)
            levels[stretch, tones[note]] += area / (high - from_s[stretch])


@numba.njit(nogil=True, cache=True)
def _area(from_s: float, to_s: float, rate: float) -> float:
    return (math.exp(-rate * from_s) - math.exp(-rate * to_s)) / rate if rate else to_s - from_s
