"""A small U-Net over time and frequency, with a pitch stage in its middle and LSTMs at its bottom.

Tensors are (batch, frames, bands, channels), which is the order that a processor's convolutions are fastest in.
"""

import numpy as np
import torch
from torch import Tensor, nn

from engine.dsp.pitch import to_hz
from engine.voice.separation.bands import BANDS, FINE_BINS, STARTS, WINDOW_S
from engine.voice.separation.features import FEATURE_COUNT, PITCH_MIDI

FINE, COARSE, WIDE, FRAME = 32, 64, 64, 128  # channels at 192, 48 and 12 places, and of a whole frame
HARMONICS, TRAITS = (0.5, 1, 1.5, 2, 3, 4, 5, 6, 7, 8, 9, 11), 4
F0_BINS = to_hz(PITCH_MIDI) * WINDOW_S


def regrouped(x: Tensor, places: int) -> Tensor:
    """Trade places along frequency for channels, or back."""
    return x.reshape(x.shape[0], x.shape[1], places, -1)


def scaled(layer: nn.Module, gain: float) -> nn.Module:
    """With no normalising layers, residual branches must start small."""
    nn.init.normal_(layer.weight, std=gain / layer.weight[0].numel() ** 0.5)
    nn.init.zeros_(layer.bias)
    return layer


def linear(given: int, made: int, gain: float = 1.0) -> nn.Module:
    return scaled(nn.Linear(given, made), gain)


class Convolution(nn.Module):
    def __init__(self, given: int, made: int, gap: int = 1, gain: float = 0.5) -> None:
        super().__init__()
        self.layer = scaled(nn.Conv2d(given, made, 3, padding=(gap, 1), dilation=(gap, 1)), gain)

    def forward(self, x: Tensor) -> Tensor:
        return self.layer(x.permute(0, 3, 1, 2)).permute(0, 2, 3, 1)


