"""The room's mask network: a small U-Net whose weights are shared along frequency."""

from torch import Tensor, nn
from torch.nn import functional

from engine.room.band_features import BANDS, FEATURES, TRAITS

FINE, COARSE, PATCH = 32, 64, (2, 4)  # channels of a cell; channels of a patch; frames and bands in a patch
DILATIONS = (1, 2, 4, 8, 1, 3, 9, 1)
CORRECTIONS = 5
PLACES = BANDS // PATCH[1]


class Block(nn.Module):
    """Along time, then along frequency nearby, and in some blocks across the whole spectrum."""

    def __init__(self, dilation: int, *, spans_spectrum: bool) -> None:
        super().__init__()
        self.time = nn.Conv2d(COARSE, COARSE, (3, 1), padding=(dilation, 0), dilation=(dilation, 1))
        self.frequency = nn.Conv2d(COARSE, COARSE, (1, 3), padding=(0, 1))
        self.frequency.weight.data *= 0.3
        self.across = Across() if spans_spectrum else None

    def forward(self, patches: Tensor) -> Tensor:
        hidden = functional.relu(self.time(patches), inplace=True)
        patches = patches + self.frequency(hidden)
        return patches if self.across is None else self.across(patches, hidden)


class Across(nn.Module):
    """Tells each patch what goes on in eight wide regions of the spectrum, since notes start and stop in all."""

    REGIONS, NEWS = 8, 16

    def __init__(self) -> None:
        super().__init__()
        self.gather = nn.Linear(COARSE, self.NEWS)
        self.mix = nn.Linear(self.REGIONS * self.NEWS, self.REGIONS * self.NEWS)
        self.spread = nn.Linear(self.NEWS, COARSE)
        self.spread.weight.data *= 0.3

    def forward(self, patches: Tensor, hidden: Tensor) -> Tensor:
        by_region = (patches.shape[0], -1, self.REGIONS, PLACES // self.REGIONS, COARSE)
        gathered = self.gather(_last(hidden).reshape(by_region).mean(3))
        news = self.spread(functional.relu(gathered + self.mix(gathered.flatten(2)).reshape(gathered.shape)))
        return _first((_last(patches).reshape(by_region) + news[:, :, :, None]).flatten(2, 3))


class MaskNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.cells = nn.Conv2d(FEATURES, FINE, (3, 1), padding=(1, 0))
        self.traits = nn.Linear(TRAITS, FINE)
        self.down = nn.Linear(PATCH[0] * PATCH[1] * FINE, COARSE)
        self.blocks = nn.Sequential(*(Block(gap, spans_spectrum=place % 3 == 0) for place, gap in enumerate(DILATIONS)))
        self.up = nn.Linear(COARSE, PATCH[0] * PATCH[1] * FINE)
        self.refine = nn.Conv2d(FINE, FINE, (1, 3), padding=(0, 1))
        self.weights = nn.Linear(FINE, 1 + CORRECTIONS)
        self.weights.weight.data *= 0.1
        self.evidence = nn.Linear(COARSE, 32)
        self.wetness = nn.Sequential(nn.Linear(32, 32), nn.ReLU(), nn.Linear(32, 1))

    def forward(self, features: Tensor, traits: Tensor) -> tuple[Tensor, Tensor]:
        """Take (batch, FEATURES, an even number of frames, BANDS) and (batch, TRAITS, 1, BANDS).

        Return (batch, frames, BANDS, the mask's logit and each correction's weight); and for each pair of frames, the
        log odds that it is in a room.
        """
        cells = functional.relu(_last(self.cells(features)) + self.traits(_last(traits)), inplace=True)
        batch = cells.shape[0]
        tiles = cells.reshape(batch, -1, PATCH[0], PLACES, PATCH[1] * FINE)
        patches = _last(self.blocks(_first(self.down(tiles.transpose(2, 3).flatten(3)))))
        tiles = tiles + self.up(patches).reshape(batch, -1, PLACES, PATCH[0], PATCH[1] * FINE).transpose(2, 3)
        cells = functional.relu(tiles, inplace=True).reshape(batch, -1, BANDS, FINE)
        weights = self.weights(functional.relu(_last(self.refine(_first(cells)))))
        return weights, self.wetness(functional.relu(self.evidence(patches)).mean(2))[..., 0]


# Convolutions want the channels first, and dense layers last. In training they stay last in memory, so these are free.
def _last(values: Tensor) -> Tensor:
    return values.permute(0, 2, 3, 1)


def _first(values: Tensor) -> Tensor:
    return values.permute(0, 3, 1, 2)
