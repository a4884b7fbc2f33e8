"""Weighted prediction error (WPE) dereverberation, with filters that have learned only from tails.

Plain linear prediction takes a held note for reverb and cancels it. So a cell is trusted as far as it is unsteady
and the next frames are quiet.
"""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Complexes, Floats
from engine.progress import Progress
from engine.room.decay import feeding_power, steady_noise
from engine.room.envelopes import mean_around, mean_over, power_of, steadiness
from engine.room.excerpts import ExcerptSpectra
from engine.room.linear_prediction import DELAY, fit_bins, past_of, predict, solve
from engine.room.model import Decay
from engine.room.stft_grid import HOP_S, PREDICTED_BELOW_HZ, by_bins

FILTER_RANGE_S = (0.5, 1.2)  # the shortest still reaches a delay's first repeat
FIRST_RIDGE, RIDGE_GROWTH = 1.5e-5, 4.0  # later taps are expected to be smaller, and are held back more
MOST_FRAMES = 1000  # of each bin: those of most weight stand for all
MOST_FRAMES_IN_TREBLE, TREBLE_HZ = 640, 2500.0  # where a tail is short and faint, and more would gain little
TREBLE_FILTER_S = 0.6
NOISE_MARGIN = 4.0  # a quiet frame weighs more, but not for being this near the noise


@dataclass(frozen=True)
class WpeFilter:
    hop_s: float
    below_hz: float
    delay: int
    coming: tuple[int, int]  # the frames ahead in which little sound may follow

    def trust(self, heard: ExcerptSpectra, decay: Decay) -> Floats:
        """How surely each cell lies in a tail."""

        def trust_in(bins: slice) -> Floats:
            part = heard.in_bins(bins)
            feeding = 1.4 * feeding_power(part.power, decay.t60_at(part.hertz), self.hop_s)
            ending = feeding / (feeding + mean_over(part.power, *self.coming))
            return np.square(1.001 - steadiness(part.spectra, part.power)) * ending * ending * ending

        return by_bins(trust_in, len(heard.hertz))

    def fit(self, heard: ExcerptSpectra, trust: Floats, decay: Decay, progress: Progress) -> Complexes:
        lags, channels = heard.grid.frames(np.clip(0.8 * decay.typical_t60_s, *FILTER_RANGE_S)), heard.spectra.shape[1]
        ridge = FIRST_RIDGE * np.exp(RIDGE_GROWTH * np.arange(lags)[::-1] / lags).repeat(channels)
        usable, t60_s = np.flatnonzero(heard.usable), decay.t60_at(heard.hertz)
        heeds_noise = channels == 1 and self.hop_s == HOP_S  # in stereo it was measured to do harm
        noise = NOISE_MARGIN * steady_noise(heard) if heeds_noise else np.zeros_like(t60_s, np.float32)

        def taps_of(bins: slice) -> Complexes:
            is_treble = heard.hertz[bins.start] >= TREBLE_HZ
            used = min(lags, heard.grid.frames(TREBLE_FILTER_S)) if is_treble else lags
            spectra, power, trusted = heard.spectra[..., bins], heard.power[usable, bins].T, trust[usable, bins].T
            floor = 1e-3 * power.mean(axis=1, keepdims=True) + noise[bins, None]
            weights = trusted * (floor / (power + floor)) ** 0.7
            worth = weights * feeding_power(heard.power[:, bins], t60_s[bins], self.hop_s)[usable].T
            count = min(len(usable), MOST_FRAMES_IN_TREBLE if is_treble else MOST_FRAMES)
            each, chosen = np.arange(len(power))[:, None], np.argpartition(worth, -count)[:, -count:]
            past, present = past_of(spectra, usable[chosen], used, self.delay), spectra[usable[chosen], :, each]
            taps = solve(past, present, weights[each, chosen], ridge[-used * channels :])
            if not is_treble:
                left = np.square(np.abs(present - past @ taps)).sum(axis=2) / channels
                taps = solve(past, present, trusted[each, chosen] * (floor / (left + floor)) ** 0.7, ridge)
            return np.pad(taps, ((0, 0), ((lags - used) * channels, 0), (0, 0)))

        return fit_bins(taps_of, len(heard.hertz), min(len(usable), MOST_FRAMES) * lags * channels, progress)

    def predict(self, spectra: Complexes, power: Floats, filters: Complexes, tail_factor: float = 1.0) -> Complexes:
        """A `tail_factor` below 1 drops the later taps. A prediction that would make the sound much louder is cut."""
        kept = np.clip(tail_factor * len(filters) - np.arange(len(filters)), 0, 1).astype(np.float32)
        predicted = predict(spectra, filters * kept[:, None, None, None], self.delay)
        predicted *= np.minimum(1, 2 * mean_around(power, 3) / mean_around(power_of(spectra - predicted), 3))[:, None]
        return predicted


BRIEF = WpeFilter(HOP_S, PREDICTED_BELOW_HZ, DELAY, (2, 10))
FINE = WpeFilter(4 * HOP_S, 2000.0, 2, (1, 4))  # its long window tells apart the close partials of a chord
