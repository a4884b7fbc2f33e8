"""The three saliences and the search of Ikemiya, Yoshii and Itoyama (2015). docs/methods/voice.md has the details."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from engine.arrays import Doubles, Flags, Floats, Ints
from engine.dsp.pitch import to_midi
from engine.dsp.rpca import repeating_part
from engine.dsp.stft import Stft
from engine.dsp.viterbi import Moves, viterbi
from engine.score.score import Notes
from engine.voice.melody import STEP_S, Contour
from engine.voice.pitch.excerpt import Excerpt
from engine.voice.pitch.features import RATE
from engine.voice.pitch.score_prior import favour_of

STFT = Stft(1536, 160)
BINS_HZ = STFT.frequencies_hz(RATE)[:480]  # up to 5 kHz
STEP_CENTS, LAPLACE_CENTS = 6, 150
AXIS_CENTS = np.arange(0, 7140, STEP_CENTS)  # above 80 Hz
AXIS_HZ = 80 * 2 ** (AXIS_CENTS / 1200)
PITCHES = int(np.searchsorted(AXIS_HZ, 720))
PITCH_MIDI = to_midi(AXIS_HZ[:PITCHES])


@dataclass(frozen=True)
class PaperTracker:
    """The Viterbi search of Eq 3, through a salience of the spectrogram or of the cells that RPCA finds sparse."""

    salience: Callable[[Floats, Flags], Floats]
    uses_rpca: bool = False

    def __call__(self, excerpt: Excerpt, start_s: float, guide: Notes | None) -> Contour:
        magnitude = spectrogram(excerpt)
        kept = sparse_cells(magnitude) if self.uses_rpca else np.ones(magnitude.shape, bool)
        favour: Floats | float = 0.0
        odds: Floats | float = 0.0
        if guide:
            time_s = start_s + np.arange(excerpt.frames) * STEP_S
            favour = favour_of(guide, time_s, PITCH_MIDI)[0] / 5  # a salience is flatter than the network's scores
            odds = favour_of(guide, start_s + excerpt.heard_s, PITCH_MIDI)[1]
        return excerpt.contour_at(best_path(self.salience(magnitude, kept), favour), odds)


def spectrogram(excerpt: Excerpt) -> Floats:
    return np.abs(STFT.analyse(excerpt.read, 0, excerpt.frames)[:, 0, : len(BINS_HZ)]) + np.float32(1e-9)


def sparse_cells(magnitude: Floats) -> Flags:
    low = repeating_part(magnitude)
    return np.abs(magnitude - low) > np.abs(low)


def best_path(salience: Floats, favour: Floats | float = 0.0) -> Doubles:
    """Eq 3: the MIDI pitch of each frame."""
    scores = np.log(salience / (salience.max(axis=1, keepdims=True) + 1e-20) + 0.01)
    scores += favour
    return PITCH_MIDI[viterbi(scores, Moves(per_state=STEP_CENTS / LAPLACE_CENTS))[0]]


def subharmonic_sum(magnitude: Floats, kept: Flags) -> Floats:
    """Eq 2, after Hermes (1988)."""
    on_axis = np.maximum((magnitude * kept) @ _weighted_splines(), 0)
    return on_axis @ _shs_combs().T


def melodia(magnitude: Floats, kept: Flags, *, decay: float = 0.9, reach_cents: float = 50.0) -> Floats:
    """After Salamon and Gómez (2012): each peak votes for the pitches of which it could be a harmonic.

    Theirs has a decay of 0.8 and a reach of 100 cents. These were chosen on the corpus.
    """
    return _peaks(magnitude, kept) @ _melodia_combs(decay, reach_cents).T


def prefest(magnitude: Floats, kept: Flags, *, steps: int = 2) -> Floats:
    """After Goto (2004): the weights of a mixture of tones, by EM. More steps leave too few pitches for a path."""
    tones = _prefest_tones()
    observed, weights = _peaks(magnitude, kept), np.ones((len(magnitude), PITCHES), np.float32)
    for _ in range(steps):
        weights *= (observed / (weights @ tones)) @ tones.T
        weights += np.float32(1e-9)
    return weights


SHS, RPCA_SHS = PaperTracker(subharmonic_sum), PaperTracker(subharmonic_sum, uses_rpca=True)
PREFEST, RPCA_PREFEST = PaperTracker(prefest), PaperTracker(prefest, uses_rpca=True)
MELODIA, RPCA_MELODIA = PaperTracker(melodia), PaperTracker(melodia, uses_rpca=True)


def a_weighting(frequency_hz: Doubles) -> Doubles:
    """The ear's gain at each frequency, by IEC 61672, with its peak near 1."""
    low, middle, upper, high = (np.hypot(frequency_hz, pole_hz) for pole_hz in (20.6, 107.7, 737.9, 12194.0))
    return (frequency_hz / low) ** 2 * (frequency_hz / middle) * (frequency_hz / upper) * (12194.0 / high) ** 2


