"""The room network's loss. The error's power serves the loud cells, and levels in decibels the quiet ones."""

import torch
from torch import Tensor
from torch.nn import functional

from engine.room.band_features import EDGES, WIDTHS

TERMS = ("error", "level", "tail", "body", "wetness")
DB = 4.3429  # in a natural log of power
RANGE_DB, DEEPEST_DB, APART_DB = 55.0, 32.0, 8.0
LEVEL_WEIGHT, TAIL_WEIGHT, BODY_WEIGHT, WETNESS_WEIGHT = 0.08, 0.045, 0.35, 1.0
DRY_WEIGHT = 0.3  # sparing dry sound is mostly the wetness's job: a mask that shares it grows timid
BINS = torch.tensor(WIDTHS, dtype=torch.float32)
IMPORTANCE = torch.where(torch.tensor(EDGES[:-1]) < 8, 0.3, BINS.sqrt().clamp(max=2))  # little is heard below 100 Hz


def mask_loss(weights: Tensor, odds: Tensor, cells: Tensor, is_wet: Tensor, loud: Tensor) -> tuple[Tensor, Tensor]:
    """Return the loss, and its terms. `cells` is (batch, frames, spectra, real and imaginary, bands).

    Its spectra are the target, the residual and the corrections. `loud` is each scene's power in its loud cells.
    """
    weights = weights.transpose(2, 3).contiguous().float()[:, :, :, None]
    target, residual, corrections = cells[:, :, 0], cells[:, :, 1], cells[:, :, 2:]
    made = torch.sigmoid(weights[:, :, 0] + 1) * (residual + (torch.tanh(weights[:, :, 1:]) * corrections).sum(2))
    heard = residual + corrections[:, :, 0]
    got, wanted, given, late = (spectra.square().sum(2) for spectra in (made, target, heard, heard - target))
    # A result that is only a little quieter throughout is not wrong. The terms in decibels hold its level.
    scale = (((made * target).sum(2) * BINS).sum((1, 2)) / ((wanted * BINS).sum((1, 2)) + 1e-6)).clamp(0.7, 1.0)
    error = (made / scale[:, None, None, None] - target).square().sum(2)
    wet, loud = is_wet[..., None], loud[:, None, None]
    share = DRY_WEIGHT + (1 - DRY_WEIGHT) * is_wet.mean(1)
    power = ((wanted + 0.1 * given) * BINS).mean((1, 2)) + 1e-4 * loud[:, 0, 0]
    error_db = (share * DB * torch.log((error * BINS).mean((1, 2)) / power + 0.005)).mean()

    audible = loud * 10 ** (-RANGE_DB / 10) / BINS.sqrt()
    floor = given * 10 ** (-DEEPEST_DB / 10) + 0.01 * audible
    excess_db = DB * torch.log((got + floor) / (wanted + floor))
    counts = IMPORTANCE * given / (given + audible) * (DRY_WEIGHT + (1 - DRY_WEIGHT) * wet)
    apart = 10 ** (APART_DB / 10)

    def mean(values: Tensor, where: Tensor) -> Tensor:
        return (share * (values * where).sum((1, 2)) / (where.sum((1, 2)) + 300)).mean()

    level_db = mean(excess_db.abs(), counts)
    tail_db = mean(excess_db.relu(), counts * (late > apart * wanted))
    body_db = mean((-excess_db).relu(), counts * (wanted > apart * late))
    labels = is_wet[:, ::2]
    doubt = functional.binary_cross_entropy_with_logits(odds.float(), labels, 2.5 - 1.75 * labels)
    total = error_db + LEVEL_WEIGHT * level_db + TAIL_WEIGHT * tail_db + BODY_WEIGHT * body_db + WETNESS_WEIGHT * doubt
    return total, torch.stack([error_db, level_db, tail_db, body_db, doubt]).detach()
