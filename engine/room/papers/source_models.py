"""The two source models of Yasuraoka et al. (2011), each under either divergence. Spectra are (frames, bins)."""

from typing import Literal, Protocol

import numpy as np

from engine.arrays import Doubles, Floats, Ints, spans
from engine.dsp.nmf import factorise, random_factors
from engine.parallel import in_parallel
from engine.progress import Progress

Divergence = Literal["kl", "is"]  # "kl" is the I-divergence, and is fitted to magnitudes; "is" is fitted to powers

COMPONENTS = 60  # chosen on the corpus: with 20, the filter bends music towards a model that is too coarse
TONES, HARMONICS, BROAD_BANDS = 4, 20, 32
PEAK_WIDTH_BINS = {"kl": 0.8, "is": 0.56}  # the window's main lobe, in magnitude and in power
PEAK_REACH = 4  # bins on either side
PITCHES_HZ = 55 * 2 ** (np.arange(0, 5401, 20) / 1200)
FRAMES_AT_ONCE = 128
FLOOR = np.float32(1e-9)


class SourceModel(Protocol):
    updates_each_round: int

    def fit(self, observed: Floats, updates: int, progress: Progress) -> Floats:
        """Move the model towards `observed`, and return its spectra."""


class NmfModel:
    updates_each_round = 10

    def __init__(self, observed: Floats, hertz: Doubles, divergence: Divergence) -> None:
        self._divergence: Divergence = divergence
        self._factors = random_factors(len(observed), COMPONENTS, len(hertz))

    def fit(self, observed: Floats, updates: int, progress: Progress) -> Floats:
        for done in range(updates):
            progress(done / updates)
            self._factors = factorise(observed, *self._factors, iterations=1, divergence=self._divergence)
        return np.matmul(*self._factors) + FLOOR


class HarmonicModel:
    """In each frame, a few tones with a Gaussian at every harmonic, over broad Gaussians for the rest (Eq 17, 18)."""

    updates_each_round = 3

    def __init__(self, observed: Floats, hertz: Doubles, divergence: Divergence) -> None:
        self._divergence, self._bin_hz, self._bins = divergence, float(hertz[1]), len(hertz)
        self._numbers = np.arange(1, HARMONICS + 1, dtype=np.float32)
        centres_hz, spacing_hz = np.linspace(0, hertz[-1], BROAD_BANDS, retstep=True)
        distance = np.abs(hertz - centres_hz[:, None]) / (0.7 * spacing_hz)
        self._broad = np.where(distance < 6, np.exp(-0.5 * distance**2), 0).astype(np.float32)
        self._pitches_hz = self._first_pitches(np.sqrt(observed) if divergence == "is" else observed.copy())
        nearest = self._nearest_bins(self._pitches_hz).clip(0, self._bins - 1)
        self._peaks = 0.5 * observed[np.arange(len(observed))[:, None, None], nearest]
        self._bands = 0.3 * observed @ self._broad.T / self._broad.sum(axis=1)

    def fit(self, observed: Floats, updates: int, progress: Progress) -> Floats:
        pieces = [slice(*span) for span in spans(len(observed), FRAMES_AT_ONCE)]
        return np.concatenate(
            list(in_parallel(lambda rows: self._fit(observed[rows], rows, updates), pieces, progress))
        )

    def _fit(self, observed: Floats, rows: slice, updates: int) -> Floats:
        pitches_hz, peaks, bands = self._pitches_hz[rows], self._peaks[rows], self._bands[rows]  # changed in place
        cells, offsets_hz, shapes = self._peak_shapes(pitches_hz)
        for _ in range(updates):
            model = self._spectra(cells, shapes, peaks, bands)
            if self._divergence == "is":  # Eq 21 divides by Gaussians that underflow, so this is NMF's update
                up, down = observed / model / model, 1 / model
                peaks *= np.sqrt(
                    (shapes * up.take(cells)).sum(axis=0) / ((shapes * down.take(cells)).sum(axis=0) + 1e-30)
                )
                bands *= np.sqrt((up @ self._broad.T) / (down @ self._broad.T))
                continue
            ratio = observed / model
            claimed = peaks * shapes * ratio.take(cells)  # Eq 19
            totals = claimed.sum(axis=0)
            bands *= ratio @ self._broad.T / self._broad.sum(axis=1)
            pitches_hz += (
                (claimed * offsets_hz).sum(axis=0) @ self._numbers / (totals @ self._numbers**2 + FLOOR)
            )  # Eq 22
            cells, offsets_hz, shapes = self._peak_shapes(pitches_hz)
            peaks[:] = totals / (shapes.sum(axis=0) + FLOOR)  # Eq 21
        return self._spectra(cells, shapes, peaks, bands)

    def _spectra(self, cells: Ints, shapes: Floats, peaks: Floats, bands: Floats) -> Floats:
        tones = np.bincount(cells.ravel(), (peaks * shapes).ravel(), len(bands) * self._bins).astype(np.float32)
        return tones.reshape(len(bands), -1) + bands @ self._broad + FLOOR

    def _nearest_bins(self, pitches_hz: Floats) -> Ints:
        return np.rint(pitches_hz[..., None] * self._numbers / self._bin_hz).astype(int)

    def _peak_shapes(self, pitches_hz: Floats) -> tuple[Ints, Floats, Floats]:
        """For (bins near a peak, frames, tones, harmonics): the cell's flat index, its offset and the peak's height."""
        bins = self._nearest_bins(pitches_hz) + np.arange(-PEAK_REACH, PEAK_REACH + 1)[:, None, None, None]
        offsets_hz = bins.astype(np.float32) * self._bin_hz - pitches_hz[..., None] * self._numbers
        width_hz = PEAK_WIDTH_BINS[self._divergence] * self._bin_hz
        shapes = np.exp(-0.5 * (offsets_hz / width_hz) ** 2) * ((bins >= 0) & (bins < self._bins))
        return bins.clip(0, self._bins - 1) + self._bins * np.arange(len(pitches_hz))[:, None, None], offsets_hz, shapes

    def _first_pitches(self, magnitude: Floats) -> Floats:
        """Take the best harmonic sum, blank its partials, and go again."""
        partials = self._nearest_bins(PITCHES_HZ)
        combs = np.zeros((len(PITCHES_HZ), partials.max() + 2), np.float32)
        np.put_along_axis(combs, partials, 0.84**self._numbers, axis=1)
        is_clear = (combs + np.roll(combs, 1, axis=1) + np.roll(combs, -1, axis=1))[:, : self._bins] == 0
        chosen = []
        for _ in range(TONES):
            chosen.append((magnitude @ combs[:, : self._bins].T).argmax(axis=1))
            magnitude *= is_clear[chosen[-1]]
        return PITCHES_HZ[np.transpose(chosen)].astype(np.float32)