@cache
def _weighted_splines() -> Floats:
    """(bins, axis): the A-weighting and then a cubic spline, which is linear in its knots and so a matrix."""
    from scipy.interpolate import CubicSpline

    matrix = CubicSpline(BINS_HZ, np.diag(a_weighting(BINS_HZ)), axis=1)(AXIS_HZ)
    return np.where(np.abs(matrix) > 1e-7, matrix, 0).astype(np.float32)  # denormal numbers are slow


@cache
def _shs_combs() -> Floats:
    return _combs(15, lambda order, cents: 0.86**order * np.maximum(1 - cents / STEP_CENTS, 0))


@cache
def _melodia_combs(decay: float, reach_cents: float) -> Floats:
    return _combs(
        20, lambda order, cents: (cents < reach_cents) * decay**order * np.cos(np.pi / 2 * cents / reach_cents) ** 2
    )


@cache
def _prefest_tones() -> Floats:
    tones = _combs(16, lambda order, cents: (cents < 100) * np.exp(-((order / 5.5) ** 2) / 2 - (cents / 17) ** 2 / 2))
    tones += np.float32(1e-6)
    return tones / tones.sum(axis=1, keepdims=True)


def _combs(harmonics: int, tooth: Callable[[Ints, Doubles], Doubles]) -> Floats:
    """(pitches, axis): a tooth on each harmonic of each pitch, from its number less one and the cents away from it."""
    above_cents, order = np.arange(1 - PITCHES, len(AXIS_CENTS)) * STEP_CENTS, np.arange(harmonics)[:, None]
    teeth = tooth(order, np.abs(above_cents - 1200 * np.log2(order + 1))).sum(axis=0)
    return np.lib.stride_tricks.sliding_window_view(teeth, len(AXIS_CENTS))[::-1].astype(np.float32)


def _peaks(magnitude: Floats, kept: Flags) -> Floats:
    """(frames, axis): the A-weighted peaks within 40 dB of the highest. The mask comes after, as its edges are none."""
    level = np.log(magnitude)
    rise, fall = level[:, 1:-1] - level[:, :-2], level[:, 1:-1] - level[:, 2:]
    frames, bins = found = np.nonzero((rise > 0) & (fall > 0) & kept[:, 1:-1])
    peak_hz = (bins + 1 + (rise[found] - fall[found]) / (rise[found] + fall[found]) / 2) * BINS_HZ[1]
    places = np.rint(1200 * np.log2(peak_hz / AXIS_HZ[0]) / STEP_CENTS).astype(int)
    peaks = np.zeros((len(level), len(AXIS_HZ) + 2), np.float32)  # with a column at each end for those beyond it
    peaks[frames, places.clip(-1, len(AXIS_HZ)) + 1] = magnitude[frames, bins + 1] * a_weighting(peak_hz)
    peaks = peaks[:, 1:-1]
    return peaks * (peaks > peaks.max(axis=1, keepdims=True) / 100)
