"""The Wiener estimate of late sound, which is unrelated from one channel to the other."""

import numpy as np

from engine.arrays import Complexes, Floats
from engine.dsp.kernel import vector_kernel
from engine.room.envelopes import TINY, mean_around

COVARIANCE_FRAMES = 11
LOADING = 2e-5  # keeps identical channels solvable


def diffuse_part(spectra: Complexes, power: Floats, late: Floats) -> Complexes:
    """Return the part of one or two channels that has the power `late`. `power` is theirs, smoothed.

    In stereo that is L (C + L I)^-1 r, with C the channels' covariance, so what comes from a player's place is spared.
    """
    if spectra.shape[1] == 1:
        return spectra * (late / (power + late))[:, None]
    spectra = np.ascontiguousarray(spectra)
    return _solve_pairs(spectra, mean_around(_products(spectra), COVARIANCE_FRAMES), power / late)


@vector_kernel
def _products(spectra: Complexes) -> Floats:
    frames, _, bins = spectra.shape
    products = np.empty((frames, 4, bins), np.float32)
    for frame in range(frames):
        for place in range(bins):
            left, right = spectra[frame, 0, place], spectra[frame, 1, place]
            products[frame, 0, place] = left.real * left.real + left.imag * left.imag + TINY
            products[frame, 1, place] = right.real * right.real + right.imag * right.imag + TINY
            products[frame, 2, place] = left.real * right.real + left.imag * right.imag
            products[frame, 3, place] = left.imag * right.real - left.real * right.imag
    return products


@vector_kernel
def _solve_pairs(spectra: Complexes, covariance: Floats, power_over_late: Floats) -> Complexes:
    result = np.empty_like(spectra)
    for frame in range(len(spectra)):
        lefts, rights = covariance[frame, 0], covariance[frame, 1]
        for place in range(spectra.shape[2]):
            ratio = np.float64(power_over_late[frame, place])
            scale, loading = 2 * ratio / (lefts[place] + rights[place]), 1 + LOADING * ratio
            upper, lower = lefts[place] * scale + loading, rights[place] * scale + loading
            cross = complex(covariance[frame, 2, place] * scale, covariance[frame, 3, place] * scale)
            inverse = 1 / (upper * lower - cross.real * cross.real - cross.imag * cross.imag)
            left, right = spectra[frame, 0, place], spectra[frame, 1, place]
            result[frame, 0, place] = (lower * left - cross * right) * inverse
            result[frame, 1, place] = (upper * right - cross.conjugate() * left) * inverse
    return result
