"""Fitting a score's notes to a spectrogram, by expectation-maximisation of the Kullback-Leibler divergence.

Where two notes share a partial, the spectrogram cannot say whose it is. So each note's partials lean on the other
notes of its pitch and its part, which were heard against other chords.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.arrays import Complexes, Doubles, Floats, Ints
from engine.parts.harmonic_combs import Combs
from engine.parts.note_priors import NotePriors
from engine.score.score import Notes, Part

NARROW_ROUNDS, NARROW_HZ, FULL_ROUNDS = 7, 3000, 3  # the low partials settle pitch and level at a quarter of the cost
TONE_TRUST = 3.0  # the weight of a tone's spectrum against one note's
NEIGHBOUR_TRUST, NEIGHBOUR_SEMITONES = 0.2, 2.0  # the same, of nearby pitches against a tone
STEADINESS = 0.2  # the weight of a note's mean pitch against one frame's
SMOOTHING = 0.7  # the weight of the frames on either side
FURTHEST_PITCH = 0.05  # from the score's, as a share of it
WIDTH_STEP, WIDTH_RANGE = 2.0, (0.002, 0.03)
FAINTEST_PLACE = 0.02  # of a part in a channel, against its mean
MOST_COHERENCE = 0.9  # nearer to 1, the filter would magnify whatever the model has wrong
FLOOR = np.float32(1e-3)  # against a spectrogram whose mean is 1
TINY = np.float32(1e-9)


def fit_combs(spectra: Complexes, time_s: Doubles, bin_hz: float, notes: Notes, parts: Sequence[Part]) -> Combs:
    """Return the notes as they are heard in `spectra`, (frames, channels, bins). Cells come in order of frame."""
    fit, narrow = _Fit(NotePriors(notes, parts, time_s), bin_hz), round(NARROW_HZ / bin_hz)
    magnitude = np.abs(spectra.transpose(1, 0, 2), order="C")
    scale = np.float32(1 / max(float(magnitude[:, :, :narrow].mean()), 1e-30))
    magnitude *= scale
    combs = fit.start(magnitude[0, :, :narrow].size, len(magnitude))
    for heard in [magnitude[:, :, :narrow]] * NARROW_ROUNDS + [magnitude] * FULL_ROUNDS:
        combs = fit.improved(combs, heard)
    combs = _for_masks(combs, fit.expected.gate, len(time_s))
    if len(magnitude) > 1:
        combs = replace(combs, coherence=_coherence(combs, notes.part, spectra[:, :2, :narrow] * scale))
    return combs


def _coherence(combs: Combs, part: Ints, pair: Complexes) -> Floats:
    """Return the correlation of left and right, for each note, in the cells that its part has to itself."""
    left, right = pair[:, 0], pair[:, 1]
    products = np.stack([(left * right.conj()).real, np.abs(left) ** 2, np.abs(right) ** 2]).reshape(3, -1)
    whole, coherence = np.full(left.shape, TINY**3), np.zeros(len(part), np.float32)
    combs.add_power(whole, np.ones_like(combs.level))
    for number in np.unique(part):
        own = np.zeros_like(whole)
        combs.add_power(own, part[combs.note] == number)
        shared, on_left, on_right = (products @ np.maximum(own / whole, 1e-6).ravel() ** 2).tolist()
        coherence[part == number] = MOST_COHERENCE * shared / ((on_left * on_right) ** 0.5 + TINY)
    return coherence


def _for_masks(combs: Combs, gate: Floats, frames: int) -> Combs:
    """Only the ratios within a frame count. In silence they are the score's, since a room may be added there."""
    level, loudest = combs.level + FLOOR * gate, np.zeros(frames, np.float32)
    np.maximum.at(loudest, combs.frame, level)
    combs = replace(combs, level=level / loudest[combs.frame])
    return combs.cells(np.argsort(combs.frame, kind="stable"), 0)


