"""The Wiener filter that turns a sound into any new balance of its notes.

Each note has a power in each cell of the spectrogram, and a covariance between the channels. So besides masking, the
filter cancels between left and right where the parts stand apart.
"""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Complexes, Floats, Ints
from engine.parts.harmonic_combs import Combs

UNEXPLAINED = np.float32(1e-30)  # the power of what is no note's, which so counts only where no note may sound
TOP_SHARE = 0.2  # bins above those that were fitted are filtered as this share of them is, on average


class Wiener:
    """For a few frames. Each piece is some of their cells, with the group of each note."""

    def __init__(self, pieces: Sequence[tuple[Combs, Ints]], spectra: Complexes, fitted_bins: int) -> None:
        self._spectra, self._shape = spectra, (len(spectra), fitted_bins)
        self._pieces = [(combs, groups[combs.note], combs.covariances[combs.note]) for combs, groups in pieces]
        channels = spectra.shape[1]

        def whole(row: int, column: int) -> Floats:
            return self._power([own[:, row, column] for _, _, own in self._pieces], row == column)

        self._powers = [whole(channel, channel) for channel in range(channels)]
        self._leaks = whole(0, 1) / np.stack(self._powers[:2]) if channels > 1 else None

    def filtered(self, matrices: Floats) -> Complexes:
        """Return the spectra with each group through its matrix, (from, to). The last is for unexplained sound."""
        channels, bins = self._spectra.shape[1], self._shape[1]
        wanted = [(own[..., None] * matrices[groups, None]).sum(axis=2) for _, groups, own in self._pieces]
        result, mask = np.zeros_like(self._spectra), np.empty_like(self._spectra[:, 0], np.float32)
        for after in range(channels):
            shares = {}
            for before in range(channels):
                weights, unexplained = [own[:, before, after] for own in wanted], matrices[-1, before, after]
                if unexplained or any(own.any() for own in weights):
                    shares[before] = self._power(weights, unexplained) / self._powers[before]
            if self._leaks is not None and (0 in shares or 1 in shares):
                left, right = shares.get(0, 0), shares.get(1, 0)
                scale = 1 / (1 - self._leaks[0] * self._leaks[1])
                shares[0], shares[1] = scale * (left - self._leaks[0] * right), scale * (right - self._leaks[1] * left)
            for before, share in sorted(shares.items()):
                mask[:, :bins] = share
                mask[:, bins:] = share[:, -round(TOP_SHARE * bins) :].mean(axis=1, keepdims=True)
                result[:, after] += mask * self._spectra[:, before]
        return result

    def _power(self, weights: Sequence[Floats], unexplained: float) -> Floats:
        picture = np.full(self._shape, UNEXPLAINED * unexplained, np.float32)
        for (combs, _, _), own in zip(self._pieces, weights, strict=True):
            combs.add_power(picture, own)
        return picture
