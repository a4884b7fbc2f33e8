"""What the aligner expects to hear: the spectrum of a score, for any stretches of it."""

import math
from collections.abc import Sequence

import numpy as np

from engine.alignment.features import BAND_PITCHES
from engine.arrays import Doubles, Flags, Floats, Ints
from engine.dsp.kernel import kernel
from engine.dsp.pitch import to_hz
from engine.score.instruments import STRUCK_PROGRAMS, SUNG_PROGRAMS
from engine.score.score import ARPEGGIO, FERMATA, RESTRUCK, Notes, Part

PARTIALS = np.arange(1, 13)
PLAYED_WIDTH, SUNG_WIDTH, LEAST_WIDTH_HZ = 0.3, 0.6, 3.0  # of a partial; the first two in semitones
FADE_S = 1.0
RELEASE_LEVEL, RELEASE_S = 0.5, 0.3
TRUST, MELODY_TRUST = 0.8, 0.4  # the share of what is heard that a template should explain


class Templates:
    """Spectra, (stretches, bands), for stretches of a score. Drums have none.

    The notes' times should be at about the pace of the performance, since fades and releases are in seconds.
    """

    def __init__(self, notes: Notes, parts: Sequence[Part], trust: float = TRUST) -> None:
        self._trust = trust
        by_part = [(part.program in STRUCK_PROGRAMS, part.program in SUNG_PROGRAMS, part.is_drums) for part in parts]
        kinds = np.array(by_part)[notes.part]
        self._all_starts_s, self._kinds = notes.start_s, kinds & (~kinds[:, 2:] | [False, False, True])
        self.notes, (fades, is_sung, _) = notes[~kinds[:, 2]], kinds[~kinds[:, 2]].T
        self._fade_rates = fades * (self.notes.marks & RESTRUCK == 0) / FADE_S
        tones, self._tones = np.unique(self.notes.midi_pitch + 1j * is_sung, return_inverse=True)
        self._combs = _combs(tones.real, np.where(tones.imag, SUNG_WIDTH, PLAYED_WIDTH))

    def spectra(self, from_s: Doubles, to_s: Doubles) -> Floats:
        """Return what sounds, on average, during each stretch. The stretches are in order."""
        levels = np.zeros((len(from_s), len(self._combs)), np.float32)
        _add_levels(levels, from_s, to_s, self.notes.start_s, self.notes.end_s, self._fade_rates, self._tones)
        return levels @ self._combs

    def sounding(self, from_s: Doubles, to_s: Doubles) -> Floats:
        """Return the same as logs against a flat spectrum. The product of one with a frame's peaks is its fit."""
        return _against_flat(self.spectra(from_s, to_s), self._trust)

    def chords(self, most: int) -> Floats:
        """Return `sounding` from one onset to the next, for up to this many onsets spread over the score."""
        edges_s = np.unique(np.append(self.notes.start_s, self.notes.end_s.max() + 1e-3))
        chosen = np.arange(0, len(edges_s) - 1, len(edges_s) // most + 1)
        return self.sounding(edges_s[chosen], edges_s[chosen + 1])

    def beginning(self, edges_s: Doubles) -> Floats:
        """Return what begins from each edge until the next."""
        return _tally(self.notes.start_s, edges_s, self._tones, len(self._combs)) @ self._combs

    def ending(self, edges_s: Doubles) -> Floats:
        """Return what ends nearer to each edge but the last than to any other."""
        middles_s = np.append(edges_s[0] - RELEASE_S, (edges_s[:-1] + edges_s[1:]) / 2)
        return _tally(self.notes.end_s, middles_s, self._tones, len(self._combs)) @ self._combs

    def free_gaps(self, edges_s: Doubles) -> tuple[Flags, Flags]:
        """Return whether a fermata ends between each edge and the next, and whether an arpeggio begins at either."""
        notes, gaps = self.notes, np.arange(len(edges_s) - 1)
        paused = np.searchsorted(edges_s, notes.end_s[notes.marks & FERMATA > 0] - 1e-3) - 1
        spread = np.searchsorted(edges_s, notes.start_s[notes.marks & ARPEGGIO > 0] + 1e-3) - 1
        return np.isin(gaps, paused), np.isin(gaps, np.append(spread, spread - 1))

    def kinds(self, edges_s: Doubles) -> Floats:
        """Return the shares of fading, sung and drummed notes in what begins from each edge until the next."""
        bounds = np.searchsorted(self._all_starts_s, edges_s)
        totals = np.cumsum(np.vstack([[0, 0, 0], self._kinds[bounds[0] : bounds[-1]]]), axis=0)[bounds - bounds[0]]
        return np.diff(totals, axis=0) / np.maximum(np.diff(bounds), 1)[:, None]


def trust_in(notes: Notes) -> float:
    """Return the share of the sound to expect of a score. A lone melody often leaves out its accompaniment."""
    middles_s = (notes.start_s + notes.end_s) / 2
    at_once = np.searchsorted(notes.start_s, middles_s, "right") - np.searchsorted(np.sort(notes.end_s), middles_s)
    return float(np.interp(at_once.mean(), [1, 2.5], [MELODY_TRUST, TRUST]))


def _tally(times_s: Doubles, edges_s: Doubles, tones: Ints, tone_count: int) -> Floats:
    counts = np.zeros((len(edges_s) - 1, tone_count), np.float32)
    own = (times_s >= edges_s[0]) & (times_s < edges_s[-1])
    np.add.at(counts, (np.searchsorted(edges_s, times_s[own], "right") - 1, tones[own]), 1)
    return counts


def _combs(midi_pitch: Doubles, width: Doubles) -> Floats:
    places = (midi_pitch[:, None] + 12 * np.log2(PARTIALS))[..., None]
    widths = np.maximum(width[:, None, None], 12 * np.log2(1 + LEAST_WIDTH_HZ / to_hz(places)))
    peaks = np.exp(-0.5 * np.minimum(((BAND_PITCHES - places) / widths) ** 2, 60)) / widths
    return ((1 / PARTIALS) @ peaks).astype(np.float32)


def _against_flat(spectra: Floats, trust: float) -> Floats:
    spectra += 1e-3  # so that a rest is flat
    spectra *= trust / spectra.mean(axis=1, keepdims=True)
    return np.log(spectra + (1 - trust), out=spectra)


@kernel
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


@kernel
def _area(from_s: float, to_s: float, rate: float) -> float:
    return (math.exp(-rate * from_s) - math.exp(-rate * to_s)) / rate if rate else to_s - from_s
