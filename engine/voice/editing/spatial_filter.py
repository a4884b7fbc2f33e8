"""A beamformer on the voice's principal direction between the channels, so that what stands elsewhere is left alone."""

import numpy as np

from engine.arrays import Complexes, Doubles, Flags, Floats
from engine.voice.editing.features import MAIN_HARMONICS, TINY
from engine.voice.editing.sidebands import OFFSETS, power_of

WIDTH_MARGIN = 2.0  # the voice's width varies by about this much in time, and again from harmonic to harmonic
WITNESSES = 24  # the harmonics that say which channels hold the voice
# A channel is without the voice if its harmonics stand out less than this, and agree less with the plainest channel's.
LEAST_CONTRAST_DB, LEAST_COHERENCE = 6.0, 0.3
PLAIN_DB = 10.0


def voice_channels(sidebands: Complexes, sung: Doubles) -> Flags:
    """Return which channels hold the voice, from the steps at which it is `sung`. In doubt, a channel does."""
    heard = sidebands[sung > 0.5, :, :WITNESSES]
    if heard.shape[1] == 1 or not len(heard):
        return np.ones(heard.shape[1], bool)
    centres, beside = heard[..., OFFSETS[-1]], np.abs(heard[..., np.isin(np.abs(OFFSETS), (3, 4))]) ** 2
    contrast_db = 10 * (np.log10(np.abs(centres) ** 2 + TINY) - np.log10(beside + TINY).mean(axis=3))
    plainest = contrast_db.mean(axis=(0, 2)).argmax()
    # Cells are chosen by one channel and judged in another, so a chance peak in the first proves nothing.
    weights = (contrast_db[:, plainest] > PLAIN_DB)[:, None] / np.float32(1)
    if weights.sum() < 2 * WITNESSES:
        return np.ones(heard.shape[1], bool)
    turns = centres * centres[:, plainest, None].conj()
    contrast, agreement = (
        (weights * values).sum(axis=(0, 2)) / weights.sum() for values in (contrast_db, turns / (np.abs(turns) + TINY))
    )
    return (contrast > LEAST_CONTRAST_DB) | (np.abs(agreement) > LEAST_COHERENCE)


def direction_of(sidebands: Complexes) -> Floats:
    """Return a unit vector, (channels, 1, 1): the strongest direction at the centres of the main harmonics."""
    centres = sidebands[:, :, :MAIN_HARMONICS, OFFSETS[-1]].astype(complex)
    centres /= np.sqrt(np.linalg.norm(centres, axis=1, keepdims=True)) + TINY  # so that no one loud partial decides
    covariance = np.einsum("sch,sdh->cd", centres, centres.conj()).real
    return np.linalg.eigh(covariance)[1][:, -1, None, None].astype(np.float32)


def parted(sidebands: Complexes, direction: Floats) -> tuple[Complexes, Complexes]:
    """Return the one channel that faces this direction, and all else."""
    parts = np.ascontiguousarray(sidebands, np.complex64).view(np.float32)
    facing = (direction.ravel() @ parts.reshape(*parts.shape[:2], -1)).reshape(len(parts), 1, *parts.shape[2:])
    return facing.view(np.complex64), sidebands - placed(facing.view(np.complex64), direction)


def placed(facing: Complexes, direction: Floats) -> Complexes:
    """Return one channel as it is heard from this direction."""
    return (facing.view(np.float32) * direction).view(np.complex64)


def share_aside(facing: Complexes, aside: Complexes, share: Floats) -> Floats:
    """Return how much of the sound from other directions can be the voice's, given how wide it is where it is sure."""
    ahead, beside, sure = power_of(facing), power_of(aside), np.square(np.square(share))
    widths = (sure * beside).sum(axis=0).sum(axis=1) / ((sure * ahead).sum(axis=0).sum(axis=1) + TINY)
    widths = np.minimum(widths, WIDTH_MARGIN**2 * np.median(widths[:MAIN_HARMONICS]))
    return np.minimum(WIDTH_MARGIN * widths[:, None] * ahead / (beside + TINY), 1)