class PitchStage(nn.Module):
    """Gathers each pitch's harmonics, judges all pitches by the same weights, and lays the likely ones' combs back."""

    def __init__(self) -> None:
        super().__init__()
        bands = np.searchsorted(STARTS, np.rint(np.outer(F0_BINS, HARMONICS)), "right") - 1
        self.register_buffer("bands", torch.tensor(bands.ravel()), persistent=False)
        self.register_buffer("combs", _combs(), persistent=False)
        self.partials, self.gathered = linear(FINE, 2 * TRAITS), linear(len(HARMONICS) * TRAITS, FINE)
        self.register = nn.Parameter(torch.zeros(len(PITCH_MIDI), FINE))
        self.drawn = nn.Parameter(torch.randn(FINE))
        self.near, self.far = Convolution(FINE, FINE), Convolution(FINE, FINE, 3)
        self.rivals, self.salience, self.rest = linear(FINE, FINE, 0.3), linear(FINE, 2, 0.5), linear(FINE, 1, 0.3)

    def forward(self, fine: Tensor, drawn: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """Return the combs, a summary of each frame, and the logits of each pitch and, last, of a rest."""
        batch, frames, pitches = drawn.shape[0], drawn.shape[1], len(PITCH_MIDI)
        rows = self.partials(fine).reshape(batch * frames, BANDS * TRAITS).T.contiguous().reshape(BANDS, -1)
        stacked = rows.index_select(0, self.bands).reshape(pitches, len(HARMONICS) * TRAITS, -1)
        cells = torch.bmm(stacked.transpose(1, 2), self.gathered.weight.T.expand(pitches, -1, -1))
        cells = cells.transpose(0, 1).contiguous().reshape(batch, frames, pitches, FINE)
        cells = cells + (self.register + self.gathered.bias).to(cells.dtype)
        cells = cells + drawn[..., None] @ self.drawn[None]
        cells = cells + self.near(cells.relu())
        active = cells.relu()
        strongest = nn.functional.max_pool2d(active.permute(0, 3, 1, 2), (1, pitches)).permute(0, 2, 3, 1)
        cells = (cells + self.far(active) + self.rivals(strongest)).relu()
        lead, others = self.salience(cells).float().unbind(-1)
        logits = torch.cat([lead + 3 * drawn, self.rest(strongest)[:, :, 0].float() + 4], -1)
        chances = logits.softmax(-1)[..., :-1]
        combs = torch.cat([chances @ self.combs, (others - 3).sigmoid() @ self.combs[:, :BANDS]], -1)
        combs = combs.reshape(batch, frames, -1, BANDS // 2, 2).transpose(2, 3)
        return regrouped(combs, BANDS // 2), (chances[:, :, None] @ cells)[:, :, 0], logits


def _combs() -> Tensor:
    """For each pitch: a bump at each harmonic, which side of it a bin lies on, and the bumps falling with number."""
    bins, f0 = np.arange(BANDS), F0_BINS[:, None]
    numbers = np.maximum(np.rint(bins / f0), 1)
    distance = (bins - numbers * f0) / (1 + 0.006 * bins)
    bumps = 2 * np.exp(-0.5 * distance.clip(-8, 8) ** 2) * (bins < FINE_BINS)
    return torch.tensor(np.hstack([bumps, bumps * distance, 1.5 * bumps / numbers**0.7]), dtype=torch.float32)


class Context(nn.Module):
    """Follows each of twelve wide bands through time, and then the whole frame."""

    def __init__(self) -> None:
        super().__init__()
        self.down, self.up = linear(4 * COARSE, WIDE), linear(WIDE, 4 * COARSE, 0.5)
        self.bands = nn.LSTM(WIDE, WIDE // 2, bidirectional=True)
        self.narrow, self.widen = linear(WIDE, 24), linear(24, WIDE, 0.5)
        self.gather, self.spread = linear(12 * 24 + FINE, FRAME), linear(FRAME, 12 * 24)
        self.frames = nn.LSTM(FRAME, FRAME // 2, bidirectional=True)

    def forward(self, coarse: Tensor, summary: Tensor) -> Tensor:
        batch, frames = coarse.shape[:2]
        wide = self.down(regrouped(coarse, 12)).transpose(0, 1).contiguous()
        wide = wide + self.bands(wide.reshape(frames, -1, WIDE))[0].reshape(frames, batch, 12, WIDE)
        whole = self.gather(torch.cat([self.narrow(wide.relu()).flatten(2), summary.transpose(0, 1)], -1))
        whole = whole.relu() + self.frames(whole)[0]
        wide = wide + self.widen(regrouped(self.spread(whole), 12))
        return regrouped(self.up(wide.relu().transpose(0, 1).contiguous()), 48)


class SeparatorNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.stem = Convolution(2 * FEATURE_COUNT, FINE, gain=1)
        self.fine_place = nn.Parameter(torch.zeros(BANDS // 2, FINE))
        self.first_down, self.first_up = linear(4 * FINE, COARSE, 1.4), linear(COARSE, 4 * FINE, 0.5)
        self.early = nn.ModuleList(Convolution(COARSE, COARSE, gap) for gap in (1, 2))
        self.pitch, self.combed = PitchStage(), linear(8, FINE)
        self.second_down, self.second_up = linear(4 * FINE, COARSE, 0.7), linear(COARSE, 4 * FINE, 0.5)
        self.context = Context()
        self.late = nn.ModuleList(Convolution(COARSE, COARSE, gap) for gap in (2, 1))
        self.last, self.head = Convolution(FINE, FINE), linear(FINE, 2 * 3, 0.2)

    def forward(self, features: Tensor, drawn: Tensor) -> Tensor:
        return self.gains_and_pitch(features, drawn)[0]

    def gains_and_pitch(self, features: Tensor, drawn: Tensor) -> tuple[Tensor, Tensor]:
        """From (batch, features, frames, bands), return (batch, 3, frames, bands) and the pitch's logits.

        The three are the gains of mid and of side, and the gain from each into the other.
        """
        fine = self.stem(regrouped(features.permute(0, 2, 3, 1), BANDS // 2))
        fine = fine + self.fine_place.to(fine.dtype)
        coarse = self.first_down(regrouped(fine.relu(), 48))
        for layer in self.early:
            coarse = coarse + layer(coarse.relu())
        fine = fine + regrouped(self.first_up(coarse.relu()), BANDS // 2)
        combs, summary, logits = self.pitch(fine.relu(), drawn)
        fine = fine + self.combed(combs)
        coarse = coarse + self.second_down(regrouped(fine.relu(), 48))
        coarse = coarse + self.context(coarse.relu(), summary)
        for layer in self.late:
            coarse = coarse + layer(coarse.relu())
        fine = fine + regrouped(self.second_up(coarse.relu()), BANDS // 2)
        fine = fine + self.last(fine.relu())
        mid, side, cross = regrouped(self.head(fine.relu()), BANDS).permute(3, 0, 1, 2).contiguous().float()
        # Scaled by the correlation of mid and side, so that mono stays mono and left is treated as right is.
        return torch.stack([mid.sigmoid(), (mid + side).sigmoid(), cross.tanh() * features[:, 0]], 1), logits
