"""An invertible constant-Q transform, made of windows on one long FFT."""

import math

import numpy as np
from scipy import fft, sparse

from engine.arrays import Complexes, Doubles, Floats


class ConstantQ:
    """The transform of a signal of one length, which it takes to go round in a circle.

    Coefficients are (frames, channels, bands). All bands share one hop, and a coefficient has the phase of the sound
    in its band at its time. Each window is `widening_hz` wider than constant Q asks, or the lowest would be too slow
    to follow a voice. The inverse is exact between `lowest_hz` and `highest_hz`.
    """

    def __init__(
        self, length: int, rate: int, *, lowest_hz: float, highest_hz: float, per_octave: int, widening_hz: float
    ) -> None:
        count = math.ceil(per_octave * math.log2(min(highest_hz, rate / 2) / lowest_hz)) + 1
        self.centres_hz: Doubles = lowest_hz * 2 ** (np.arange(count) / per_octave)
        self.length = length
        centres = self.centres_hz * length / rate
        reaches = centres * (2 ** (1 / per_octave) - 1) + widening_hz / 2 * length / rate
        firsts, lasts = (np.ceil(centres + side * reaches).clip(0, length // 2 + 1).astype(int) for side in (-1, 1))
        self.frames: int = fft.next_fast_len(math.ceil(2 * reaches[-1]) + 1)

        bands = np.repeat(np.arange(count), lasts - firsts)
        bins = np.concatenate([np.arange(first, last) for first, last in zip(firsts, lasts, strict=True)])
        windows = np.cos(np.pi / 2 * (bins - centres[bands]) / reaches[bands]) ** 2
        duals = windows / np.maximum(np.bincount(bins, windows**2), 0.4)[bins]
        cells, shape = bins % self.frames * count + bands, (self.frames * count, length // 2 + 1)
        scale = 2 * self.frames / length  # so that a sine's coefficient is its amplitude
        self._analysis = sparse.coo_array(((windows * scale).astype(np.complex64), (cells, bins)), shape)
        self._synthesis = sparse.coo_array(((duals / scale).astype(np.complex64), (bins, cells)), shape[::-1])

    def forward(self, samples: Floats) -> Complexes:
        folded = np.stack([self._analysis @ spectrum for spectrum in fft.rfft(samples.T)])
        return fft.ifft(folded.reshape(len(folded), self.frames, -1), axis=1, overwrite_x=True).transpose(1, 0, 2)

    def inverse(self, coefficients: Complexes) -> Floats:
        folded = fft.fft(coefficients.transpose(1, 0, 2), axis=1)
        return fft.irfft([self._synthesis @ channel.ravel() for channel in folded], self.length).T

    def reconstruct(self, coefficients: Complexes, iterations: int) -> Floats:
        """Return a sound whose magnitudes come near these, starting from their phases (Irino and Kawahara, 1993).

        All channels of a cell turn together, so that they keep their differences.
        """
        samples, conjugates = self.inverse(coefficients), coefficients.conj()
        for _ in range(iterations):
            turns = (self.forward(samples) * conjugates).sum(axis=1, keepdims=True)
            samples = self.inverse(coefficients * (turns / (np.abs(turns) + np.float32(1e-30))))
        return samples
