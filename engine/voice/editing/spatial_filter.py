"""A beamformer on the voice's principal direction between the channels, so that what stands elsewhere is left alone."""

import numpy as np

from engine.arrays import Complexes, Floats
from engine.voice.editing.features import MAIN_HARMONICS, TINY
from engine.voice.editing.sidebands import OFFSETS, power_of

WIDTH_MARGIN = 2.0  # the voice's width varies by about this much in time, and again from harmonic to harmonic


def direction_of(sidebands: Complexes) -> Floats:
    """Return a unit vector, (channels, 1, 1): the strongest direction at the centres of the main harmonics."""
    centres = sidebands[:, :, :MAIN_HARMONICS, OFFSETS[-1]].astype(complex)
    centres /= np.sqrt(np.linalg.norm(centres, axis=1, keepdims=True)) + TINY  # so that no one loud partial decides
    covariance = np.einsum("sch,sdh->cd", centres, centres.conj()).real
    return np.linalg.eigh(covariance)[1][:, -1, None, None].astype(np.float32)


def parted(sidebands: Complexes, direction: Floats) -> tuple[Complexes, Complexes]:
    """Return the one channel that faces this direction, and all else."""
    facing = (sidebands * direction).sum(axis=1, keepdims=True)
    return facing, sidebands - facing * direction


def share_aside(facing: Complexes, aside: Complexes, share: Floats) -> Floats:
    """Return how much of the sound from other directions can be the voice's, given how wide it is where it is sure."""
    ahead, beside, sure = power_of(facing), power_of(aside), share**4
    widths = (sure * beside).sum(axis=(0, 2)) / ((sure * ahead).sum(axis=(0, 2)) + TINY)
    widths = np.minimum(widths, WIDTH_MARGIN**2 * np.median(widths[:MAIN_HARMONICS]))
    return np.minimum(WIDTH_MARGIN * widths[:, None] * ahead / (beside + TINY), 1)