class _Fit:
    def __init__(self, expected: NotePriors, bin_hz: float) -> None:
        self.expected = expected
        self._written_f0 = (expected.f0_hz / bin_hz).astype(np.float32)
        self._follows = np.float32(SMOOTHING) * ((np.diff(expected.note) == 0) & (np.diff(expected.frame) == 1))
        self._nearness = np.exp(-expected.semitones_apart.clip(max=60) / NEIGHBOUR_SEMITONES).astype(np.float32)
        self._nearness[np.isinf(expected.semitones_apart)] = 0

    def start(self, total: float, channels: int) -> Combs:
        own = self.expected
        level = own.gate * np.float32(total / (2 * own.gate @ own.spectra.sum(axis=1)[own.note] + TINY))
        f0, shape = self._written_f0[own.note], (own.spectra, own.multiples, own.trait("width"), own.trait("skirt"))
        place = np.ones((len(own.tone), channels), np.float32)
        return Combs(own.note, own.frame, f0, level, *shape, place, np.zeros_like(place[:, 0]))

    def improved(self, combs: Combs, heard: Floats) -> Combs:
        spectra, sums = combs.spectra[combs.note], []
        pulls = np.zeros((2, *spectra.shape), np.float32)
        for channel, own in enumerate(heard):
            asked = combs.pulls(own / (combs.magnitude(own.shape, channel) + FLOOR))
            gain = combs.place[combs.note, channel]
            pulls += asked[:2] * gain[:, None]
            sums.append(np.einsum("pck,ck->pc", asked, spectra) * gain)
        found, size, pull, stiffness, widening = np.sum(sums, axis=0)
        found, size = found * combs.level, size + TINY
        level = self._level(found, size)
        return replace(
            combs,
            level=level,
            place=self._place(combs.place, np.transpose(sums)[:, :2] * combs.level[:, None, None]),
            f0=self._pitch(combs.f0, pull * combs.level, stiffness * combs.level + TINY),
            width=self._width(combs.width, widening * combs.level, found),
            spectra=self._spectra(
                self._by_note(pulls[0] * combs.level[:, None]) * combs.spectra, self._by_note(pulls[1] * level[:, None])
            ),
        )

    def _level(self, found: Floats, size: Floats) -> Floats:
        own = self.expected
        course = own.gate * (self._by_note(found) / (self._by_note(own.gate * size) + TINY))[own.note]
        trust = own.trait("level_trust")[own.note]
        return self._smoothed(found + trust * course * size) / self._smoothed((1 + trust) * size) + TINY

    def _pitch(self, f0: Floats, pull: Floats, stiffness: Floats) -> Floats:
        own = self.expected
        moments = f0 * stiffness + own.trait("pitch_step")[own.note] * pull
        mean = self._by_note(moments) / (self._by_note(stiffness) + TINY**2)
        hold = (STEADINESS * self._by_note(stiffness * own.gate) / (self._by_note(own.gate) + TINY))[own.note]
        f0 = (self._smoothed(moments) + hold * mean[own.note]) / (self._smoothed(stiffness) + hold)
        written = self._written_f0[own.note]
        return f0.clip(written * (1 - FURTHEST_PITCH), written * (1 + FURTHEST_PITCH))

    def _width(self, width: Floats, widening: Floats, found: Floats) -> Floats:
        pull, weight = (self._nearness @ self._by_tone(self._by_note(values)) for values in (widening, found))
        step = (WIDTH_STEP * pull / (weight + TINY)).clip(-0.4, 0.4)
        return (width * np.exp(step)[self.expected.tone]).clip(*WIDTH_RANGE)

    def _place(self, place: Floats, sums: Floats) -> Floats:
        """`sums` is (cells, 2, channels): the magnitude that each is heard to have, and that which it has."""
        part = self.expected.part
        by_part = np.full((part.max() + 1, *sums.shape[1:]), TINY)
        np.add.at(by_part, part, self._by_note(sums))
        place = place * (by_part[:, 0] / by_part[:, 1])[part] + TINY
        return (place / place.mean(axis=1, keepdims=True)).clip(FAINTEST_PLACE)

    def _spectra(self, found: Floats, size: Floats) -> Floats:
        """Each estimate falls back on the wider one where its partial was not listened to."""
        tone, start, faint = self.expected.tone, self.expected.spectra, np.float32(1e-6)
        tone_found, tone_size = self._by_tone(found), self._by_tone(size)
        nearby = ((self._nearness @ tone_found)[tone] + faint * start) / ((self._nearness @ tone_size)[tone] + faint)
        usual = (tone_found[tone] + faint * nearby) / (tone_size[tone] + faint)
        usual = (usual + NEIGHBOUR_TRUST * nearby) / (1 + NEIGHBOUR_TRUST)
        spectra = ((found + faint * usual) / (size + faint) + TONE_TRUST * usual) / (1 + TONE_TRUST)
        return spectra.clip(1e-5 * start, 1e5 * start)

    def _by_note(self, values: Floats) -> Floats:
        sums = np.zeros((len(self.expected.tone), *values.shape[1:]), np.float32)
        firsts = np.flatnonzero(np.diff(self.expected.note, prepend=-1))
        sums[self.expected.note[firsts]] = np.add.reduceat(values, firsts)
        return sums

    def _by_tone(self, values: Floats) -> Floats:
        sums = np.zeros((len(self._nearness), *values.shape[1:]), np.float32)
        np.add.at(sums, self.expected.tone, values)
        return sums

    def _smoothed(self, values: Floats) -> Floats:
        smoothed = values.copy()
        smoothed[1:] += self._follows * values[:-1]
        smoothed[:-1] += self._follows * values[1:]
        return smoothed
