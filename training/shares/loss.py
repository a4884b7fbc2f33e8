"""The loss on what an edit leaves: the old pitch, the hole in the backing, and the error of the voice that is moved.

What is left is put together again in time and heard through a shorter window, since shares that differ from one
sideband to the next do not give the levels that they seem to.
"""

from functools import cache

import numpy as np
import torch
from torch import Tensor

from engine.voice.editing.sidebands import GROUPS, OFFSETS, STFT

HOLE_WEIGHT, DAMAGE_WEIGHT, PHASE_WEIGHT, VOICE_WEIGHT = 3.7, 0.3, 0.3, 0.8  # against the old pitch left behind
GHOST_FLOOR, HOLE_FLOOR, DAMAGE_FLOOR, ERROR_FLOOR = 4e-4, 0.25, 2e-3, 1e-3  # less than these shares is not heard
LEVEL_WEIGHT = 0.5  # within the moved voice's error
EVENNESS = 0.15  # faint harmonics count for more than their power, as they do for the ear
HEARD = np.arange(-2, 3)  # the sidebands in which a ghost or a hole is heard as one
OVERLAP = STFT.size // STFT.hop


def share_loss(taken: Tensor, moved: Tensor, sidebands: Tensor, weights: Tensor) -> Tensor:
    """In nepers against floors, so that each lesson counts alike however hard it is."""
    mix, voice = (
        sidebands / (sidebands[:, :, :, 0].square().mean((1, 2, 3, 4), keepdim=True).sqrt()[..., None] + 1e-6)
    ).unbind(3)
    taken, moved, backing = taken.clamp(max=1)[..., GROUPS], moved[..., GROUPS], mix - voice
    both, sung, played = (part.square().sum(-1) for part in (mix, voice, backing))
    weights = weights * (both.mean((1, 3))[:, None] + 1e-6) ** -EVENNESS
    inner = weights[:, OVERLAP // 2 : -(OVERLAP // 2)]

    def total(powers: Tensor) -> Tensor:
        return ((weights if powers.shape[1] == weights.shape[1] else inner) * powers.sum(3)).sum((1, 2))

    def nepers(part: Tensor, whole: Tensor, floor: float) -> Tensor:
        return torch.log(total(part) / (total(whole) + 2e-4 * total(both) + 1e-9) + floor)

    def error(share: Tensor) -> Tensor:
        return sung - share * (both + sung - played) + share**2 * both

    left, behind, was = (_heard(part) for part in ((1 - taken)[..., None] * mix, backing, voice))
    apart = played * (played > 10 * sung)
    level = (((moved**2 * both).sum(3, keepdim=True) + 1e-9).sqrt() - sung.sum(3, keepdim=True).sqrt()) ** 2
    return (
        nepers((left - behind).relu() ** 2, was**2 + 0.03 * behind**2, GHOST_FLOOR)
        + HOLE_WEIGHT * nepers((behind - left).relu() ** 2, behind**2, HOLE_FLOOR)
        + DAMAGE_WEIGHT * nepers((taken**2 + moved**2) * apart, apart, DAMAGE_FLOOR)
        + PHASE_WEIGHT * nepers(error(taken), both, ERROR_FLOOR)
        + VOICE_WEIGHT * nepers(error(moved) + LEVEL_WEIGHT * level / len(OFFSETS), both, ERROR_FLOOR)
    ).mean()


def _heard(sidebands: Tensor) -> Tensor:
    """From (batch, steps, harmonics, sidebands, 2), the magnitudes at all but the outermost steps."""
    parts = (sidebands.flatten(3) @ _hearing()).unflatten(3, (OVERLAP + 1, -1))
    steps = parts.shape[1] - OVERLAP
    heard = torch.stack([parts[:, lag : lag + steps, :, lag] for lag in range(OVERLAP + 1)]).sum(0)
    return (heard.unflatten(3, (-1, 2)).square().sum(-1) + 1e-9).sqrt()


@cache
def _hearing() -> Tensor:
    """What each sideband of a step gives to the half-length spectra of the steps round it, as real numbers."""
    time = np.arange(STFT.size)
    waves = np.exp(2j * np.pi * np.outer(OFFSETS, time) / STFT.size) * STFT.window / (STFT.window**2).sum() * STFT.hop
    lags = np.arange(OVERLAP + 1)[:, None, None] - OVERLAP // 2
    away = time - STFT.size // 2 + lags * STFT.hop  # from the centre of the step that hears
    window = np.cos(2 * np.pi * away / STFT.size) ** 2 * (np.abs(away) < STFT.size / 4)
    gains = (
        2
        / STFT.size
        * waves
        @ (window * np.exp(-2j * np.pi * HEARD[:, None] * away / STFT.size)).reshape(-1, STFT.size).T
    )
    real = np.stack([np.stack([gains.real, gains.imag], -1), np.stack([-gains.imag, gains.real], -1)], 1)
    return torch.tensor(real.reshape(2 * len(OFFSETS), -1), dtype=torch.float32)
